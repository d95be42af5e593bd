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
  for (const auto* list : {&fit.coefficients, &fit.debiased}) {
    std::size_t least = 0;
    for (const Coefficient& coefficient : *list) {
      if (coefficient.term < least || coefficient.term >= cell.terms.size()) return false;
      least = coefficient.term + 1;
    }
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
  if (file.has(words_dataset)) words_ = file.texts(words_dataset);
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

/// Some consecutive fits, with their rows of every dataset.
class StoreFile::Batch {
 public:
  explicit Batch(const StoreFile& file) : file_(file), extents_(file.extents_) {}

  void load(std::uint64_t first, std::size_t count) {
    fits_.load(file_, extents_.fits, {first, count});
    if (extents_.seconds.rows > 0) seconds_.load(file_, extents_.seconds, {first, count});
    const Stretch rows = stretch_of(fits_, [](const FitRow& fit) {
      return Stretch{fit.first_coefficient, fit.coefficients};
    });
    coefficients_.load(file_, extents_.coefficients, rows);
    if (extents_.df.rows > 0) df_.load(file_, extents_.df, rows);
    if (extents_.annex.rows == 0) return;
    selected_.load(file_, extents_.selected, rows);
    annex_.load(file_, extents_.annex, {first, count});
    using A = const AnnexRow&;
    const auto debiased = [](A annex) { return Stretch{annex.first_debiased, annex.debiased}; };
    const auto extras = [](A annex) { return Stretch{annex.first_extra, annex.extras}; };
    const auto answers = [](A annex) { return Stretch{annex.first_answer, annex.answers}; };
    debiased_.load(file_, extents_.debiased, stretch_of(annex_, debiased));
    extras_.load(file_, extents_.extras, stretch_of(annex_, extras));
    answers_.load(file_, extents_.answers, stretch_of(annex_, answers));
  }

  /// What an older format lacks stays as it is in a new Record.
  void fill(std::uint64_t number, Record& record) const {
    const FitRow& row = fits_[number];
    Fit& fit = record.fit;
    record.replicate = row.replicate;
    record.mspe = row.mspe;
    if (!seconds_.rows.empty()) record.seconds = seconds_[number];
    fit.status = static_cast<FitStatus>(row.status);
    fit.iterations = row.iterations;
    fit.lambda = row.lambda;
    fit.constant = row.constant;
    fit.message.clear();
    if (row.message > 0) fit.message = file_.messages_.at(row.message - 1);
    fit.coefficients.clear();
    for (std::uint64_t k = 0; k < row.coefficients; ++k) {
      const std::uint64_t at = row.first_coefficient + k;
      const CoefficientRow& stored = coefficients_[at];
      Coefficient fitted{stored.term - 1, stored.estimate, stored.se};
      if (!df_.rows.empty()) fitted.df = df_[at];
      fitted.selected = selected_.rows.empty() ? looks_selected(fitted) : selected_[at] != 0;
      fit.coefficients.push_back(fitted);
    }
    record.knows_safeguards = false;
    if (!annex_.rows.empty()) fill_annex(annex_[number], record);
  }

 private:
  struct Stretch {
    std::uint64_t first = 1;
    std::uint64_t count = 0;
  };

  /// Some rows of a dataset, by their numbers in the file.
  template <class Row>
  struct Window {
    std::uint64_t first = 1;
    std::vector<Row> rows;

    void load(const StoreFile& file, hdf5::RowRange extent, Stretch wanted) {
      if (wanted.first == 0 || wanted.count > extent.rows)
        throw DamagedFile("a fit has no such rows");
      first = wanted.first;
      rows.resize(wanted.count);
      if (!rows.empty()) file.read_rows(extent, first, rows);
    }
    const Row& operator[](std::uint64_t number) const { return rows.at(number - first); }
  };

  /// All the rows that these point at. A pointer to no rows is not trusted: no checksum covers it.
  template <class Row, class Pointer>
  static Stretch stretch_of(const Window<Row>& window, Pointer pointer) {
    Stretch whole;
    for (const Row& row : window.rows) {
      const Stretch part = pointer(row);
      if (part.count == 0) continue;
      if (whole.count == 0) whole.first = part.first;
      whole.count = part.first + part.count - whole.first;
    }
    return whole;
  }

  [[nodiscard]] const std::string& word(std::uint32_t row) const {
    return file_.words_.at(row - 1);
  }

  void fill_annex(const AnnexRow& annex, Record& record) const {
    Fit& fit = record.fit;
    fit.debiased.clear();
    for (std::uint64_t k = 0; k < annex.debiased; ++k) {
      const DebiasedRow& row = debiased_[annex.first_debiased + k];
      const std::size_t term = row.term - 1;
      fit.debiased.push_back(
          {term, row.estimate, row.se, row.df, coefficient_of(fit, term).selected});
    }
    fit.extras.clear();
    for (std::uint64_t k = 0; k < annex.extras; ++k) {
      const ExtraRow& row = extras_[annex.first_extra + k];
      fit.extras.emplace_hint(
          fit.extras.end(), word(row.name),
          row.word > 0 ? OptionValue(word(row.word)) : OptionValue(double{row.number}));
    }
    record.answers.clear();
    for (std::uint64_t k = 0; k < annex.answers; ++k) {
      const AnswerRow& row = answers_[annex.first_answer + k];
      record.answers.push_back({row.key, row.estimate, row.se, row.df, row.p_value});
    }
    fit.safeguards.clear();
    record.knows_safeguards = annex.safeguards > 0;
    if (record.knows_safeguards && !word(annex.safeguards).empty()) {
      fit.safeguards = split(word(annex.safeguards), ' ');
    }
  }

  const StoreFile& file_;
  const RecordExtents& extents_;
  Window<FitRow> fits_;
  Window<double> seconds_;
  Window<CoefficientRow> coefficients_;
  Window<double> df_;
  Window<std::uint8_t> selected_;
  Window<AnnexRow> annex_;
  Window<DebiasedRow> debiased_;
  Window<ExtraRow> extras_;
  Window<AnswerRow> answers_;
};

void StoreFile::visit(std::uint64_t first, std::size_t count, const RecordVisitor& visitor) const {
  constexpr std::size_t rows_at_once = 512;
  Batch batch(*this);
  Record record;
  for (std::size_t done = 0; done < count; ++done) {
    if (done % rows_at_once == 0) batch.load(first + done, std::min(rows_at_once, count - done));
    batch.fill(first + done, record);
    visitor(record);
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
