#include "inference/few_subjects.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "families/family.hpp"

namespace geesim {
namespace {

/// The square root of each row's information, (∂μ/∂η)² w / v(μ).
Vector root_information(const Fit& fit, const Panel& panel) {
  const LinkKind& link = link_of(panel.family, fit.link ? fit.link : panel.link);
  std::vector<double> mean(panel.rows());
  std::vector<double> predictor = panel.offset;
  predictor.resize(panel.rows());
  for (const Coefficient& c : fit.coefficients) {
    const std::span<const double> x = panel.column(c.term);
    for (std::size_t row = 0; row < x.size(); ++row) predictor[row] += c.estimate * x[row];
  }
  Vector slope(std::ssize(mean));
  Vector variance(std::ssize(mean));
  link.invert(predictor, mean, {slope.data(), mean.size()});
  kind_of(panel.family).variance(mean, {variance.data(), mean.size()});
  for (const auto* sizes : {&panel.weight, &panel.trials, &panel.sampling_weight}) {
    for (Index row = 0; row < std::ssize(*sizes); ++row) variance[row] /= (*sizes)[row];
  }
  return slope.cwiseQuotient(variance.cwiseSqrt());
}

/// The fit's correlation, taken as exchangeable: it only decides how subjects of unequal size
/// count.
double common_correlation(const Fit& fit) {
  const auto alpha = fit.extras.find("alpha");
  const double* value = alpha == fit.extras.end() ? nullptr : std::get_if<double>(&alpha->second);
  return value != nullptr && *value > 0 && *value < 1 ? *value : 0;
}

/// X̃, with X̃ᵢᵀX̃ᵢ the information of subject i, up to a factor.
Matrix whitened_design(const std::set<std::size_t>& terms, const Fit& fit, const Panel& panel) {
  const Vector root = root_information(fit, panel);
  Matrix design(root.size(), std::ssize(terms));
  Index column = 0;
  for (const std::size_t term : terms) {
    design.col(column++) = root.cwiseProduct(Vector::Map(panel.column(term).data(), root.size()));
  }
  const double alpha = common_correlation(fit);
  for (std::size_t i = 0; alpha > 0 && i < panel.subjects(); ++i) {
    const auto rows = static_cast<Index>(panel.first_row[i + 1] - panel.first_row[i]);
    auto own = design.middleRows(static_cast<Index>(panel.first_row[i]), rows);
    const double kept = std::sqrt((1 - alpha) / (1 + static_cast<double>(rows - 1) * alpha));
    own.rowwise() -= ((1 - kept) * own.colwise().mean()).eval();
  }
  return design;
}

}  // namespace

bool rests_on_subjects(double df, const Panel& panel, const EstimatorOptions& options) {
  if (!(df < static_cast<double>(panel.subjects()))) return false;
  return options.df != DegreesOfFreedom::subjects && options.covariance != Covariance::model;
}

// Under the working model, with S = X̃ᵀX̃ and Wᵢ = X̃ᵢ S⁻¹ Lᵀ, subject i adds Vᵢ = WᵢᵀWᵢ to the
// covariance of the q contrasts. Its leverage on them is hᵢ = tr(Wᵢᵀ X̃ᵢ S⁻¹ X̃ᵢᵀ Wᵢ) / tr Vᵢ.
// Fitting shrinks its share of a sandwich by 1 − hᵢ, and Mancl and DeRouen's correction divides
// that by (1 − hᵢ)². So its share is expected to be Eᵢ = Vᵢ / (1 − hᵢ) under that correction, and
// is taken as Vᵢ under any other. With Ω = Σ Eᵢ and Dᵢ = Ω⁻¹ Eᵢ, the Wishart law with the same
// total variance (Pustejovsky and Tipton 2018) has
//
//     η = q (q + 1) / Σ [tr(Dᵢ²) + (tr Dᵢ)²] / (1 − hᵢ),
//
// and Wald's statistic is too small by the factor q / tr(Ω⁻¹ Σ Vᵢ). One leverage for each subject
// stands in for their sums over all pairs of subjects. That takes linear time, and is exact for
// groups of like subjects. A subject that alone decides a contrast counts as one of two.
WishartLaw law_of_sandwich(const Matrix& weights, std::span<const std::size_t> terms,
                           const Fit& fit, const Panel& panel, const EstimatorOptions& options) {
  std::set<std::size_t> model(terms.begin(), terms.end());
  for (const Coefficient& c : fit.coefficients) model.insert(c.term);
  const Matrix design = whitened_design(model, fit, panel);
  Matrix bread;
  gram(columns_of(design), {}, bread);
  if (!invert(bread)) return {};
  Matrix directions = Matrix::Zero(bread.rows(), weights.rows());
  for (Index k = 0; k < weights.cols(); ++k) {
    const Index column = std::distance(model.begin(), model.find(terms[k]));
    directions += bread.col(column) * weights.col(k).transpose();
  }
  const Matrix effects = design * directions;
  const Matrix covariance = effects.transpose() * effects;
  Matrix precision = covariance;
  if (!invert(precision)) return {};

  const bool overshoots =
      is_built_in(options.method) && covariance_of(options) == Covariance::corrected;
  const auto rows_of = [&](const Matrix& matrix, std::size_t i) {
    return matrix.middleRows(static_cast<Index>(panel.first_row[i]),
                             static_cast<Index>(panel.first_row[i + 1] - panel.first_row[i]));
  };
  std::vector<double> unfitted(panel.subjects());  // 1 − hᵢ
  Matrix expected = Matrix::Zero(weights.rows(), weights.rows());
  Matrix share;
  Matrix pull;
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    share.noalias() = rows_of(effects, i).transpose() * rows_of(effects, i);
    pull.noalias() = rows_of(design, i).transpose() * rows_of(effects, i);
    const double size = share.cwiseProduct(precision).sum();
    const double fitted = pull.cwiseProduct((rows_of(design, i) * bread).transpose() *
                                            (rows_of(effects, i) * precision))
                              .sum();
    unfitted[i] = size > 0 ? std::clamp(1 - fitted / size, 0.5, 1.0) : 1;
    expected += share / (overshoots ? unfitted[i] : 1);
  }
  if (!invert(expected)) return {};
  double spread = 0;
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    pull.noalias() = rows_of(effects, i) * expected / (overshoots ? unfitted[i] : 1);
    share.noalias() = pull.transpose() * rows_of(effects, i);
    spread +=
        (share.cwiseProduct(share.transpose()).sum() + share.trace() * share.trace()) / unfitted[i];
  }
  const auto size = static_cast<double>(weights.rows());
  return {std::min(size * (size + 1) / spread, static_cast<double>(panel.subjects() - 1)),
          size / expected.cwiseProduct(covariance).sum()};
}

}  // namespace geesim
