#pragma once

#include <memory>

#include "estimators/correlations/working_correlation.hpp"
#include "numerics/matrix.hpp"

namespace geesim {

struct Fitting;

/// Inverse probabilities that multiply the score, and leave the residuals, φ and R alone.
struct Sampling {
  /// For each row, in the RowOrder. They are scaled so that Σ w² = Σ w, which no estimate or
  /// sandwich notices, and which keeps Cov(U) near S as it is without weights.
  Buffer weight;
  /// Σ w² / Σ w of each subject: about how many times Cov(U_i) exceeds S_i.
  Buffer subject_weight;
  bool varies_within = false;  ///< Some subject's rows differ in weight.
  /// Subjects × r orthonormal columns that span the scores of the model that gave the weights.
  Matrix model_scores;
  std::vector<std::string> notes;

  /// Estimated weights give a smaller variance than known ones (Robins, Rotnitzky and Zhao 1995):
  /// each U_i is replaced by its residual from a regression on the model's scores.
  void allow_for_estimation(ColumnBuffer& subject_scores) const;
};

/// The panel's sampling weights, times those of the options' dropout model. Null if there are none.
/// Throws an InputError.
std::shared_ptr<const Sampling> sampling_of(const Problem& problem,
                                            const EstimatorOptions& options);

/// The starts are shared, and know no sampling weights. This moves the fitting's start to the
/// nearest root of its weighted equation under independence.
void weigh_start(Fitting& fitting);

/// The structure, with the sampling weights of its rows in V⁻¹.
std::unique_ptr<WorkingCorrelation> make_sampled(const CorrelationKind& kind);

}  // namespace geesim
