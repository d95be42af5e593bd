#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "outputs/store/record_index.hpp"

namespace geesim {

/// A file whose fits are not used.
struct UnusedPart {
  std::string path;
  std::string reason;
};

/// A result file and the parts beside it, as they were at the last `refresh`. Other processes may
/// add, join and merge parts meanwhile: a fit only ever moves to a file that exists already.
class Store {
 public:
  /// Removes from the names of the parts those that need not be read.
  using NameFilter = std::function<void(std::vector<std::string>&)>;

  /// Reads nothing yet.
  explicit Store(const std::string& path, NameFilter skip = {});

  /// Reads the files that are new. Throws an InputError if the result file itself is unusable.
  void refresh();

  /// Refreshes and calls `reader`, and does both again if a file vanishes under it.
  void read(const std::function<void()>& reader);

  /// Makes the next refresh open the result file anew, whatever the system says of its name.
  void forget_result() { result_.reset(); }

  /// Deletes the result file and its parts.
  void erase();

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::string& parts_folder() const { return parts_folder_; }
  [[nodiscard]] bool has_result_file() const { return result_ != nullptr; }
  /// What was found under the result's name: all zeros for nothing, or else perhaps an empty file.
  [[nodiscard]] FileId result_id() const { return result_id_; }

  /// The latest study that has a place for all earlier ones. Null if nothing is stored.
  [[nodiscard]] const std::shared_ptr<const Manifest>& manifest() const { return manifest_; }
  /// The same, but throws an InputError if nothing is stored.
  [[nodiscard]] const Manifest& required_manifest() const;

  /// The result file and the parts that belong to that study.
  [[nodiscard]] StoreFiles files() const;
  [[nodiscard]] const StoreFiles& parts() const { return parts_; }
  [[nodiscard]] const std::shared_ptr<const RecordIndex>& records() const { return records_; }

  [[nodiscard]] const std::vector<UnusedPart>& damaged() const { return damaged_; }
  /// Sound parts of another study or other ingredients, which are left alone.
  [[nodiscard]] const std::vector<UnusedPart>& foreign() const { return foreign_; }
  /// A sentence for each damaged or foreign part.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  void open_files();
  void open_result();
  void choose_manifest();
  void choose_parts(const StoreFiles& candidates);

  std::string path_;
  std::string parts_folder_;
  NameFilter skip_;
  ManifestCache manifests_;
  std::map<std::string, std::shared_ptr<const StoreFile>> opened_;

  std::shared_ptr<const StoreFile> result_;
  FileId result_id_;
  std::shared_ptr<const Manifest> manifest_;
  StoreFiles parts_;
  std::shared_ptr<const RecordIndex> records_;
  std::vector<UnusedPart> damaged_;
  std::vector<UnusedPart> foreign_;
};

}  // namespace geesim
