#include "outputs/store/part_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <set>

namespace geesim {
namespace {

constexpr std::size_t parts_per_join = 16;
/// Larger parts are not joined, so that a join never holds up a stop for long.
constexpr std::size_t small_part_bytes = 4 << 20;
constexpr std::size_t most_unsaved_bytes = 6 << 20;

std::string name_prefix(const Manifest& manifest, Shard shard) {
  return fmt::format("{}-{}-", manifest.fingerprint, shard.count);
}

/// How the name of a part with these ingredients ends.
std::string name_suffix(const Ingredients& ingredients) {
  Fingerprint print;
  for (const auto& [ingredient, content] : ingredients) {
    print.add(fmt::format("{} {} {}", ingredient.owner, content, ingredient.name));
  }
  return fmt::format("-{:016x}.h5", print.value());
}

}  // namespace

Store::NameFilter parts_of_other_shards(const Manifest& manifest, Shard shard) {
  const std::string run = name_prefix(manifest, shard);
  return [run, own = fmt::format("{}{}-", run, shard.index)](std::vector<std::string>& names) {
    std::set<std::string> suffixes;
    std::vector<std::string> wanted;
    for (std::string& name : names) {
      const bool is_others = name.starts_with(run) && !name.starts_with(own);
      if (!is_others || suffixes.insert(name.substr(name.rfind('-'))).second) {
        wanted.push_back(std::move(name));
      }
    }
    names = std::move(wanted);
  };
}

PartWriter::PartWriter(std::string folder, std::shared_ptr<const Manifest> manifest, Shard shard)
    : folder_(std::move(folder)), manifest_(std::move(manifest)), shard_(shard) {
  unsaved_.reserve(2 * most_unsaved_bytes);
  unsaved_.add(generator_ingredients());
}

void PartWriter::take(const RecordBuffer& records) {
  unsaved_.add(records);
  if (since_save_.seconds() >= interval_seconds_ || unsaved_.bytes() >= most_unsaved_bytes) save();
}

void PartWriter::save() {
  if (unsaved_.size() == 0) return;
  since_save_ = {};
  unsaved_.sort();
  std::string path =
      write_part([&](SeriesKey key, const RecordVisitor& visit) { unsaved_.visit(key, visit); });
  if (unsaved_.bytes() < small_part_bytes) small_parts_.push_back({std::move(path)});
  unsaved_.clear();
  withdraw();  // Every part says the same.
  interval_seconds_ = std::clamp(100 * since_save_.seconds(), 2.0, 10.0);

  while (small_parts_.size() >= parts_per_join &&
         small_parts_[small_parts_.size() - parts_per_join].level == small_parts_.back().level) {
    join_last(parts_per_join);
  }
  saving_seconds_ += since_save_.seconds();
}

void PartWriter::finish() {
  save();
  if (small_parts_.size() > 1) join_last(small_parts_.size());
}

void PartWriter::announce() {
  announcement_ = write_part([](SeriesKey, const RecordVisitor&) {});
}

void PartWriter::withdraw() {
  if (announcement_.empty()) return;
  remove_path(std::exchange(announcement_, {}));
  remove_if_empty(folder_);
}

// A process that completes the result clears the folder away, with any unfinished file in it.
std::string PartWriter::write_part(const SeriesSource& records) {
  constexpr int most_attempts = 10;
  std::string path =
      path_in(folder_, fmt::format("{}{}-{}{}", name_prefix(*manifest_, shard_), shard_.index,
                                   unique_token(), name_suffix(unsaved_.ingredients())));
  for (int attempt = 1;; ++attempt) {
    try {
      make_folder(folder_);
      PendingFile file(path);
      write_store_file(file, *manifest_, records, unsaved_.ingredients());
      file.commit();
      return path;
    } catch (const WriteError& error) {
      if (error.code().value() != ENOENT || attempt == most_attempts) throw;
    }
  }
}

void PartWriter::join_last(std::size_t count) {
  const std::vector<Part> parts(small_parts_.end() - static_cast<long>(count), small_parts_.end());
  small_parts_.resize(small_parts_.size() - count);
  try {
    ManifestCache manifests;
    StoreFiles files;
    for (const Part& part : parts)
      files.push_back(std::make_shared<StoreFile>(part.path, manifests));
    const RecordIndex index(std::move(files));
    std::string path =
        write_part([&](SeriesKey key, const RecordVisitor& visit) { index.visit(key, visit); });
    sync_folder(folder_);
    for (const Part& part : parts) remove_path(part.path);
    if (identify(path).size < small_part_bytes) {
      small_parts_.push_back({std::move(path), parts.front().level + 1});
    }
  } catch (const StoreChanged&) {  // A merge took some of them. The next one takes the rest.
  } catch (const DamagedFile&) {   // Whoever reads the store will name it.
  }
}

}  // namespace geesim
