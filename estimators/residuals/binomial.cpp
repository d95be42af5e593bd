#include <cmath>

#include "estimators/residuals/residuals.hpp"
#include "numerics/kernels/exp.hpp"

namespace geesim {
namespace {

/// Binary data with the logit link, and φ = 1. A row has two possible residuals, e₀ and e₁, so with
/// the jump J = ψ(e₁) − ψ(e₀) the expectations are exact:
///
///     ψ − E ψ = (y − μ) J        K = J √(φ v)
class BinomialResiduals final : public ResidualModel {
 public:
  void evaluate(const Data& data, const Scoring& scoring, Residuals& out) override {
    const std::size_t rows = data.rows();
    for (Buffer* buffer : {&out.root_variance, &if_zero_, &if_one_}) buffer->resize(rows);
    const double scale = out.scale = std::sqrt(scoring.dispersion.value_or(1));
    const double* const y = data.y.data();
    double* const pearson = out.pearson.data();
    double* const root_v = out.root_variance.data();
    double* const zero = if_zero_.data();
    double* const one = if_one_.data();
    double* const psi = out.psi.data();
    double* const slope = out.slope.data();

    for_each_row(rows, [=](std::size_t i) {
      const double root_odds = vector_exp(smaller(larger(pearson[i], -60), 60) / 2);
      zero[i] = -root_odds;
      one[i] = 1 / root_odds;
      root_v[i] = 1 / (one[i] - zero[i]);
      pearson[i] = y[i] * one[i] + (1 - y[i]) * zero[i];
    });
    scoring.score->apply(if_zero_, scale, scoring.constant, if_zero_, out.slope);
    scoring.score->apply(if_one_, scale, scoring.constant, if_one_, out.slope);
    for_each_row(rows, [=](std::size_t i) {
      const double jump = one[i] - zero[i];
      psi[i] = pearson[i] * root_v[i] * jump;
      slope[i] = jump * root_v[i] * scale;
    });
  }

 private:
  Buffer if_zero_;
  Buffer if_one_;
};

}  // namespace

std::unique_ptr<ResidualModel> make_binomial_residuals() {
  return std::make_unique<BinomialResiduals>();
}

}  // namespace geesim
