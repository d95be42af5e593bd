#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "inference/cross_validation.hpp"
#include "inference/plain_comparison.hpp"
#include "panel/dataset.hpp"

namespace geesim {

/// The answer to a contrast that a user asked for.
struct ContrastEstimate {
  std::string name;
  std::string text;
  TermEstimate value;
  double size = usual_size;
  Side side = Side::two_sided;
  std::vector<std::size_t> dropped;  ///< Its terms that count as 0.
};

/// One estimator's fit of a user's data: all that `geesim fit` prints and draws.
struct DataFit {
  EstimatorOptions options;  ///< `keep` holds names of terms.
  Fit fit;
  FitDetails details;
  std::vector<TermEstimate>
      terms;                   ///< One for each of the panel's terms; debiased if the fit's are.
  std::vector<double> fitted;  ///< The mean of each row, offset included.
  double seconds = 0;          ///< For the fit, with its start.
  std::vector<JointTest> tests;
  std::vector<ContrastEstimate> contrasts;
  bool doubts_weights = false;     ///< The residuals contradict the prior weights as variances.
  bool follows_selection = false;  ///< The method was free to drop a term.
  std::optional<CrossValidation> cv;
  std::optional<PlainComparison> plain;

  [[nodiscard]] bool converged() const { return fit.status == FitStatus::converged; }

  [[nodiscard]] bool is_for_prediction() const;

  /// What selected the terms; empty if nothing did.
  [[nodiscard]] std::string selector() const;

  /// Whether the kept terms' estimates and tests allow for the selection.
  [[nodiscard]] bool protects_kept_terms() const;

  /// The working correlation, or the one that a criterion chose.
  [[nodiscard]] Correlation correlation() const;

  /// A row's residual weight times its leverage weight: 1 if the row counts in full.
  [[nodiscard]] double weight(std::size_t row) const;
};

/// The options, with what this estimator needs of the data: its link, the columns that it keeps,
/// those of its model of dropout, and periods for a nested correlation.
DataOptions for_estimator(DataOptions data, const EstimatorOptions& estimator);

/// Throws an InputError that names the columns if some are combinations of others.
void refuse_aliases(const Dataset& data);

/// Throws an InputError if the estimator cannot fit data of this size and layout.
void refuse_size(const Dataset& data, const EstimatorOptions& options);

/// `options.keep` may name columns or terms. Throws an InputError for options that cannot be
/// honoured; a fit that fails is returned with its status.
DataFit fit_dataset(const Dataset& data, EstimatorOptions options);

/// The same in about half the memory, if the design is large. That is then changed by rounding.
DataFit fit_dataset_in_place(Dataset& data, EstimatorOptions options);

/// The rows with the smallest weights, at most `count` of them, and none that counts in full.
std::vector<std::size_t> most_downweighted(const DataFit& result, std::size_t count);

/// The subject that a row of the panel belongs to.
std::size_t subject_of(const Panel& panel, std::size_t row);

}  // namespace geesim
