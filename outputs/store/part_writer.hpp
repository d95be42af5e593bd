#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/plan/plan.hpp"
#include "engine/run/record_buffer.hpp"
#include "outputs/file/file_writer.hpp"
#include "outputs/store/store.hpp"
#include "support/duration.hpp"

namespace geesim {

/// Skips the parts that the other shards of the same study wrote. They hold none of this shard's
/// fits, so a thousand shards need not read each other's files: just one for each set of
/// ingredients, which a part's name shows.
Store::NameFilter parts_of_other_shards(const Manifest& manifest, Shard shard);

/// Saves one process's records as parts, and keeps their number small by joining its own.
class PartWriter {
 public:
  PartWriter(std::string folder, std::shared_ptr<const Manifest> manifest, Shard shard);

  /// Keeps the records, and saves every two seconds; less often, up to ten, on a slow disk.
  void take(const RecordBuffer& records);
  /// Saves what is kept, if anything.
  void save();
  /// Saves, and leaves this process's small parts as one.
  void finish();

  /// Writes a part with the manifest alone, which tells other processes what is being run.
  void announce();
  /// Deletes that part.
  void withdraw();

  [[nodiscard]] double saving_seconds() const { return saving_seconds_; }

 private:
  struct Part {
    std::string path;
    int level = 0;  ///< How many joins its records have been through.
  };

  std::string write_part(const SeriesSource& records);
  void join_last(std::size_t count);

  std::string folder_;
  std::shared_ptr<const Manifest> manifest_;
  Shard shard_;
  std::string announcement_;
  RecordBuffer unsaved_;
  std::vector<Part> small_parts_;
  Stopwatch since_save_;
  double interval_seconds_ = 1;
  double saving_seconds_ = 0;
};

}  // namespace geesim
