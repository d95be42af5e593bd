#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "scenarios/design/description.hpp"
#include "scenarios/design/dropout.hpp"
#include "scenarios/design/resample.hpp"
#include "scenarios/design/visits.hpp"
#include "scenarios/laws/random.hpp"
#include "scenarios/study/study.hpp"
#include "scenarios/yaml/setting.hpp"

namespace geesim {

/// Who is seen when. Data are drawn for every planned visit, and the visits that do not take place
/// are removed last, so the lags between those that remain are true.
struct Schedule {
  std::size_t subjects = 0;
  Visits visits;
  /// If set, a subject has no more visits than the one of this file that it copies, and has its
  /// times if the file gives any.
  std::shared_ptr<const ResampledData> source;
  double missed = 0;  ///< The chance of missing a visit after the first.
  Dropout dropout;
  double staying = 1;  ///< The share of the rows that a formula for dropout is expected to leave.

  /// The keys subjects, visits, missed_visits and dropout.
  static std::vector<yaml::Key> keys();
  /// `resampled` may be null.
  static Schedule read(const yaml::Setting& design, std::shared_ptr<const ResampledData> resampled,
                       DesignDescription& description);

  [[nodiscard]] std::size_t most_visits() const { return visits.most(); }
  /// Every time at which a visit can be, in order, or nothing if the times are random.
  [[nodiscard]] std::vector<double> times() const;
  /// Each row's `time` in a finished data set, as formulas know it: under periods, its period.
  [[nodiscard]] std::vector<double> times_of(const Panel& panel) const;
  /// The planned rows that a data set hardly ever passes.
  [[nodiscard]] std::size_t most_rows() const;
  [[nodiscard]] double mean_rows() const;
  /// The distinct times at which one subject or more is expected.
  [[nodiscard]] std::size_t visits_reached() const;

  /// Draws each subject's planned visits and their times.
  void plan(const Streams& streams, Sample& sample) const;
  void remove_absences(const Streams& streams, Sample& sample) const;

 private:
  /// The rows that are planned for a subject at each visit, on average.
  [[nodiscard]] std::vector<double> reach() const;
  /// Those of them that are seen.
  [[nodiscard]] std::vector<double> attendance() const;
};

}  // namespace geesim
