#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "geesim/panel.hpp"
#include "scenarios/design/description.hpp"
#include "scenarios/design/periods.hpp"
#include "scenarios/laws/law.hpp"

namespace geesim {

/// How many visits are planned for each subject, and at what times. Under periods, the sizes
/// here are those of one period.
class Visits {
 public:
  static yaml::Shape shape();

  Visits() = default;
  /// The same number for every subject, at the times 1, 2, ...
  explicit Visits(std::size_t count) : least_(count), most_(count) {}
  /// Throws an InputError.
  Visits(const yaml::Setting& setting, std::size_t subjects);

  [[nodiscard]] const Periods& periods() const { return periods_; }
  /// The most rows that are planned for a subject.
  [[nodiscard]] std::size_t most() const {
    return most_ * (periods_.count > 0 ? periods_.count : 1);
  }
  /// The least and the most in a period.
  [[nodiscard]] std::array<std::size_t, 2> range_of_members() const { return {least_, most_}; }
  /// The rows that a subject is expected to have at a first visit or period, a second, and so on.
  [[nodiscard]] std::vector<double> reach() const;
  /// The time of each visit, or nothing if the times are random.
  [[nodiscard]] std::vector<double> fixed_times() const;

  /// Says that each of these subjects has these visits.
  void describe(const std::string& subjects, DesignDescription& description) const;

  void draw_sizes(const Streams& streams, std::size_t subjects, Panel& panel) const;
  void draw_times(const Streams& streams, Panel& panel) const;

 private:
  void read_periods(const yaml::Setting& setting, std::size_t subjects);
  void read_sizes(const yaml::Setting& sizes, std::size_t subjects);
  void read_size_law(const yaml::Setting& sizes);
  void read_times(const yaml::Setting& times);
  void read_spacing(const yaml::Setting& setting);
  [[nodiscard]] std::string describe_sizes(const std::string& subjects,
                                           DesignDescription& description) const;
  [[nodiscard]] double planned_time(std::size_t visit) const;
  [[nodiscard]] double draw_gap(Random& random) const;

  Periods periods_;
  std::size_t least_ = 1;
  std::size_t most_ = 1;
  std::vector<std::size_t> sizes_;  ///< Recycled over the subjects.
  std::optional<Law> size_law_;
  std::vector<double> reach_;  ///< Under either of these.
  std::vector<double> times_;
  std::optional<Law> gaps_;
  double jitter_ = 0;
  double unit_ = 0;  ///< To which times are rounded, if it is above 0.
};

/// From the number of subjects with 1, 2, ... visits to the share with that many or more.
std::vector<double> reach_from_counts(std::vector<double> counts);

}  // namespace geesim
