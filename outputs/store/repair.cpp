#include "outputs/store/repair.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "geesim/error.hpp"
#include "outputs/file/file_writer.hpp"
#include "outputs/file/seal.hpp"
#include "outputs/store/summaries.hpp"
#include "support/isolation.hpp"
#include "support/shell_quote.hpp"
#include "support/version.hpp"

namespace geesim {
namespace {

/// Cell, estimator's label, metric and term.
using SummaryKey = std::tuple<std::size_t, std::string, std::string, std::string>;

/// All that repair needs from HDF5.
struct Remains {
  std::shared_ptr<const StoreFile> file;
  std::uint64_t fits = 0;
  std::map<SummaryKey, double> summary;  ///< Of a result of format 1.
};

Remains read_remains(const std::string& path) {
  Remains remains{StoreFile::salvage(path)};
  const hdf5::File file(path, hdf5::File::Mode::read);
  remains.fits = file.rows_of(FitRow::dataset).rows;
  if (remains.file->manifest()->provenance.format_version > 1 || !file.has("summary"))
    return remains;
  const std::vector<std::string> labels = file.texts("estimators/label");
  const std::vector<std::string> names = file.texts("summary/metric");
  const std::vector<std::string> terms = file.texts("summary/term");
  const std::vector<std::uint32_t> cells = file.counts("summary/cell");
  const std::vector<std::uint32_t> estimators = file.counts("summary/estimator");
  const std::vector<double> values = file.numbers("summary/value");
  for (std::size_t i = 0; i < values.size(); ++i) {
    remains.summary[{cells.at(i) - 1, labels.at(estimators.at(i) - 1), names.at(i), terms.at(i)}] =
        values[i];
  }
  return remains;
}

std::string advice_without_repair(const std::string& path) {
  return fmt::format(
      "If it is a copy, copy it again. Otherwise move it away and run its study with -o {}, which "
      "computes the fits anew.",
      shell_quote(path));
}

[[noreturn]] void give_up(const std::string& path, const std::string& cause) {
  throw InputError(
      fmt::format("{} is beyond repair: {}.\n{}", path, cause, advice_without_repair(path)));
}

/// On a damaged file HDF5 can crash, loop or take all memory, so another process goes first.
Remains read_remains_safely(const std::string& path) {
  const auto size = static_cast<double>(identify(path).size);
  if (!is_regular_file(path)) throw InputError(fmt::format("there is no file {}", path));
  if (!succeeds_in_isolation([&] { read_remains(path); }, 10 + size / 1e6, 2e9 + 4 * size)) {
    give_up(path, "HDF5 cannot read it as a result of this geesim or an earlier one");
  }
  return read_remains(path);
}

/// A new name or title is no reason to doubt the rest, and the study's text has the old ones.
Manifest trusted_manifest(const StoreFile& file) {
  Manifest manifest = *file.manifest();
  try {
    if (!manifest.is_unaltered()) {
      const Study study = parse_study(manifest.study_text, file.path());
      manifest.name = study.name;
      manifest.title = study.title;
    }
  } catch (const InputError&) {  // Then it stays altered.
  }
  if (!manifest.is_unaltered()) give_up(file.path(), "its study, seed or estimators were changed");
  // Fits of another revision keep the name of the program that can add to them.
  if (manifest.provenance.numerics_revision == numerics_revision) {
    manifest.provenance.program_version = program_version();
    manifest.provenance.program_commit = program_commit();
  }
  return manifest;
}

/// Between them, these metrics rest on every status, estimate and prediction error, and on the
/// standard errors of the true terms. No release may change them for the fits of format 1.
bool gives_stored_summary(const Remains& remains, std::size_t c, const CellResults& cell,
                          std::size_t estimator) {
  constexpr std::string_view witnesses[] = {"cf",   "failed", "amse",    "amspe",
                                            "bias", "sd",     "coverage"};
  for (const Summary& summary : cell.summaries) {
    const bool is_witness = std::find(std::begin(witnesses), std::end(witnesses), summary.metric) !=
                            std::end(witnesses);
    if (summary.estimator != estimator || !is_witness) continue;
    const auto stored =
        remains.summary.find({c, cell.estimators[estimator].label, summary.metric, summary.term});
    if (stored == remains.summary.end()) return false;
    const bool agree = std::abs(summary.value - stored->second) <= 1e-11 * std::abs(summary.value);
    if (!agree && !(std::isnan(summary.value) && std::isnan(stored->second))) return false;
  }
  return true;
}

/// The fits of a file of format 1 that its summary does not vouch for.
FitSet unconfirmed_fits(const Remains& remains, const Manifest& manifest) {
  const auto records = std::make_shared<const RecordIndex>(StoreFiles{remains.file});
  const Results results = results_of(manifest, records);
  FitSet unconfirmed;
  for (std::size_t c = 0; c < results.cells.size(); ++c) {
    const CellResults& cell = results.cells[c];
    for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
      const SeriesKey key = series_key(cell.outline, cell.estimators[e]);
      const std::size_t last =
          gives_stored_summary(remains, c, cell, e) ? cell.stage.replicates : 0;
      ReplicateSet& rest = unconfirmed.try_emplace(key, records->stored(key)).first->second;
      rest = rest.without(ReplicateSet::up_to(last));
    }
  }
  return unconfirmed;
}

/// A series that several cells share has its rows in each.
std::size_t rows_for(const Manifest& manifest, const RecordIndex& records) {
  std::size_t rows = 0;
  for (const ManifestCell& cell : manifest.cells) {
    for (const EstimatorOutline& estimator : cell.estimators) {
      rows += records.stored(series_key(cell.outline, estimator)).size();
    }
  }
  return rows;
}

}  // namespace

std::string advice_on_damage(const std::string& path) {
  if (!may_be_salvaged(path)) return advice_without_repair(path);
  return fmt::format(
      "To copy its sound fits to a new file: geesim repair {} -o NEW.h5\n"
      "To store results under this name, move the file away first.",
      shell_quote(path));
}

Repair repair_file(const std::string& path, const std::string& destination) {
  if (identify(destination) != FileId()) {
    throw InputError(fmt::format("{} exists; give -o a new name", destination));
  }
  const Remains remains = read_remains_safely(path);
  const Manifest manifest = trusted_manifest(*remains.file);
  Repair repair{.by_summary = manifest.provenance.format_version == 1};
  const auto records = std::make_shared<const RecordIndex>(
      StoreFiles{remains.file}, repair.by_summary ? unconfirmed_fits(remains, manifest) : FitSet());
  repair.kept_fits = rows_for(manifest, *records);
  repair.dropped_fits = remains.fits - std::min<std::size_t>(remains.fits, repair.kept_fits);
  if (repair.kept_fits == 0) give_up(path, "none of its fits can be shown to be sound");

  repair.results = results_of(manifest, records);
  check_writable(destination);
  PendingFile file(destination);
  write_store_file(
      file, manifest,
      [&](SeriesKey key, const RecordVisitor& visit) { records->visit(key, visit); },
      records->ingredients(), &repair.results);
  file.commit_over({});
  return repair;
}

}  // namespace geesim
