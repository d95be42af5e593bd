// An M-estimate has the variance V(c) = E ψ² / (E ψ′)², in units of the scale (Huber 1964). A small
// constant can lower it, but also moves the estimate from the mean towards the mode wherever the
// errors are not as assumed. So the rule takes the largest constant that is about as efficient as
// any: the largest with
//
//     V(c) ≤ (1 + 3 / √N) max(1, min V)
//
// No constant is believed to beat 1, the variance of the mean of normal errors, since ties would
// make the smallest look best.

#include <algorithm>
#include <cmath>

#include "estimators/recipe.hpp"

namespace geesim {
namespace {

constexpr double chance_in_variance = 3;

/// Where E ψ comes from a family's law, a wrong law biases the fit. The score's gentle constant all
/// but removes that, and is worth this much more variance than the largest of the others.
constexpr double worth_of_no_bias = 1.25;

/// Each row counts by its information, and in its own spread.
class ScoreVariance {
 public:
  ScoreVariance(Fitting& fitting, Residuals& residuals)
      : equation_(fitting.solver.equation), residuals_(residuals), share_(fitting.leverage_weight) {
    share_.resize(fitting.data.rows(), 1);
    if (!residuals.sensitivity.empty()) {
      set_rows(
          share_, [](double w, double root) { return w * root * root; }, share_,
          residuals.sensitivity);
    }
    share_of_square_ = share_;
    if (const ConstSpan spread = fitting.specification.spread; !spread.empty()) {
      set_rows(
          share_of_square_, [](double w, double s) { return w / (s * s); }, share_, spread);
    }
  }

  double operator()(double constant) {
    equation_.score(constant, residuals_);
    const double slope = std::max(dot(residuals_.slope, share_), 0.0);
    return sum_of_squares(residuals_.psi, share_of_square_) * sum(share_) / (slope * slope);
  }

 private:
  Equation& equation_;
  Residuals& residuals_;
  Buffer share_;
  Buffer share_of_square_;
};

double largest_efficient_constant(Fitting& fitting, Residuals& residuals) {
  const Score& score = *fitting.recipe.score;
  // A given scale vouches for the law.
  const bool may_be_gentle = fitting.solver.equation.knows_law() && !fitting.options.scale;
  if (score.constants.size() == 1 && !may_be_gentle) return score.constants.front();

  ScoreVariance variance(fitting, residuals);
  std::vector<double> variances(score.constants.size());
  variances.back() = variance(score.constants.back());
  if (may_be_gentle &&
      variance(score.gentle_constant) <= worth_of_no_bias * std::max(variances.back(), 1.0))
    return score.gentle_constant;

  const double margin =
      1 + chance_in_variance / std::sqrt(static_cast<double>(fitting.data.rows()));
  if (variances.back() <= margin) return score.constants.back();
  std::transform(score.constants.begin(), score.constants.end() - 1, variances.begin(),
                 std::ref(variance));
  const double enough = margin * std::max(std::ranges::min(variances), 1.0);
  std::size_t k = variances.size() - 1;
  while (k > 0 && !(variances[k] <= enough)) --k;
  return score.constants[k];
}

}  // namespace

extern const ConstantRule largest_efficient{
    .choose = largest_efficient_constant,
    .finish = [](Fitting& fitting, Model model) { return fitting.fit(std::move(model)); }};

}  // namespace geesim
