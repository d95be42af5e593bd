#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "scenarios/design/description.hpp"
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
  double missed = 0;   ///< The chance of missing a visit after the first.
  double dropout = 0;  ///< The chance of leaving before a visit, where the last response is 0.
  double dropout_slope = 0;  ///< Of its logit, on the last observed response.

  /// The keys subjects, visits, missed_visits and dropout.
  static std::vector<yaml::Key> keys();
  /// `resampled` may be null.
  static Schedule read(const yaml::Setting& design, std::shared_ptr<const ResampledData> resampled,
                       DesignDescription& description);

  [[nodiscard]] std::size_t most_visits() const { return visits.most(); }
  /// Every time at which a visit can be, in order, or nothing if the times are random.
  [[nodiscard]] std::vector<double> times() const;
  /// The planned rows that a data set hardly ever passes.
  [[nodiscard]] std::size_t most_rows() const;
  [[nodiscard]] double mean_rows() const;
  /// The distinct times at which one subject or more is expected.
  [[nodiscard]] std::size_t visits_reached() const;

  /// Draws each subject's planned visits and their times.
  void plan(const Streams& streams, Sample& sample) const;
  void remove_absences(const Streams& streams, Sample& sample) const;

 private:
  /// The chance that each visit is planned for a subject.
  [[nodiscard]] std::vector<double> reach() const;
  /// The chance that a subject is seen at each visit.
  [[nodiscard]] std::vector<double> attendance() const;
};

}  // namespace geesim
