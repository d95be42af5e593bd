#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "engine/plan/ingredients.hpp"
#include "metrics/metrics.hpp"
#include "outputs/file/file_format.hpp"
#include "outputs/file/manifest.hpp"
#include "support/files.hpp"

namespace geesim {

/// A file's seal does not hold. The message says how, as in "it is damaged: ...".
class DamagedFile : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Another process removed or replaced a file while it was read. Its fits are now in another.
class StoreChanged : public std::runtime_error {
 public:
  explicit StoreChanged(const std::string& path)
      : std::runtime_error(path + " was removed or replaced while it was being read") {}
};

/// Lets the thousand parts of a run share one manifest, which is read once.
using ManifestCache = std::map<std::string, std::shared_ptr<const Manifest>>;

/// A result file or a part, checked against its seal. It stays readable if it is removed.
class StoreFile {
 public:
  /// Throws DamagedFile, StoreChanged, or an InputError if it is unreadable or of a newer format.
  StoreFile(std::string path, ManifestCache& manifests);

  /// Opens a file whatever its seal says, and keeps in its blocks only the records that make sense
  /// and, since format 2, match their checksums. HDF5 may crash on such a file.
  static std::shared_ptr<const StoreFile> salvage(std::string path);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] FileId id() const { return id_; }
  /// Whether the path still leads to this very file.
  [[nodiscard]] bool is_current() const { return identify(path_) == id_; }
  [[nodiscard]] const std::shared_ptr<const Manifest>& manifest() const { return manifest_; }
  [[nodiscard]] const std::vector<BlockRow>& blocks() const { return blocks_; }
  [[nodiscard]] const Ingredients& ingredients() const { return ingredients_; }

  /// Shows the records in `count` rows of the fits from `first`. Any thread may call it.
  void visit(std::uint64_t first, std::size_t count, const RecordVisitor& visitor) const;

 private:
  class Batch;

  explicit StoreFile(std::string path);

  [[nodiscard]] std::vector<BlockRow> sound_stretches(const BlockRow& block,
                                                      const CellOutline& cell) const;
  void read_contents(ManifestCache& manifests);
  template <class Row>
  void read_rows(hdf5::RowRange extent, std::uint64_t first, std::vector<Row>& rows) const;

  std::string path_;
  Descriptor file_;
  FileId id_;
  std::shared_ptr<const Manifest> manifest_;
  std::vector<BlockRow> blocks_;
  std::vector<std::string> messages_;
  std::vector<std::string> words_;
  Ingredients ingredients_;
  RecordExtents extents_;
};

using StoreFiles = std::vector<std::shared_ptr<const StoreFile>>;

}  // namespace geesim
