#include "estimators/sandwich.hpp"

namespace geesim {

bool Sandwich::compute(Equation& equation, const Model& model, Covariance kind) {
  equation.information(model.terms, bread_);
  bread_.transposeInPlace();
  if (!invert(bread_)) return false;

  equation.subject_scores(model.terms, scores_);
  influence_.resize(scores_.rows(), scores_.count());
  kernels().mix(scores_.all(), columns_of(bread_), influence_[0]);
  if (kind == Covariance::corrected) leave_each_out(equation, model.terms);
  gram(influence_.all(), nullptr, covariance_);
  return true;
}

/// (S − S_i)⁻¹ U_i = Σ_k (S⁻¹ S_i)^k S⁻¹ U_i, summed for all subjects at once. The terms shrink by
/// the subject's leverage. If one subject alone determines a coefficient they do not, and the limit
/// on their number keeps the sum finite.
void Sandwich::leave_each_out(Equation& equation, const Terms& terms) {
  constexpr int most_terms = 50;
  constexpr double negligible = 1e-10;  // Of a squared influence.
  const std::size_t subjects = influence_.rows();
  const double one = 1;

  correction_.resize(subjects, terms.size());
  bool finished = false;
  for (int k = 0; k < most_terms && !finished; ++k) {
    equation.subject_information_times(terms, k == 0 ? influence_ : correction_, scores_);
    kernels().mix(scores_.all(), columns_of(bread_), correction_[0]);
    finished = true;
    for (std::size_t j = 0; j < terms.size(); ++j) {
      kernels().combine(influence_[j], {correction_[j], subjects, 1}, &one, influence_[j]);
      finished &= dot(correction_[j], correction_[j], subjects) <=
                  negligible * dot(influence_[j], influence_[j], subjects);
    }
  }

  factor_.assign(subjects, 1);
  equation.correlation().allow_for_estimation(factor_.data());
  for (std::size_t j = 0; j < terms.size(); ++j) {
    multiply(influence_[j], factor_.data(), subjects, influence_[j]);
  }
}

}  // namespace geesim
