#include "outputs/file/file_writer.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <cmath>
#include <unordered_map>

#include "outputs/file/file_format.hpp"
#include "outputs/file/record_checksum.hpp"
#include "outputs/file/seal.hpp"

namespace geesim {
namespace {

/// Each distinct text once.
class DistinctTexts {
 public:
  std::uint32_t row_of(const std::string& text) {
    const auto [entry, is_new] = rows_.try_emplace(text, texts_.size() + 1);
    if (is_new) texts_.push_back(text);
    return entry->second;
  }
  [[nodiscard]] const std::vector<std::string>& texts() const { return texts_; }

 private:
  std::unordered_map<std::string, std::uint32_t> rows_;
  std::vector<std::string> texts_;
};

/// What must be known of the records before there is room for them.
struct RecordCounts {
  std::uint64_t fits = 0;
  std::uint64_t coefficients = 0;
  std::uint64_t debiased = 0;
  std::uint64_t extras = 0;
  std::uint64_t answers = 0;
  bool timed = false;
  std::vector<BlockRow> blocks;
  DistinctTexts messages;
  DistinctTexts words;

  /// A message is cut to a length that keeps their dataset small.
  std::uint32_t message_row(const std::string& message) {
    constexpr std::size_t longest = 1000;
    if (message.empty()) return 0;
    std::size_t size = std::min(message.size(), longest);
    while (size > 0 && (message[size] & 0xc0) == 0x80) --size;  // Not within a UTF-8 character.
    return messages.row_of(message.substr(0, size));
  }
  std::uint32_t safeguards_row(const Record& record) {
    return record.knows_safeguards ? words.row_of(join(record.fit.safeguards, " ")) : 0;
  }
  ExtraRow extra_row(const std::string& name, const OptionValue& value) {
    const auto* word = std::get_if<std::string>(&value);
    if (word != nullptr) return {words.row_of(name), words.row_of(*word), not_available};
    return {words.row_of(name), 0, std::get<double>(value)};
  }

  void add(const Record& record) {
    ++fits;
    coefficients += record.fit.coefficients.size();
    debiased += record.fit.debiased.size();
    extras += record.fit.extras.size();
    answers += record.answers.size();
    timed |= !std::isnan(record.seconds);
    message_row(record.fit.message);
    safeguards_row(record);
    for (const auto& [name, value] : record.fit.extras) extra_row(name, value);
  }
};

RecordCounts count_records(const Manifest& manifest, const SeriesSource& records) {
  RecordCounts counts;
  for (const ManifestCell& cell : manifest.cells) {
    for (const EstimatorOutline& estimator : cell.estimators) {
      const SeriesKey key = series_key(cell.outline, estimator);
      std::size_t successor = 0;
      records(key, [&](const Record& record) {
        counts.add(record);
        if (record.replicate != successor) {
          counts.blocks.push_back(
              {key, static_cast<std::uint32_t>(record.replicate), 0, counts.fits});
        }
        ++counts.blocks.back().replicates;
        successor = record.replicate + 1;
      });
    }
  }
  return counts;
}

void write_summaries(hdf5::File& file, const Results& results, const EstimatorNumbers& rows) {
  std::vector<std::uint32_t> wanted, cells, estimators, replicates;
  std::vector<std::string> metrics, terms;
  std::vector<double> values, errors;
  std::uint64_t missing = 0;
  for (std::size_t c = 0; c < results.cells.size(); ++c) {
    wanted.push_back(results.cells[c].stage.replicates);
    missing += results.cells[c].planned_fits - results.cells[c].stored_fits;
    for (const Summary& summary : results.cells[c].summaries) {
      cells.push_back(c + 1);
      estimators.push_back(rows[c][summary.estimator]);
      metrics.push_back(summary.metric);
      terms.push_back(summary.term);
      values.push_back(summary.value);
      errors.push_back(summary.mcse);
      replicates.push_back(summary.replicates);
    }
  }
  file.set_attribute("missing_fits", missing);
  file.write("cells/replicates", wanted);
  file.write("summary/cell", cells);
  file.write("summary/estimator", estimators);
  file.write("summary/metric", metrics);
  file.write("summary/term", terms);
  file.write("summary/value", values);
  file.write("summary/mcse", errors);
  file.write("summary/replicates", replicates);
}

void write_ingredients(hdf5::File& file, const Ingredients& ingredients) {
  std::vector<std::string> owners, names, digests;
  for (const auto& [ingredient, content] : ingredients) {
    owners.push_back(fmt::format("{:016x}", ingredient.owner));
    names.push_back(ingredient.name);
    digests.push_back(fmt::format("{:016x}", content));
  }
  file.write("ingredients/owner", owners);
  file.write("ingredients/name", names);
  file.write("ingredients/digest", digests);
}

/// Fills the room of one dataset.
template <class Row>
class RowWriter {
 public:
  RowWriter(PendingFile& file, hdf5::RowRange extent) : file_(file), extent_(extent) {}

