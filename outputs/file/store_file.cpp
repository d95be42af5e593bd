#include "outputs/file/store_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <cerrno>
#include <unordered_map>

#include "geesim/error.hpp"
#include "outputs/file/record_checksum.hpp"
#include "outputs/file/seal.hpp"

namespace geesim {
namespace {

Descriptor open_for_reading(const std::string& path) {
  Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (file.is_open()) return file;
  if (errno == ENOENT || errno == ESTALE) throw StoreChanged(path);
  if (errno != EACCES)
    throw std::system_error(errno, std::generic_category(), "cannot read " + path);
  throw InputError(fmt::format("cannot read {}: {}", path, std::generic_category().message(errno)));
}

/// A run can have more parts than a process may have open files. Those past the limit are opened
/// anew for each read.
bool may_stay_open(const Descriptor& file) {
  static constexpr rlim_t wanted = 65536;
  static const rlim_t most = [] {
    rlimit limit{};
    ::getrlimit(RLIMIT_NOFILE, &limit);
    const rlimit raised{std::clamp(wanted, limit.rlim_cur, limit.rlim_max), limit.rlim_max};
    return ::setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : limit.rlim_cur;
  }();
  return static_cast<rlim_t>(file.get()) < most / 2;
}

bool makes_sense(const Fit& fit, const CellOutline& cell) {
  std::size_t least = 0;
  for (const Coefficient& coefficient : fit.coefficients) {
    if (coefficient.term < least || coefficient.term >= cell.terms.size()) return false;
    least = coefficient.term + 1;
  }
  return fit.status <= FitStatus::timed_out;
}

Ingredients read_ingredients(const hdf5::File& file) {
  Ingredients ingredients;
  if (file.count_attribute("format_version") < 2) return ingredients;
  const auto number = [](const std::string& digits) { return std::stoull(digits, nullptr, 16); };
  const std::vector<std::string> owners = file.texts("ingredients/owner");
  const std::vector<std::string> names = file.texts("ingredients/name");
  const std::vector<std::string> digests = file.texts("ingredients/digest");
  for (std::size_t i = 0; i < owners.size(); ++i) {
    ingredients[{number(owners[i]), names.at(i)}] = number(digests.at(i));
  }
  return ingredients;
}

}  // namespace

StoreFile::StoreFile(std::string path)
    : path_(std::move(path)), file_(open_for_reading(path_)), id_(identify(file_)) {}

StoreFile::StoreFile(std::string path, ManifestCache& manifests) : StoreFile(std::move(path)) {
  try {
    if (const auto defect = seal_defect(file_, path_)) throw DamagedFile(*defect);
    read_contents(manifests);
  } catch (const std::exception&) {
    if (is_current()) throw;
  }
  // HDF5 opened the file by its name, so it may have read a successor.
  if (!is_current()) throw StoreChanged(path_);
  if (!may_stay_open(file_)) file_.close();
}

void StoreFile::read_contents(ManifestCache& manifests) {
  const hdf5::File file(path_, hdf5::File::Mode::read);
  if (const std::uint64_t version = file.count_attribute("format_version");
      version > format_version) {
    throw InputError(
        fmt::format("{} has format version {}, from geesim {}; this geesim reads versions up to {}",
                    path_, version, file.text_attribute("program_version"), format_version));
  }
  std::shared_ptr<const Manifest>& cached = manifests[fmt::format(
      "{} {}", file.text_attribute("fingerprint"), file.count_attribute("generation"))];
  if (!cached) cached = std::make_shared<const Manifest>(read_manifest(file));
  manifest_ = cached;
  messages_ = file.texts("messages");
  ingredients_ = read_ingredients(file);
  extents_ = extents_in(file);
  blocks_.resize(extents_.blocks.rows);
  read_rows(extents_.blocks, 1, blocks_);
}

template <class Row>
void StoreFile::read_rows(hdf5::RowRange extent, std::uint64_t first,
                          std::vector<Row>& rows) const {
  const Descriptor reopened = file_.is_open() ? Descriptor() : open_for_reading(path_);
  if (reopened.is_open() && identify(reopened) != id_) throw StoreChanged(path_);
  const std::span bytes(reinterpret_cast<char*>(rows.data()), rows.size() * sizeof(Row));
  const std::uint64_t offset = extent.offset + (first - 1) * sizeof(Row);
  try {
    if (read_at((file_.is_open() ? file_ : reopened).get(), offset, bytes, path_) == bytes.size())
      return;
  } catch (const std::system_error& error) {
    if (error.code().value() != ESTALE) throw;  // NFS forgets a file that another host removed.
  }
  throw StoreChanged(path_);
}

void StoreFile::visit(std::uint64_t first, std::size_t count, const RecordVisitor& visitor) const {
  constexpr std::size_t rows_at_once = 512;
  std::vector<FitRow> fits;
  std::vector<CoefficientRow> coefficients;
  std::vector<double> df;
  std::vector<double> seconds;
  Record record;
  for (std::size_t done = 0; done < count; done += fits.size()) {
    fits.resize(std::min(rows_at_once, count - done));
    read_rows(extents_.fits, first + done, fits);
    seconds.assign(fits.size(), not_available);
    if (extents_.seconds.rows > 0) read_rows(extents_.seconds, first + done, seconds);
    const std::uint64_t base = fits.front().first_coefficient;
    const std::uint64_t rows = fits.back().first_coefficient + fits.back().coefficients - base;
    if (base == 0 || rows > extents_.coefficients.rows) throw DamagedFile("a fit has no such rows");
    coefficients.resize(rows);
    read_rows(extents_.coefficients, base, coefficients);
    df.assign(coefficients.size(), Coefficient().df);
    if (extents_.df.rows > 0) read_rows(extents_.df, base, df);

    for (std::size_t i = 0; i < fits.size(); ++i) {
      const FitRow& row = fits[i];
      record.seconds = seconds[i];
      record.replicate = row.replicate;
      record.mspe = row.mspe;
      record.fit.status = static_cast<FitStatus>(row.status);
      record.fit.iterations = row.iterations;
      record.fit.lambda = row.lambda;
      record.fit.constant = row.constant;
      record.fit.message.clear();
      if (row.message > 0) record.fit.message = messages_.at(row.message - 1);
      record.fit.coefficients.resize(row.coefficients);
      for (std::size_t k = 0; k < row.coefficients; ++k) {
        const std::size_t position = row.first_coefficient - base + k;
        const CoefficientRow& stored = coefficients.at(position);
        record.fit.coefficients[k] = {stored.term - 1, stored.estimate, stored.se, df[position]};
      }
      visitor(record);
    }
  }
}

std::shared_ptr<const StoreFile> StoreFile::salvage(std::string path) {
  const auto file = std::make_shared<StoreFile>(StoreFile(std::move(path)));
  ManifestCache manifests;
  file->read_contents(manifests);
  std::unordered_map<SeriesKey, const CellOutline*> cells;
  for (const ManifestCell& cell : file->manifest_->cells) {
    for (const EstimatorOutline& estimator : cell.estimators) {
      cells[series_key(cell.outline, estimator)] = &cell.outline;
    }
  }
  for (const BlockRow& block : std::exchange(file->blocks_, {})) {
    const auto cell = cells.find(SeriesKey{block.series});
    if (cell == cells.end()) continue;
    const std::vector<BlockRow> sound = file->sound_stretches(block, *cell->second);
    file->blocks_.insert(file->blocks_.end(), sound.begin(), sound.end());
  }
  return file;
}

std::vector<BlockRow> StoreFile::sound_stretches(const BlockRow& block,
                                                 const CellOutline& cell) const {
  const RecordChecksum checksum(cell, block.series);
  std::vector<std::uint32_t> stored(extents_.checksums.rows > 0 ? 1 : 0);
  const auto is_sound = [&](std::uint64_t row, std::size_t replicate) {
    bool sound = false;
    try {
      read_rows(extents_.checksums, row, stored);
      visit(row, 1, [&](const Record& record) {
        sound = record.replicate == replicate && makes_sense(record.fit, cell) &&
                (stored.empty() || stored[0] == checksum(record));
      });
    } catch (const std::system_error& error) {
      if (error.code().value() != EINVAL) throw;  // An offset that no file has.
    } catch (const std::exception&) {             // It points at rows that are not there.
    }
    return sound;
  };
  std::vector<BlockRow> stretches;
  bool goes_on = false;
  for (std::uint32_t i = 0; i < block.replicates && block.first_fit + i <= extents_.fits.rows;
       ++i) {
    const bool sound = is_sound(block.first_fit + i, block.first_replicate + i);
    if (sound && !goes_on) {
      stretches.push_back({block.series, block.first_replicate + i, 0, block.first_fit + i});
    }
    if (sound) ++stretches.back().replicates;
    goes_on = sound;
  }
  return stretches;
}

}  // namespace geesim
