#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "outputs/format/grid.hpp"
#include "outputs/results.hpp"

// The names and digits that tables, figures and the report have in common.

namespace geesim {

/// As the paper writes it: "EXC", "AR(1)", "R_un". Empty stays empty.
GridCell correlation_label(const std::string& correlation);

/// "β1" for x1 and "β0" for the intercept, unless some term or test of the study has a name.
GridCell term_label(const Results& results, const std::string& term);

/// "A, B and C", or of many the first few "and 5 others".
std::string in_a_sentence(std::vector<std::string> names, std::size_t most = 4);

/// Empty for a method of the user's own that states none.
std::string stated_correlation(const EstimatorOutline& estimator);
std::string stated_tuning(const EstimatorOutline& estimator);

/// Its label, without the settings that it does not state.
std::string stated_label(const EstimatorOutline& estimator);

/// Whether any estimator chooses among the terms, so that measures of selection mean something.
bool selects_terms(const Results& results);

/// Whether it is one of the studies of Fu, Li and Wang.
bool is_of_paper(const Results& results);

/// The study's title, or its name if it has none.
const std::string& title_of(const Results& results);

/// In order of appearance.
std::vector<std::string> levels_of(const Results& results, std::size_t factor);

/// A factor's name in words: "contamination fraction" for the key contamination.1.fraction.
std::string factor_words(const Results& results, std::size_t factor);

/// The same as a heading: "Contamination fraction".
std::string factor_heading(const Results& results, std::size_t factor);

/// "subjects = 200", or "Case 1" where the level names its factor.
std::string level_label(const std::string& factor, const std::string& level);

/// "Case 1, subjects = 200". Empty for a study with no factors.
std::string cell_label(const Results& results, const CellResults& cell,
                       std::optional<std::size_t> without_factor = {});

/// The estimator's method, or its whole label if the method, correlation and tuning leave it
/// ambiguous within the cell.
std::string method_label(const CellResults& cell, std::size_t estimator);

/// Which of the working correlation and the tuning rule differ among the estimators of some cell.
struct Settings {
  explicit Settings(const Results& results);

  /// What tells an estimator from others of its method: "EXC", "EXC, auto" or "".
  [[nodiscard]] std::string of(const EstimatorOutline& estimator,
                               std::string_view separator = ", ") const;
  /// What tells an estimator from all others of its cell: "RTGEE, EXC".
  [[nodiscard]] std::string name_of(const CellResults& cell, std::size_t estimator) const;

  bool correlation_varies;
  bool tuning_varies;
};

/// The cell's estimators as the paper lists them: those of one working correlation together.
std::vector<std::size_t> paper_order(const CellResults& cell);

/// The distinct values of one property over all of a study's estimators, in order of appearance.
std::vector<std::string> distinct(const Results& results, std::string EstimatorOutline::*property);

/// The position of a name, which is appended if it is new.
std::size_t position_in(std::vector<std::string>& names, const std::string& name);

/// A summary with no value if there is no such one.
Summary find_summary(const CellResults& cell, std::size_t estimator, std::string_view metric,
                     std::string_view term = "");

std::size_t failed_fits(const Results& results);

/// Of a term or a test. Not available if the cell has no such one.
double true_value(const CellOutline& cell, const std::string& term);

/// The study's test of that name, or null.
const StudyTest* find_test(const Results& results, const std::string& name);

/// Whether the metric applies to a term or test. A joint test has only its rate of rejection.
bool applies_to(const Metric& metric, const Results& results, const std::string& term);

/// The level at which a term or a test is tested.
double level_of(const Results& results, const std::string& term);

/// What the study asks about: its tests, and then the terms that it reports.
std::vector<std::string> asked_terms(const Results& results);

/// All that has per-term metrics in some cell: those, and then the other true non-zeros.
std::vector<std::string> measured_terms(const Results& results);

/// "SGEE", or the methods of the references that the study names.
std::string reference_name(const Results& results);

/// The metric's meaning, with the reference's name in it.
std::string meaning_of(const Metric& metric, const Results& results);

/// "This run is partial: ...", or "" if every planned fit is stored.
std::string partial_notice(const Results& results);

/// Prints a column of one metric with the same decimals throughout: the paper's, or more where its
/// values are small or rest on many replicates.
class MetricFormat {
 public:
  /// `decimals`, if given, holds whatever the values are.
  explicit MetricFormat(const Metric& metric, std::optional<int> decimals = {});

  /// Call it with every value of the column before printing any.
  void make_room(double value, std::size_t replicates);

  [[nodiscard]] std::string value(double value) const;
  [[nodiscard]] std::string error(double mcse) const;

 private:
  Metric::Kind kind_;
  bool is_size_;  ///< It is positive and in the units of the data, so it may be very small.
  bool is_fixed_;
  int decimals_;
};

/// With room for all of the study's values.
MetricFormat format_of(const Results& results, const Metric& metric,
                       std::optional<int> decimals = {});

}  // namespace geesim
