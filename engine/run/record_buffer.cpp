#include "engine/run/record_buffer.hpp"

#include <algorithm>

namespace geesim {

void RecordBuffer::add(SeriesKey key, const Record& record) {
  const Fit& fit = record.fit;
  entries_.push_back({key, record.replicate, fit.status, fit.iterations, fit.lambda, fit.constant,
                      record.mspe, record.seconds, coefficients_.size(), fit.coefficients.size(),
                      messages_.size(), fit.message.size()});
  coefficients_.insert(coefficients_.end(), fit.coefficients.begin(), fit.coefficients.end());
  messages_ += fit.message;
}

void RecordBuffer::add(const RecordBuffer& other) {
  add(other.ingredients_);
  for (Entry entry : other.entries_) {
    entry.first_coefficient += coefficients_.size();
    entry.first_letter += messages_.size();
    entries_.push_back(entry);
  }
  coefficients_.insert(coefficients_.end(), other.coefficients_.begin(), other.coefficients_.end());
  messages_ += other.messages_;
}

void RecordBuffer::clear() {
  entries_.clear();
  coefficients_.clear();
  messages_.clear();
}

void RecordBuffer::reserve(std::size_t bytes) {
  entries_.reserve(bytes / sizeof(Entry));
  coefficients_.reserve(bytes / sizeof(Coefficient));
}

std::size_t RecordBuffer::bytes() const {
  return entries_.size() * sizeof(Entry) + coefficients_.size() * sizeof(Coefficient) +
         messages_.size();
}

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
    record.replicate = entry->replicate;
    record.mspe = entry->mspe;
    record.seconds = entry->seconds;
    record.fit.status = entry->status;
    record.fit.iterations = entry->iterations;
    record.fit.lambda = entry->lambda;
    record.fit.constant = entry->constant;
    const Coefficient* first = coefficients_.data() + entry->first_coefficient;
    record.fit.coefficients.assign(first, first + entry->coefficients);
    record.fit.message.assign(messages_, entry->first_letter, entry->letters);
    visitor(record);
  }
}

}  // namespace geesim
