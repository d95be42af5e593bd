#include "inference/wald_tests.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "families/family.hpp"
#include "numerics/quantiles.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// Measures vectors against a block of a covariance matrix.
class Mahalanobis {
 public:
  Mahalanobis(const std::vector<std::vector<double>>& covariance,
              std::span<const std::size_t> positions)
      : positions_(positions) {
    for (const std::size_t j : positions) {
      const double rest = covariance[j][j] - squared(covariance[j]);
      factor_.push_back(solved_);
      factor_.back().push_back(rest > 1e-10 * covariance[j][j] ? std::sqrt(rest) : not_available);
    }
  }

  /// xᵀ Cov⁻¹ x, of the block's entries of x; not available if the block is singular.
  double squared(const std::vector<double>& x) {
    solved_.clear();
    for (const std::vector<double>& row : factor_) {
      const double known = std::inner_product(solved_.begin(), solved_.end(), row.begin(), 0.0);
      solved_.push_back((x[positions_[solved_.size()]] - known) / row.back());
    }
    return std::inner_product(solved_.begin(), solved_.end(), solved_.begin(), 0.0);
  }

 private:
  std::span<const std::size_t> positions_;
  std::vector<std::vector<double>> factor_;  ///< Cholesky's, row by row.
  std::vector<double> solved_;
};

/// The degrees of freedom of the Wishart law that varies as much as this sum of the subjects'
/// influences does (after Pan and Wall 2002). No choice of a reference level changes them.
double wishart_df(Mahalanobis& measure, const FitDetails& details, double size) {
  double squares = 0;
  double fourths = 0;
  for (const std::vector<double>& influence : details.influence) {
    const double square = measure.squared(influence);
    squares += square;
    fourths += square * square;
  }
  const auto subjects = static_cast<double>(details.influence.size());
  const double spread = fourths * std::pow(size / squares, 2) - size / subjects;
  return std::min(size * (size + 1) / spread, subjects - 1);
}

}  // namespace

const std::vector<std::string>& side_names() {
  static const std::vector<std::string> names{"two_sided", "greater", "less"};
  return names;
}

Side read_side(std::string_view text) { return static_cast<Side>(choose(text, side_names())); }

double p_value(const Coefficient& coefficient, Side side) {
  const double statistic = coefficient.estimate / coefficient.se;
  if (!(coefficient.se > 0 && coefficient.df > 0) || std::isnan(statistic)) return not_available;
  const double tails = t_tails(coefficient.df, statistic);
  if (side == Side::two_sided) return tails;
  return (statistic > 0) == (side == Side::greater) ? tails / 2 : 1 - tails / 2;
}

TermEstimate estimate_of(const Coefficient& coefficient, double size, Side side) {
  TermEstimate term{coefficient.selected, coefficient.estimate, coefficient.se};
  if (!(term.se > 0 && coefficient.df > 0)) return term;
  const double margin = t_cut(coefficient.df, side == Side::two_sided ? size : 2 * size) * term.se;
  term.lower = side == Side::less ? -HUGE_VAL : term.estimate - margin;
  term.upper = side == Side::greater ? HUGE_VAL : term.estimate + margin;
  term.statistic = term.estimate / term.se;
  term.df = coefficient.df;
  term.p_value = p_value(coefficient, side);
  return term;
}

JointTest joint_test(const Fit& fit, const FitDetails& details,
                     std::span<const std::size_t> positions) {
  JointTest test{.df = positions.size()};
  if (details.covariance.size() != fit.coefficients.size()) return test;
  std::vector<double> estimates;
  for (const Coefficient& c : fit.coefficients) estimates.push_back(c.estimate);
  Mahalanobis measure(details.covariance, positions);
  test.statistic = measure.squared(estimates);
  if (!std::isfinite(test.statistic)) return test;

  // Hotelling's T² on ν degrees of freedom is k ν / (ν − k + 1) times F(k, ν − k + 1).
  const auto size = static_cast<double>(test.df);
  double df = fit.coefficients[positions[0]].df;
  if (std::isfinite(df) && test.df > 1) df = wishart_df(measure, details, size);
  if (!(df - size + 1 > 0)) return test;
  test.denominator_df = df - size + 1;
  test.p_value = f_tail(size, test.denominator_df, test.statistic / size * (1 - (size - 1) / df));
  return test;
}

std::string_view ratio_name(const Panel& panel) {
  const Link link = link_of(panel).id;
  if (link == Link::logit) return "odds ratio";
  if (link == Link::cloglog) return "hazard ratio";
  if (link != Link::log) return "";
  const Outcomes outcomes = kind_of(panel.family).outcomes;
  if (outcomes == Outcomes::binary) return "risk ratio";
  return outcomes == Outcomes::counts ? "rate ratio" : "mean ratio";
}

}  // namespace geesim
