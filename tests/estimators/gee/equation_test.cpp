#include <doctest/doctest.h>

#include <numbers>

#include "estimators/details.hpp"
#include "estimators/workspace.hpp"
#include "tests/estimators/panels.hpp"

namespace geesim {
namespace {

using doctest::Approx;
using namespace testing;

PsiAndSlope score_at(const Score& score, double u, double constant) {
  PsiAndSlope value{};
  score.apply({&u, 1}, 1, constant, {&value.psi, 1}, {&value.slope, 1});
  return value;
}

TEST_CASE("each score's slope is the derivative of its ψ") {
  for (const Score* score : {&identity_score, &huber_score, &exponential_score, &tukey_score}) {
    for (int point = -40; point <= 40; ++point) {
      const auto psi = [&](double u) { return score_at(*score, u, score->usual_constant).psi; };
      const double u = 0.2 * point;
      CHECK(score_at(*score, u, score->usual_constant).slope ==
            Approx((psi(u + 1e-6) - psi(u - 1e-6)) / 2e-6).epsilon(1e-7));
    }
  }
}

TEST_CASE("the constants have the Gaussian efficiencies that they are said to have") {
  const auto efficiency = [](const Score& score, double constant) {
    double slope = 0;
    double square = 0;
    for (int point = -8000; point <= 8000; ++point) {
      const double u = 0.001 * point;
      const double mass = 0.001 * std::exp(-u * u / 2) / std::sqrt(2 * std::numbers::pi);
      const double psi = score_at(score, u, constant).psi;
      slope += mass * u * psi;
      square += mass * psi * psi;
    }
    return slope * slope / square;
  };
  const double stated[] = {0.70, 0.75, 0.80, 0.85, 0.90, 0.95, 0.99};
  for (const Score* score : {&exponential_score, &tukey_score}) {
    for (std::size_t k = 0; k < score->constants.size(); ++k) {
      CHECK(std::abs(efficiency(*score, score->constants[k]) - stated[k]) < 1e-4);
    }
  }
  for (const Score* score : {&huber_score, &exponential_score, &tukey_score}) {
    CHECK(std::abs(efficiency(*score, score->usual_constant) - 0.95) < 1e-4);
  }
}

TEST_CASE("steps are damped while they swing, and whole again once they keep their direction") {
  Anderson anderson;
  anderson.begin(1);
  anderson.restart(Vector::Ones(1));
  const auto share_taken = [&](double step) {
    Vector beta = Vector::Zero(1);
    anderson.advance(beta, Vector::Constant(1, step));
    return beta[0] / step;
  };
  for (const double step : {1, -1, 1}) share_taken(step);
  CHECK(share_taken(-1) < 0.25);
  for (const double step : {-2, -3, -4}) share_taken(step);
  CHECK(share_taken(-5) == 1);
}

/// One subject's part of U and S, from the formulas with dense matrices.
struct DensePart {
  Vector u;
  Matrix s;
};

Matrix dense_correlation(const FitDetails& details, Correlation kind,
                         std::span<const double> times) {
  const auto size = static_cast<Index>(times.size());
  Matrix r = Matrix::Identity(size, size);
  for (Index j = 0; j < size; ++j) {
    for (Index k = 0; k < j; ++k) {
      if (kind == Correlation::exchangeable) r(j, k) = details.alpha;
      if (kind == Correlation::ar1)
        r(j, k) = std::pow(details.alpha, (times[j] - times[k]) / details.lag_unit);
      if (kind == Correlation::unstructured)
        r(j, k) = details.correlation[std::lround(times[j])][std::lround(times[k])];
      r(k, j) = r(j, k);
    }
  }
  return r;
}

/// V⁻¹ as the paper has it, R⁻¹ W, or with the weights in the variances. Rows of weight 0 are
/// deleted.
Matrix dense_precision(const Matrix& r, const Vector& weight, bool as_published) {
  Matrix inverse = r;
  REQUIRE(invert(inverse));
  if (as_published) return inverse * weight.asDiagonal();
  Matrix v = r;
  for (Index j = 0; j < v.rows(); ++j) {
    if (weight[j] > 0) {
      v(j, j) += (1 - weight[j]) / weight[j] / inverse(j, j);
    } else {
      v.row(j).setZero();
      v.col(j).setZero();
      v(j, j) = 1;
    }
  }
  REQUIRE(invert(v));
  v.diagonal() = (weight.array() > 0).select(v.diagonal(), 0);
  return v;
}

std::vector<DensePart> dense_parts(const Panel& panel, const Fit& fit, const FitDetails& details,
                                   Correlation kind, bool as_published) {
  double mean_slope = 0;
  for (const double e : details.residual)
    mean_slope += score_at(tukey_score, e, fit.constant).slope;
  mean_slope /= static_cast<double>(panel.rows());

  std::vector<DensePart> parts;
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    const std::size_t first = panel.first_row[i];
    const auto size = static_cast<Index>(panel.first_row[i + 1] - first);
    Matrix d(size, static_cast<Index>(panel.terms.size()));
    Matrix sloped = d;
    Vector psi(size);
    for (Index v = 0; v < size; ++v) {
      const PsiAndSlope score = score_at(tukey_score, details.residual[first + v], fit.constant);
      psi[v] = score.psi;
      for (Index j = 0; j < d.cols(); ++j) {
        d(v, j) = panel.column(j)[first + v] / std::sqrt(details.scale);
        sloped(v, j) = (as_published ? mean_slope : score.slope) * d(v, j);
      }
    }
    const Matrix r =
        dense_correlation(details, kind, {&panel.time[first], static_cast<std::size_t>(size)});
    Vector weight = Vector::Map(&details.leverage_weight[first], size);
    for (Index v = 0; v < size && !as_published; ++v)
      weight[v] *= details.residual_weight[first + v] > 0 ? 1 : 0;
    const Matrix left = d.transpose().lazyProduct(dense_precision(r, weight, as_published));
    parts.push_back({left.lazyProduct(psi), left.lazyProduct(sloped)});
  }
  return parts;
}

void check_against_dense_algebra(const Sample& sample, Correlation kind, Covariance covariance,
                                 Tuning tuning) {
  Panel panel = make_panel(sample);
  for (std::size_t row = 3; row < panel.rows(); row += 17) panel.response[row] += 30;
  FitDetails details;
  const Fit fit = fit_panel(panel,
                            {.correlation = kind,
                             .tuning = tuning,
                             .lambda = 0,
                             .leverage = Leverage::on,
                             .covariance = covariance},
                            &details);
  REQUIRE(fit.status == FitStatus::converged);
  CHECK(details.residual_weight[3] == 0);
  CHECK(details.leverage_weight[3] > 0);

  const std::vector<DensePart> parts =
      dense_parts(panel, fit, details, kind, tuning == Tuning::paper);
  DensePart sum{0 * parts[0].u, 0 * parts[0].s};
  for (const DensePart& part : parts) sum = {sum.u + part.u, sum.s + part.s};
  Vector variance = 0 * sum.u;
  for (const DensePart& part : parts) {
    Matrix bread = covariance == Covariance::corrected ? Matrix(sum.s - part.s) : sum.s;
    REQUIRE(invert(bread));
    variance += bread.lazyProduct(part.u).cwiseAbs2();
  }
  for (Index j = 0; j < variance.size(); ++j) {
    CHECK(std::abs(sum.u[j]) < 2e-3 * std::sqrt(sum.s(j, j)));
    CHECK(fit.coefficients[j].se / std::sqrt(variance[j]) == Approx(1).epsilon(1e-5));
  }
}

void check_against_dense_algebra(const Sample& sample, Correlation kind, Covariance covariance) {
  for (const Tuning tuning : {Tuning::automatic, Tuning::paper}) {
    check_against_dense_algebra(sample, kind, covariance, tuning);
  }
}

TEST_CASE("a fit solves the equation, and its errors are the sandwich's, with any gaps in time") {
  for (const Correlation kind : {Correlation::independence, Correlation::exchangeable,
                                 Correlation::ar1, Correlation::unstructured}) {
    check_against_dense_algebra({.seed = 3}, kind, Covariance::sandwich);
    check_against_dense_algebra({.seed = 4, .missed = 0.4}, kind, Covariance::sandwich);
  }
  check_against_dense_algebra({.seed = 5, .jitter = 0.5}, Correlation::ar1, Covariance::sandwich);
}

TEST_CASE("the corrected covariance is the one-step jackknife") {
  for (const Correlation kind : {Correlation::exchangeable, Correlation::ar1}) {
    check_against_dense_algebra({.seed = 6, .subjects = 20, .missed = 0.2}, kind,
                                Covariance::corrected);
  }
}

TEST_CASE("subjects that fill several blocks give the same algebra") {
  const Sample many{.seed = 7, .subjects = 3 * Block::most_subjects, .missed = 0.1};
  for (const Correlation kind : {Correlation::exchangeable, Correlation::ar1}) {
    check_against_dense_algebra(many, kind, Covariance::corrected);
  }
  check_against_dense_algebra(many, Correlation::unstructured, Covariance::sandwich);
}

}  // namespace
}  // namespace geesim
