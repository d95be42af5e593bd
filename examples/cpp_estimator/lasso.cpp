// The whole geesim program with one more method: the lasso, which ignores the correlation.
#include <geesim/error.hpp>
#include <geesim/estimator.hpp>
#include <geesim/main.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace {

double mean_product(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / static_cast<double>(a.size());
}

/// Minimises |y − Xβ|² / 2N + λ (α |β|₁ + (1 − α) |β|² / 2) by coordinate descent: the lasso at
/// α = 1, and an elastic net below. The intercept is not penalised.
class Lasso final : public geesim::Estimator {
 public:
  Lasso(double lambda, double alpha) : lambda_(lambda), alpha_(alpha) {}

  geesim::Fit fit(const geesim::Problem& problem) override {
    const geesim::Panel& panel = problem.panel;
    geesim::Fit fit;
    if (panel.family != geesim::Family::gaussian || !panel.offset.empty()) {
      fit.message = "the lasso needs a continuous response with no offset";
      return fit;
    }
    residual_ = panel.response;
    beta_.assign(panel.terms.size(), 0);
    fit.status = geesim::FitStatus::not_converged;
    while (fit.status != geesim::FitStatus::converged && fit.iterations < 1000) {
      ++fit.iterations;
      if (sweep(panel) < 1e-9) fit.status = geesim::FitStatus::converged;
    }
    for (std::size_t term = 0; term < beta_.size(); ++term) {
      if (beta_[term] != 0) fit.coefficients.push_back({.term = term, .estimate = beta_[term]});
    }
    fit.lambda = lambda_;
    return fit;
  }

 private:
  /// Updates each coefficient once, and returns the largest change.
  double sweep(const geesim::Panel& panel) {
    double largest = 0;
    for (std::size_t term = 0; term < beta_.size(); ++term) {
      const std::span<const double> x = panel.column(term);
      const double curvature = mean_product(x, x);
      const double slope = mean_product(x, residual_) + curvature * beta_[term];
      const double penalty = panel.terms[term].intercept ? 0 : lambda_;
      const double excess = std::abs(slope) - penalty * alpha_;
      const double next =
          excess > 0 ? std::copysign(excess, slope) / (curvature + penalty * (1 - alpha_)) : 0;
      const double change = next - beta_[term];
      for (std::size_t row = 0; row < x.size(); ++row) residual_[row] -= change * x[row];
      beta_[term] = next;
      largest = std::max(largest, std::abs(change));
    }
    return largest;
  }

  double lambda_;
  double alpha_;
  std::vector<double> beta_;
  std::vector<double> residual_;
};

std::unique_ptr<geesim::Estimator> make_lasso(const geesim::EstimatorOptions& options) {
  if (!options.lambda) throw geesim::InputError("the lasso needs a 'lambda'");
  const double alpha = options.number("alpha", 1);  // From the entry's `options`.
  if (alpha < 0 || alpha > 1) throw geesim::InputError("the option 'alpha' must be from 0 to 1");
  return std::make_unique<Lasso>(*options.lambda, alpha);
}

}  // namespace

int main(int argc, char** argv) {
  geesim::register_method({.name = "lasso",
                           .label = "Lasso",
                           .summary = "The lasso at a fixed lambda",
                           .make = make_lasso});
  return geesim::run_command_line(argc, argv);
}
