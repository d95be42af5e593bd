#pragma once

#include <bit>
#include <cstdint>

#include "outputs/file/hdf5.hpp"

// The large datasets of a file, exactly as they lie on the disk. docs/results.md describes them.
// Whatever points at a row counts from 1, as cells and replicates do.

namespace geesim {

inline constexpr int format_version = 3;

static_assert(std::endian::native == std::endian::little);

struct [[gnu::packed]] FitRow {
  std::uint32_t cell, estimator, replicate;
  std::uint8_t status;
  std::int32_t iterations;
  double lambda, constant, mspe;
  std::uint64_t first_coefficient;
  std::uint32_t coefficients;
  std::uint32_t message;  ///< 0 for none.

  static constexpr const char* dataset = "fits";
  static constexpr hdf5::Field fields[] = {{"cell", hdf5::Type::u32},
                                           {"estimator", hdf5::Type::u32},
                                           {"replicate", hdf5::Type::u32},
                                           {"status", hdf5::Type::u8},
                                           {"iterations", hdf5::Type::i32},
                                           {"lambda", hdf5::Type::f64},
                                           {"constant", hdf5::Type::f64},
                                           {"mspe", hdf5::Type::f64},
                                           {"first_coefficient", hdf5::Type::u64},
                                           {"coefficients", hdf5::Type::u32},
                                           {"message", hdf5::Type::u32}};
};

struct [[gnu::packed]] CoefficientRow {
  std::uint32_t term;
  double estimate, se;

  static constexpr const char* dataset = "coefficients";
  static constexpr hdf5::Field fields[] = {
      {"term", hdf5::Type::u32}, {"estimate", hdf5::Type::f64}, {"se", hdf5::Type::f64}};
};

// Since version 2, three datasets of plain numbers run beside those two.

/// For each row of the coefficients, its degrees of freedom.
inline constexpr const char* df_dataset = "df";
/// For each row of the fits, its seconds. It has no rows if no fit was timed.
inline constexpr const char* seconds_dataset = "seconds";
/// For each row of the fits, its record_checksum.
inline constexpr const char* checksums_dataset = "checksums";

// Since version 3, a fit may have more.

/// For each row of the coefficients, 1 if the term was selected and 0 if it was only estimated.
inline constexpr const char* selected_dataset = "selected";
/// The distinct names and words of the extras, and lists of safeguards.
inline constexpr const char* words_dataset = "words";

/// For each row of the fits, where the rest of its record lies.
struct [[gnu::packed]] AnnexRow {
  std::uint64_t first_debiased, first_extra, first_answer;
  std::uint32_t debiased, extras, answers;
  std::uint32_t safeguards;  ///< A word, or 0 if they are not known.

  static constexpr const char* dataset = "annex";
  static constexpr hdf5::Field fields[] = {
      {"first_debiased", hdf5::Type::u64}, {"first_extra", hdf5::Type::u64},
      {"first_answer", hdf5::Type::u64},   {"debiased", hdf5::Type::u32},
      {"extras", hdf5::Type::u32},         {"answers", hdf5::Type::u32},
      {"safeguards", hdf5::Type::u32}};
};

struct [[gnu::packed]] DebiasedRow {
  std::uint32_t term;
  double estimate, se, df;

  static constexpr const char* dataset = "debiased";
  static constexpr hdf5::Field fields[] = {{"term", hdf5::Type::u32},
                                           {"estimate", hdf5::Type::f64},
                                           {"se", hdf5::Type::f64},
                                           {"df", hdf5::Type::f64}};
};

struct [[gnu::packed]] ExtraRow {
  std::uint32_t name;
  std::uint32_t word;  ///< 0 for a number.
  double number;

  static constexpr const char* dataset = "extras";
  static constexpr hdf5::Field fields[] = {
      {"name", hdf5::Type::u32}, {"word", hdf5::Type::u32}, {"number", hdf5::Type::f64}};
};

struct [[gnu::packed]] AnswerRow {
  std::uint64_t key;
  double estimate, se, df, p_value;

  static constexpr const char* dataset = "answers";
  static constexpr hdf5::Field fields[] = {{"key", hdf5::Type::u64},
                                           {"estimate", hdf5::Type::f64},
                                           {"se", hdf5::Type::f64},
                                           {"df", hdf5::Type::f64},
                                           {"p_value", hdf5::Type::f64}};
};

/// Consecutive replicates of one series, in consecutive rows of the fits.
struct [[gnu::packed]] BlockRow {
  std::uint64_t series;
  std::uint32_t first_replicate, replicates;
  std::uint64_t first_fit;

  static constexpr const char* dataset = "blocks";
  static constexpr hdf5::Field fields[] = {{"series", hdf5::Type::u64},
                                           {"first_replicate", hdf5::Type::u32},
                                           {"replicates", hdf5::Type::u32},
                                           {"first_fit", hdf5::Type::u64}};
};

/// Where the large datasets lie. Those that a file of an older version lacks have no rows.
struct RecordExtents {
  hdf5::RowRange blocks, fits, coefficients, df, seconds, checksums;
  hdf5::RowRange selected, annex, debiased, extras, answers;
};

inline RecordExtents extents_in(const hdf5::File& file) {
  RecordExtents extents{file.rows_of(BlockRow::dataset), file.rows_of(FitRow::dataset),
                        file.rows_of(CoefficientRow::dataset)};
  const std::uint64_t version = file.count_attribute("format_version");
  if (version >= 2) {
    extents.df = file.rows_of(df_dataset);
    extents.seconds = file.rows_of(seconds_dataset);
    extents.checksums = file.rows_of(checksums_dataset);
  }
  if (version >= 3) {
    extents.selected = file.rows_of(selected_dataset);
    extents.annex = file.rows_of(AnnexRow::dataset);
    extents.debiased = file.rows_of(DebiasedRow::dataset);
    extents.extras = file.rows_of(ExtraRow::dataset);
    extents.answers = file.rows_of(AnswerRow::dataset);
  }
  return extents;
}

}  // namespace geesim
