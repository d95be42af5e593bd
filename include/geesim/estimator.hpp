#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "geesim/panel.hpp"

namespace geesim {

inline constexpr double not_available = std::numeric_limits<double>::quiet_NaN();

enum class Correlation {
  independence,
  exchangeable,
  ar1,
  unstructured,
  m_dependent,
  nested,
  by_qic,
  by_cic,
};
enum class Tuning { automatic, paper, predict };
enum class StartRule { mm, least_squares };
enum class Leverage { automatic, on, off };
enum class Covariance { corrected, sandwich, model, kc, fg, mbn };
enum class Lag { time, visit };
enum class Selector { stepwise, smooth_threshold, scad };
enum class Inference { selected, debiased };
enum class DegreesOfFreedom { normal, subjects, satterthwaite };
enum class Criterion { ebic, cv };

/// A value under `options` in a study. Whatever reads as a number is one.
using OptionValue = std::variant<double, std::string>;

/// What a study's estimator entry, or `geesim fit`, asks of a method.
struct EstimatorOptions {
  std::string method = "rtgee";
  Correlation correlation = Correlation::exchangeable;
  Tuning tuning = Tuning::automatic;
  std::optional<double> lambda;    ///< Fixes λ; 0 selects nothing away.
  std::optional<double> constant;  ///< Fixes the score's constant.
  std::optional<double> scale;     ///< Fixes φ.
  StartRule start = StartRule::mm;
  Leverage leverage = Leverage::automatic;
  std::optional<Covariance> covariance;  ///< By default corrected, or sandwich under paper tuning.
  Lag lag = Lag::time;
  std::vector<std::string> keep;  ///< Names of terms that are exempt from selection.
  std::optional<Link> link;       ///< In place of the panel's. The estimator sees it in the panel.
  std::optional<std::size_t> order;        ///< Of an m-dependent correlation; 1 if unset.
  std::map<std::string, OptionValue> own;  ///< The entry's `options`, for a method of one's own.
  std::optional<Selector> selector;        ///< In place of the one that `tuning` names.
  Inference inference = Inference::selected;
  std::optional<double> fdr;              ///< Selects at this false discovery rate.
  std::optional<DegreesOfFreedom> df;     ///< By default those that suit the covariance.
  Criterion criterion = Criterion::ebic;  ///< By which `pgee` chooses its λ.
  std::string dropout_model;              ///< The terms of a logistic model of leaving the study.
  std::vector<std::string> without;       ///< Names of safeguards that are turned off.

  /// One of `own`, or the fallback if the study leaves it out. They throw an InputError if there is
  /// neither, and `number` does if the value is text.
  [[nodiscard]] double number(const std::string& name, std::optional<double> fallback = {}) const;
  [[nodiscard]] std::string text(const std::string& name,
                                 std::optional<std::string> fallback = {}) const;
};

/// Result files store these numbers, so they never change.
enum class FitStatus : std::uint8_t {
  converged = 0,
  not_converged = 1,
  singular = 2,    ///< The data do not determine the coefficients.
  degenerate = 3,  ///< The residuals have no spread, or the means left the family's range.
  error = 4,       ///< The estimator threw, or an external one crashed or answered wrongly.
  timed_out = 5,
};

struct Coefficient {
  std::size_t term = 0;  ///< Position in Panel::terms.
  double estimate = 0;
  double se = not_available;
  /// Of the t law of (estimate − truth) / se, for intervals and tests. Infinite for the normal law.
  double df = std::numeric_limits<double>::infinity();
  /// False for a term that was estimated but not chosen, such as a control of a kept term.
  bool selected = true;
};

/// An estimator's answer. It starts out as failed.
struct Fit {
  FitStatus status = FitStatus::error;
  std::string message;                    ///< Why it failed.
  std::vector<Coefficient> coefficients;  ///< The model's terms, in rising order; the rest are 0.
  double lambda = not_available;
  double constant = not_available;
  int iterations = 0;        ///< Over all the models that tuning tried.
  std::optional<Link> link;  ///< Set by geesim, where the options replaced the panel's.

  /// Empty, or an estimate of every term that allows for the selection. Intervals and tests then
  /// use these, while predictions and the selection are those of `coefficients`.
  std::vector<Coefficient> debiased;
  /// Of `for_inference()`, row after row. It may be empty unless the problem wants it.
  std::vector<double> covariance;
  std::map<std::string, OptionValue> extras;  ///< Named numbers or words, such as `phi`.
  std::vector<std::string> safeguards;        ///< The names of those that acted.

  [[nodiscard]] const std::vector<Coefficient>& for_inference() const {
    return debiased.empty() ? coefficients : debiased;
  }
};

class Workspace;
struct FitDetails;

/// One data set, as an estimator sees it.
struct Problem {
  const Panel& panel;
  Workspace& workspace;  ///< Work that the built-in estimators share. Others ignore it.
  std::span<const double> true_coefficients;  ///< For oracles. Empty for real data.
  std::uint64_t seed = 0;                     ///< For estimators that draw random numbers.
  FitDetails* details = nullptr;              ///< If set, built-in estimators describe their fit.
  bool wants_covariance = false;              ///< Whether Fit::covariance will be read.
};

/// Each thread has its own instance. A fit must depend on the problem alone, not on earlier fits.
class Estimator {
 public:
  virtual ~Estimator() = default;
  virtual Fit fit(const Problem& problem) = 0;
};

/// An entry of the registry.
struct Method {
  std::string name;     ///< As studies write it: "rtgee".
  std::string label;    ///< As tables print it: "RTGEE".
  std::string summary;  ///< One line for `geesim list`.
  /// Throws an InputError for options that the method cannot honour.
  std::function<std::unique_ptr<Estimator>(const EstimatorOptions&)> make;
};

/// Adds a method, before any study is read. Throws std::invalid_argument if its name is taken.
void register_method(Method method);

}  // namespace geesim
