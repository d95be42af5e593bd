#include "estimators/gee/sandwich.hpp"

#include <algorithm>
#include <limits>

namespace geesim {

bool Sandwich::invert_information(Equation& equation, const Terms& terms, Equation::Slope slope,
                                  Matrix& inverse) {
  equation.information(terms, inverse, slope);
  inverse.transposeInPlace();
  return invert(inverse);
}

double Sandwich::log_generalised_variance(Equation& equation, const Model& model) {
  if (!invert_information(equation, model.terms, Equation::Slope::mean, bread_)) {
    return std::numeric_limits<double>::infinity();
  }
  equation.subject_scores(model.terms, scores_);
  multiply(scores_, bread_, influence_);
  gram(influence_.all(), {}, covariance);
  return log_determinant(covariance);
}

bool Sandwich::compute(Equation& equation, const Model& model, Covariance kind) {
  using Slope = Equation::Slope;
  const Terms& terms = model.terms;
  if (!invert_information(equation, terms, Slope::mean, mean_bread_)) return false;
  bread_ = mean_bread_;
  const bool observed =
      equation.slope_varies() && invert_information(equation, terms, Slope::observed, bread_);
  if (equation.slope_varies() && !observed &&
      !invert_information(equation, terms, Slope::secant, bread_)) {
    return false;
  }

  equation.subject_scores(terms, scores_);
  if (kind == Covariance::corrected) {
    if (!(observed && leave_each_out(equation, terms, Slope::observed, bread_))) {
      if (observed) equation.subject_scores(terms, scores_);
      leave_each_out(equation, terms, Slope::mean, mean_bread_);
    }
    factor_.assign(scores_.rows(), 1);
    equation.correlation().allow_for_estimation(factor_);
    for (std::size_t j = 0; j < terms.size(); ++j) multiply(scores_[j], factor_, scores_[j]);
  }

  const Matrix uncentre = equation.data().uncentring(terms);
  const Matrix directions = bread_.lazyProduct(uncentre);
  multiply(scores_, directions, influence_);
  gram(influence_.all(), {}, covariance);

  Vector excess;
  equation.score(terms, excess);
  if (model.penalty.size() > 0) excess -= model.penalty.cwiseProduct(model.beta);
  remaining_step = directions.transpose().lazyProduct(excess);

  model_variance =
      equation.score_dispersion() * uncentre.cwiseProduct(directions).colwise().sum().transpose();
  df.setConstant(std::ssize(terms), std::numeric_limits<double>::infinity());
  if (kind == Covariance::corrected)
    allow_for_few_subjects(equation, terms, directions, observed ? Slope::observed : Slope::mean);
  return true;
}

/// Replaces U_i by S (S − S_i)⁻¹ U_i = Σ_k (S_i S⁻¹)^k U_i, summed for all subjects at once, and
/// returns whether the sum converged. Its terms shrink by the subject's leverage, which the mean
/// slope keeps within 0 and 1, and the observed one may not. If one subject alone determines a
/// coefficient, the limit on their number keeps the sum finite.
bool Sandwich::leave_each_out(Equation& equation, const Terms& terms, Equation::Slope slope,
                              const Matrix& bread) {
  constexpr int most_terms = 50;
  constexpr double negligible = 1e-10;  // Of a squared influence.
  Vector size(std::ssize(terms));
  Vector first_size;
  for (int k = 0; k < most_terms; ++k) {
    multiply(k == 0 ? scores_ : correction_, bread, influence_);
    for (Index j = 0; j < size.size(); ++j) size[j] = sum_of_squares(influence_[j]);
    if (k == 0) first_size = size;
    if ((size.array() <= negligible * first_size.array()).all()) return true;
    equation.subject_information_times(terms, influence_, slope, correction_);
    for (std::size_t j = 0; j < terms.size(); ++j) add_multiple(scores_[j], 1, correction_[j]);
  }
  return (size.array() < first_size.array()).all();
}

/// If subject i has the share g_i of the variance that the model expects, a coefficient rests on
/// n = 1 / Σ g_i² subjects, and has n − 1 degrees of freedom, by Satterthwaite's rule. One that
/// rests on one or two subjects fits them, and their scores say nothing of its variance; so it
/// keeps at least (2 / n)² of the model's, and has the degrees of freedom of all subjects as far as
/// it does.
///
/// Likewise, where discrete responses hardly change, the scores can all be small because no event
/// happened to occur. As in Wilson's interval, the standard error is at least the effect of two
/// events, unless the model's is smaller.
void Sandwich::allow_for_few_subjects(Equation& equation, const Terms& terms,
                                      const Matrix& directions, Equation::Slope slope) {
  Vector one_event;
  equation.subject_variances(terms, directions, slope, correction_, one_event);
  subjects_behind.resize(covariance.rows());
  const auto all = static_cast<double>(correction_.rows());
  for (Index j = 0; j < covariance.rows(); ++j) {
    const double expected = sum(correction_[j]);
    const double subjects = subjects_behind[j] =
        expected > 0 ? expected * expected / sum_of_squares(correction_[j]) : all;
    const double least = std::max(4 * expected / (subjects * subjects), 4 * one_event[j]);
    covariance(j, j) = std::max(covariance(j, j), std::min(least, expected));
    df[j] = std::max(std::min(std::max(subjects - 1, 8 / subjects), all - 1), 1.0);
  }
}

}  // namespace geesim
