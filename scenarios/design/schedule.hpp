#pragma once

#include <cstddef>
#include <vector>

#include "scenarios/design/description.hpp"
#include "scenarios/laws/random.hpp"
#include "scenarios/study/study.hpp"
#include "scenarios/yaml/setting.hpp"

namespace geesim {

/// Who is seen when. Data are drawn for every planned visit, and the visits that do not take place
/// are removed last, so the lags between those that remain are true.
struct Schedule {
  std::size_t subjects = 0;
  std::size_t least_visits = 0;
  std::size_t most_visits = 0;
  double missed = 0;   ///< The chance of missing a visit after the first.
  double dropout = 0;  ///< The chance of leaving before a visit, where the last response is 0.
  double dropout_slope = 0;  ///< Of its logit, on the last observed response.

  /// The keys subjects, visits, missed_visits and dropout.
  static std::vector<yaml::Key> keys();
  static Schedule read(const yaml::Setting& design, DesignDescription& description);

  [[nodiscard]] double mean_rows() const;
  /// The last visit at which one subject or more is expected.
  [[nodiscard]] std::size_t visits_reached() const;

  /// Draws the number of planned visits of each subject.
  void plan(const Streams& streams, std::vector<std::size_t>& first_row) const;
  void remove_absences(const Streams& streams, Sample& sample) const;

 private:
  /// The chance that a subject is seen at each visit.
  [[nodiscard]] std::vector<double> attendance() const;
};

}  // namespace geesim
