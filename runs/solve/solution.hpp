#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "metrics/monte_carlo.hpp"
#include "outputs/format/grid.hpp"

#include "runs/solve/power_curve.hpp"

namespace geesim {

/// What `geesim solve` found for one estimator in one cell.
struct PowerAnswer {
  std::vector<std::string> levels;
  std::string estimator;  ///< Its label.
  std::string display;    ///< Its method, which decides its look in a figure.
  std::string name;       ///< As tables print it.
  /// "found", "always_met", "out_of_reach", "no_effect", "no_test" or "unfinished".
  std::string status;
  double value = not_available;
  double lower = not_available;
  double upper = not_available;
  double power = not_available;  ///< At the value.
  Estimate type_1_error;         ///< At the value.
  bool exceeds_level = false;
  std::size_t replicates = 0;
  std::vector<std::string> warnings;
  std::vector<Tally> tallies;                    ///< With the key's values as x.
  std::vector<std::pair<double, double>> curve;  ///< Values and their smoothed power.
};

struct PowerSolution {
  std::string title;
  std::string key;  ///< As the user named it.
  std::string test;
  double power = 0;  ///< The goal.
  std::vector<std::string> factors;
  std::vector<std::string> notes;
  std::vector<PowerAnswer> answers;

  /// "data = Effect, RTGEE".
  [[nodiscard]] std::string place_of(const PowerAnswer& answer) const;
  /// Each answer's, with its place.
  [[nodiscard]] std::vector<std::string> warnings() const;
};

/// All of it, as a result file keeps it.
std::string stored_form(const PowerSolution& solution);
/// Throws an InputError if the text is damaged.
PowerSolution solution_in(const std::string& stored);

/// A list with an entry for each answer, and the same as CSV.
std::string solution_json(const PowerSolution& solution);
std::string solution_csv(const PowerSolution& solution);

Grid solution_grid(const PowerSolution& solution);

/// "A power of 0.8 for week12 needs subjects = 128 to 172."
std::string headline_of(const PowerSolution& solution);

/// A value of the key, with the digits that the search gives it.
std::string value_text(double value);

}  // namespace geesim