  [[nodiscard]] std::uint64_t next_row() const { return written_ + rows_.size() + 1; }

  void add(const Row& row) {
    rows_.push_back(row);
    if (rows_.size() * sizeof(Row) >= (1 << 18)) flush();
  }

  void finish() {
    flush();
    if (written_ != extent_.rows) throw std::logic_error("records changed while they were saved");
  }

 private:
  void flush() {
    file_.write_at(extent_.offset + written_ * sizeof(Row),
                   {reinterpret_cast<const char*>(rows_.data()), rows_.size() * sizeof(Row)});
    written_ += rows_.size();
    rows_.clear();
  }

  PendingFile& file_;
  hdf5::RowRange extent_;
  std::uint64_t written_ = 0;
  std::vector<Row> rows_;
};

/// Asking the closed file also proves that HDF5 wrote what it claimed to.
RecordExtents read_extents(const PendingFile& pending) {
  try {
    const hdf5::File file(pending.path(), hdf5::File::Mode::read);
    read_manifest(file);
    return extents_in(file);
  } catch (const std::exception&) {
    throw WriteError(pending.path(), EIO);
  }
}

/// Fills the datasets that have a row for each fit or coefficient.
class RecordWriter {
 public:
  RecordWriter(PendingFile& file, const RecordExtents& extents, RecordCounts& counts)
      : counts_(counts),
        fits_(file, extents.fits),
        coefficients_(file, extents.coefficients),
        df_(file, extents.df),
        seconds_(file, extents.seconds),
        checksums_(file, extents.checksums),
        selected_(file, extents.selected),
        annex_(file, extents.annex),
        debiased_(file, extents.debiased),
        extras_(file, extents.extras),
        answers_(file, extents.answers) {}

  void add(std::uint32_t cell, std::uint32_t estimator, const Record& record,
           std::uint32_t checksum) {
    const Fit& fit = record.fit;
    fits_.add({cell, estimator, static_cast<std::uint32_t>(record.replicate),
               static_cast<std::uint8_t>(fit.status), fit.iterations, fit.lambda, fit.constant,
               record.mspe, coefficients_.next_row(),
               static_cast<std::uint32_t>(fit.coefficients.size()),
               counts_.message_row(fit.message)});
    checksums_.add(checksum);
    if (counts_.timed) seconds_.add(record.seconds);
    for (const Coefficient& value : fit.coefficients) {
      coefficients_.add({static_cast<std::uint32_t>(value.term + 1), value.estimate, value.se});
      df_.add(value.df);
      selected_.add(value.selected ? 1 : 0);
    }
    add_annex(record);
  }

  void finish() {
    fits_.finish();
    coefficients_.finish();
    df_.finish();
    seconds_.finish();
    checksums_.finish();
    selected_.finish();
    annex_.finish();
    debiased_.finish();
    extras_.finish();
    answers_.finish();
  }

