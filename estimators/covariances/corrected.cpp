// The plain sandwich is too small in small samples, because each subject has drawn the fit towards
// itself. Mancl and DeRouen (2001) take δ_i = (S − S_i)⁻¹ U_i, the one-step effect of leaving the
// subject out.

#include "estimators/covariances/covariance.hpp"

namespace geesim {
namespace {

/// Sets `scores` to S (S − S_i)⁻¹ U_i = Σ_k (S_i S⁻¹)^k U_i, summed for all subjects at once, and
/// returns whether the sum converged.
bool leave_each_out(const SandwichParts& parts, ColumnBuffer& scores) {
  constexpr int most_terms = 50;
  constexpr double negligible = 1e-10;  // Of a squared influence.
  parts.at.subject_scores(parts.terms, scores);
  ColumnBuffer influence;
  ColumnBuffer correction;
  Vector size(std::ssize(parts.terms));
  Vector first_size;
  for (int k = 0; k < most_terms; ++k) {
    multiply(k == 0 ? scores : correction, parts.bread, influence);
    for (Index j = 0; j < size.size(); ++j) size[j] = sum_of_squares(influence[j]);
    if (k == 0) first_size = size;
    if ((size.array() <= negligible * first_size.array()).all()) return true;
    parts.derivative.by_subject_times(parts.terms, influence, correction);
    for (Index j = 0; j < size.size(); ++j) add_multiple(scores[j], 1, correction[j]);
  }
  return (size.array() < first_size.array()).all();
}

Variances mancl_derouen(const SandwichParts& parts) {
  ColumnBuffer scores;
  if (parts.slope == Slope::secant || !leave_each_out(parts, scores)) {
    const auto steadier = sandwich_parts(parts.at, parts.terms, Slope::mean);
    leave_each_out(steadier ? *steadier : parts, scores);
  }
  Buffer factor(scores.rows(), 1);
  parts.at.correlation->allow_for_estimation(factor);
  for (std::size_t j = 0; j < scores.count(); ++j) multiply(scores[j], factor, scores[j]);

  Variances variances = parts.sandwich_of(std::move(scores));
  allow_for_few_subjects(parts, variances);
  return variances;
}

}  // namespace

extern const CovarianceKind corrected_sandwich{.id = Covariance::corrected,
                                               .name = "corrected",
                                               .help = "for small samples, after Mancl and DeRouen",
                                               .estimate = mancl_derouen,
                                               .df = DegreesOfFreedom::satterthwaite};

}  // namespace geesim
