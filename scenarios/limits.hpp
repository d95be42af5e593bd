#pragma once

#include <cstddef>

/// What a study may ask for. Each limit is far above real use, and docs/studies.md states it.
namespace geesim::limits {

inline constexpr std::size_t megabyte = std::size_t{1} << 20U;

inline constexpr std::size_t study_bytes = megabyte;
inline constexpr std::size_t data_bytes = 16 * megabyte;     ///< All resampled files together.
inline constexpr std::size_t script_bytes = 256 * megabyte;  ///< Of an external estimator.
inline constexpr std::size_t nesting = 32;
inline constexpr std::size_t values = 200'000;  ///< In one document, with aliases expanded.
inline constexpr std::size_t base_files = 8;

inline constexpr std::size_t factors = 32;
inline constexpr std::size_t cells = 10'000;
inline constexpr std::size_t estimators = 1000;                ///< In one cell.
inline constexpr std::size_t values_in_all_cells = 5'000'000;  ///< Settings, terms and estimators.
inline constexpr std::size_t replicates = 100'000'000;

inline constexpr std::size_t subjects = 10'000'000;
inline constexpr std::size_t members = 100'000;  ///< Of a cluster, in each period.
inline constexpr std::size_t visits =
    1000;  ///< Periods, times, and the rows of other correlations.
inline constexpr std::size_t covariates = 100'000;
inline constexpr std::size_t correlations =
    1'000'000;  ///< Stored for one m-dependent or given matrix.
inline constexpr std::size_t sample_bytes = 2048 * megabyte;

}  // namespace geesim::limits
