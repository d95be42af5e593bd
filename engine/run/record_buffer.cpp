#include "engine/run/record_buffer.hpp"

#include <algorithm>
#include <cstring>
#include <type_traits>

namespace geesim {
namespace {

/// Shows a packer or an unpacker all that is stored of a record.
template <typename SomeRecord, typename Visit>
void for_stored_fields(SomeRecord& record, Visit& visit) {
  auto& fit = record.fit;
  [&](auto&... field) { (visit(field), ...); }(
      record.replicate, record.mspe, record.seconds, record.answers, record.knows_safeguards,
      fit.status, fit.message, fit.coefficients, fit.lambda, fit.constant, fit.iterations,
      fit.debiased, fit.extras, fit.safeguards);
}

template <typename Value>
concept PlainBytes = std::is_trivially_copyable_v<Value>;

using Extras = decltype(Fit::extras);

struct Packer {
  std::string& bytes;

  template <typename Value>
  void operator()(const Value& value) {
    if constexpr (PlainBytes<Value>) {
      bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else {
      (*this)(static_cast<std::uint32_t>(value.size()));
      for (const auto& item : value) (*this)(item);
    }
  }
  void operator()(const Extras::value_type& extra) {
    (*this)(extra.first);
    (*this)(std::holds_alternative<double>(extra.second));
    std::visit(*this, extra.second);
  }
};

struct Unpacker {
  const char* next;

  template <typename Value>
  Value take() {
    Value value{};
    (*this)(value);
    return value;
  }
  template <typename Value>
  void operator()(Value& value) {
    if constexpr (PlainBytes<Value>) {
      std::memcpy(&value, next, sizeof value);
      next += sizeof value;
    } else {
      value.resize(take<std::uint32_t>());
      for (auto& item : value) (*this)(item);
    }
  }
  void operator()(Extras& extras) {
    extras.clear();
    for (auto left = take<std::uint32_t>(); left > 0; --left) {
      OptionValue& value = extras[take<std::string>()];
      value = take<bool>() ? OptionValue(take<double>()) : OptionValue(take<std::string>());
    }
  }
};

}  // namespace

void RecordBuffer::add(SeriesKey key, const Record& record) {
  entries_.push_back({key, record.replicate, bytes_.size()});
  Packer packer{bytes_};
  for_stored_fields(record, packer);
}

void RecordBuffer::add(const RecordBuffer& other) {
  add(other.ingredients_);
  for (Entry entry : other.entries_) {
    entry.offset += bytes_.size();
    entries_.push_back(entry);
  }
  bytes_ += other.bytes_;
}

void RecordBuffer::clear() {
  entries_.clear();
  bytes_.clear();
}

void RecordBuffer::reserve(std::size_t bytes) {
  entries_.reserve(bytes / sizeof(Entry));
  bytes_.reserve(bytes);
}

std::size_t RecordBuffer::bytes() const { return entries_.size() * sizeof(Entry) + bytes_.size(); }

void RecordBuffer::sort() {
  std::sort(entries_.begin(), entries_.end(), [](const Entry& a, const Entry& b) {
    return a.key != b.key ? a.key < b.key : a.replicate < b.replicate;
  });
}

void RecordBuffer::visit(SeriesKey key, const RecordVisitor& visitor) const {
  Record record;
  auto entry = std::partition_point(entries_.begin(), entries_.end(),
                                    [key](const Entry& e) { return e.key < key; });
  for (; entry != entries_.end() && entry->key == key; ++entry) {
    Unpacker unpacker{bytes_.data() + entry->offset};
    for_stored_fields(record, unpacker);
    visitor(record);
  }
}

}  // namespace geesim
