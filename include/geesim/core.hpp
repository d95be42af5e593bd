#pragma once

// Fits longitudinal data as `geesim fit` does, for programs in C++ and the packages for R and
// Python. Link geesim::core; docs/library.md has an example.
//
// Nothing here prints, handles a signal or changes the process, and any function may be called from
// several threads at once. Bad input throws an InputError. Matrices lie column after column, and a
// number that is missing or not available is a NaN.

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "geesim/error.hpp"
#include "geesim/estimator.hpp"
#include "geesim/panel.hpp"

namespace geesim::core {

/// Named columns of one length, with the rows in any order. Rows that lack a value which the model
/// needs are dropped, with a note. A column with levels is a factor, whose reference is the first.
struct Frame {
  std::vector<Variate> columns;
  /// What messages call the rows, in rising order. Empty for 1, 2, ...
  std::vector<std::size_t> row_numbers;
  /// The columns whose levels are plain text, in no order of their own. They are read as a file's
  /// cells are, so they may hold numbers or dates, and their labels are sorted.
  std::vector<std::string> texts;
};

/// A model matrix that the caller has built: a row of finite values for each row of a frame.
struct Design {
  std::vector<Term> terms;
  std::vector<double> values;
};

/// Options by the names that studies give them, as in {{"subject", "id"}, {"method", "gee"}}. A
/// list, such as `keep`, gains an item each time that it is named.
using Settings = std::vector<std::pair<std::string, std::string>>;

struct SettingInfo {
  std::string name;
  std::string help;
  std::vector<std::string> choices;  ///< Empty unless it is a choice.
  bool is_list = false;
  bool is_of_data = false;  ///< It says how columns become a panel, and is not the estimator's.
};

/// Every setting that there is.
std::vector<SettingInfo> known_settings();

/// How a fit runs. None of it changes the estimates.
struct Control {
  /// Asked often, and only on the calling thread. Once it says true, the fit throws Interrupted.
  std::function<bool()> is_interrupted;
  int threads = 1;                  ///< For very large data; 0 for every core.
  bool compares_with_plain = true;  ///< Notes where a robust fit and plain GEE disagree.
};

/// A coefficient, a contrast or a prediction, with Wald's interval and test of 0.
struct Estimate {
  double estimate = not_available;
  double se = not_available;
  double df = not_available;  ///< Of its t law; infinite for the normal law.
  double lower = not_available;
  double upper = not_available;
  double statistic = not_available;
  double p_value = not_available;
};

/// Wald's test that several contrasts are all 0.
struct Test {
  std::string name;
  std::size_t df = 0;
  double statistic = not_available;       ///< On the scale of χ².
  double denominator_df = not_available;  ///< Of its F law; infinite if it is taken to be χ².
  double p_value = not_available;
};

struct Fitted;

/// What answers contrasts, tests and predictions after a fit. Copies share their numbers.
///
/// A selection leaves some terms unestimated. The answers take the selected model as given: such a
/// term counts as 0, and whatever rests on such terms alone has no standard error. Under
/// `inference: debiased` every term is estimated, and only a prediction's value is the selected
/// model's.
class Model {
 public:
  Model() = default;  ///< Of a fit with no estimates. It throws an InputError when it is asked.
  explicit Model(std::shared_ptr<const Fitted> fitted) : fitted_(std::move(fitted)) {}

  /// The model as bytes, the panel included, for saving a fit in R or Python.
  [[nodiscard]] std::string save() const;
  static Model load(std::string_view bytes);

  [[nodiscard]] std::vector<double> covariance() const;

  /// Σ weight × term, for each row of a matrix with a column for every term.
  [[nodiscard]] std::vector<Estimate> contrasts(std::span<const double> weights,
                                                double level = 0.95) const;

  /// The test that those contrasts are all 0. It leaves out the rows that add nothing.
  [[nodiscard]] Test test(std::span<const double> weights) const;

  enum class Scale { link, response };

  /// The linear predictor or the mean of each row of a model matrix. A mean's interval is the
  /// predictor's, transformed, and its standard error is by the delta method. The degrees of
  /// freedom are the least of the row's terms', and there is no test.
  [[nodiscard]] std::vector<Estimate> predict(std::span<const double> design,
                                              std::span<const double> offset = {},
                                              Scale scale = Scale::response,
                                              double level = 0.95) const;

 private:
  [[nodiscard]] const Fitted& fitted() const;

  std::shared_ptr<const Fitted> fitted_;
};

/// One value for each row of the data, in their order, and NaN for a row that was dropped.
struct Rows {
  std::vector<double> response;      ///< With totals, the share of successes.
  std::vector<double> fitted;        ///< The mean, offset included.
  std::vector<double> pearson;       ///< (y − μ) / √(v(μ) / (prior weight × total)).
  std::vector<double> standardised;  ///< The residual that the robust score sees.
  std::vector<double> weight;        ///< From 0, for a row that was set aside, to 1.
};

/// New rows as a formula's model matrix. A row that lacks a value holds NaNs.
struct NewRows {
  std::vector<double> design;
  std::vector<double> offset;  ///< Empty if there is none.
};

struct Result {
  /// Unless it is `converged`, the numbers are the last iterates, or missing, and no estimates.
  FitStatus status = FitStatus::error;
  std::string failure;  ///< Why, in that case.

  Model model;
  std::vector<Term> terms;
  /// For each term, at 95%. One that was not estimated has the estimate 0, and nothing else.
  std::vector<Estimate> table;
  std::vector<bool> selected;
  std::vector<bool> estimated;       ///< The selected terms, their controls, or all if debiased.
  std::vector<double> coefficients;  ///< Those that predict: the table's, unless that is debiased.
  std::vector<Test> tests;           ///< The joint tests of `geesim fit`.
  Rows rows;

  std::size_t subjects = 0;
  std::size_t observations = 0;
  int iterations = 0;
  /// Words: method, label, family, link, correlation, tuning, selector, covariance, inference, and
  /// ratio (what exp(coefficient) is, or empty). Numbers: scale, alpha, lambda, constant, qic, cic.
  std::map<std::string, OptionValue> facts;
  std::map<std::string, OptionValue> extras;  ///< Those of the estimator.

  std::vector<std::string> notes;     ///< How the data and the settings were taken.
  std::vector<std::string> warnings;  ///< What casts doubt on the numbers.
  std::vector<std::string> safeguards;
  std::string caution;  ///< What a selection means for the intervals. Empty if there was none.

  /// For Model::predict, after a fit by a formula, and otherwise empty. Factors are matched by
  /// their labels, and poly() and the like keep their bases.
  std::function<NewRows(const Frame&)> new_rows;

  [[nodiscard]] bool converged() const { return status == FitStatus::converged; }
  [[nodiscard]] bool has_estimates() const { return !table.empty(); }

  /// Of all terms, with NaN for those that were not estimated.
  [[nodiscard]] std::vector<double> covariance() const { return model.covariance(); }
};

/// The settings name the `subject`, and give a `formula` or a `response`.
Result fit(const Frame& frame, const Settings& settings, const Control& control = {});

/// The settings name the `response`, the `subject` and any other columns with a role, such as the
/// `time` or the `offset`. `keep` names terms or their groups.
Result fit(const Frame& frame, const Design& design, const Settings& settings,
           const Control& control = {});

/// The settings are the estimator's alone.
Result fit(const Panel& panel, const Settings& settings = {}, const Control& control = {});

/// The version of the library, such as "1.1.0".
std::string version();

}  // namespace geesim::core