 private:
  void add_annex(const Record& record) {
    const Fit& fit = record.fit;
    const auto count = [](const auto& rows) { return static_cast<std::uint32_t>(rows.size()); };
    annex_.add({debiased_.next_row(), extras_.next_row(), answers_.next_row(), count(fit.debiased),
                count(fit.extras), count(record.answers), counts_.safeguards_row(record)});
    for (const Coefficient& value : fit.debiased) {
      debiased_.add(
          {static_cast<std::uint32_t>(value.term + 1), value.estimate, value.se, value.df});
    }
    for (const auto& [name, value] : fit.extras) extras_.add(counts_.extra_row(name, value));
    for (const TestAnswer& answer : record.answers) {
      answers_.add({answer.key, answer.estimate, answer.se, answer.df, answer.p_value});
    }
  }

  RecordCounts& counts_;
  RowWriter<FitRow> fits_;
  RowWriter<CoefficientRow> coefficients_;
  RowWriter<double> df_;
  RowWriter<double> seconds_;
  RowWriter<std::uint32_t> checksums_;
  RowWriter<std::uint8_t> selected_;
  RowWriter<AnnexRow> annex_;
  RowWriter<DebiasedRow> debiased_;
  RowWriter<ExtraRow> extras_;
  RowWriter<AnswerRow> answers_;
};

void reserve_records(hdf5::File& file, const RecordCounts& counts) {
  file.write("messages", counts.messages.texts());
  file.write(words_dataset, counts.words.texts());
  file.reserve_rows(BlockRow::dataset, BlockRow::fields, counts.blocks.size());
  file.reserve_rows(FitRow::dataset, FitRow::fields, counts.fits);
  file.reserve_rows(checksums_dataset, hdf5::Type::u32, counts.fits);
  file.reserve_rows(seconds_dataset, hdf5::Type::f64, counts.timed ? counts.fits : 0);
  file.reserve_rows(AnnexRow::dataset, AnnexRow::fields, counts.fits);
  file.reserve_rows(DebiasedRow::dataset, DebiasedRow::fields, counts.debiased);
  file.reserve_rows(ExtraRow::dataset, ExtraRow::fields, counts.extras);
  file.reserve_rows(AnswerRow::dataset, AnswerRow::fields, counts.answers);
  file.reserve_rows(selected_dataset, hdf5::Type::u8, counts.coefficients);
  file.reserve_rows(df_dataset, hdf5::Type::f64, counts.coefficients);
  file.reserve_rows(CoefficientRow::dataset, CoefficientRow::fields, counts.coefficients);
}

void write_contents(PendingFile& pending, const Manifest& manifest, const SeriesSource& records,
                    const Ingredients& ingredients, const Results* results) {
  RecordCounts counts = count_records(manifest, records);
  hdf5::File file(pending.path(), hdf5::File::Mode::create);
  file.write_text("seal", blank_seal());
  const EstimatorNumbers estimator_numbers = write_manifest(file, manifest);
  if (results != nullptr) write_summaries(file, *results, estimator_numbers);
  write_ingredients(file, ingredients);
  reserve_records(file, counts);
  file.close();

  const RecordExtents extents = read_extents(pending);
  RowWriter<BlockRow> blocks(pending, extents.blocks);
  for (const BlockRow& block : counts.blocks) blocks.add(block);
  blocks.finish();
  RecordWriter writer(pending, extents, counts);
  for (std::uint32_t c = 0; c < manifest.cells.size(); ++c) {
    const ManifestCell& cell = manifest.cells[c];
    for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
      const SeriesKey key = series_key(cell.outline, cell.estimators[e]);
      const RecordChecksum checksum(cell.outline, key);
      records(key, [&](const Record& record) {
        writer.add(c + 1, estimator_numbers[c][e], record, checksum(record));
      });
    }
  }
  writer.finish();
  seal(pending);
}

}  // namespace

void write_store_file(PendingFile& file, const Manifest& manifest, const SeriesSource& records,
                      const Ingredients& ingredients, const Results* results) {
  try {
    write_contents(file, manifest, records, ingredients, results);
  } catch (const WriteError& error) {
    throw WriteError(file.destination(), file.is_revoked() ? ENOENT : error.code().value());
  }
}

}  // namespace geesim
