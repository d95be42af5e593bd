#pragma once

#include <bit>
#include <cstdint>

#include "outputs/file/hdf5.hpp"

// The large datasets of a file, exactly as they lie on the disk. docs/results.md describes them.
// Whatever points at a row counts from 1, as cells and replicates do.

namespace geesim {

inline constexpr int format_version = 2;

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

/// Where the large datasets lie. Those that a file of version 1 lacks have no rows.
struct RecordExtents {
  hdf5::RowRange blocks, fits, coefficients, df, seconds, checksums;
};

inline RecordExtents extents_in(const hdf5::File& file) {
  RecordExtents extents{file.rows_of(BlockRow::dataset), file.rows_of(FitRow::dataset),
                        file.rows_of(CoefficientRow::dataset)};
  if (file.count_attribute("format_version") >= 2) {
    extents.df = file.rows_of(df_dataset);
    extents.seconds = file.rows_of(seconds_dataset);
    extents.checksums = file.rows_of(checksums_dataset);
  }
  return extents;
}

}  // namespace geesim
