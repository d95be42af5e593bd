#include <cmath>

#include "estimators/residuals/residuals.hpp"

namespace geesim {
namespace {

/// Binary data, with φ = 1. A row has two possible residuals, e₀ and e₁, so with the jump
/// J = ψ(e₁) − ψ(e₀) the expectations are exact:
///
///     ψ − E ψ = (y − μ) J        K = J √(φ v)
class BinaryResiduals final : public ResidualModel {
 public:
  double scale_of(const Data& /*data*/, const Scoring& scoring,
                  const Residuals& /*residuals*/) override {
    return std::sqrt(scoring.dispersion.value_or(1));
  }

  void score(const Data& data, const Scoring& scoring, Residuals& out) override {
    const double scale = out.scale;
    if (!scoring.score->robust)
      return scoring.score->apply(out.pearson, scale, 0, out.psi, out.slope);

    for (Buffer* buffer : {&if_zero_, &if_one_}) buffer->resize(data.rows());
    const ConstSpan mean = out.mean;
    const ConstSpan precision = out.precision;
    for_each_row(data.rows(), [=, zero = Span(if_zero_), one = Span(if_one_)](std::size_t i) {
      zero[i] = -mean[i] * precision[i];
      one[i] = precision[i] + zero[i];
    });
    scoring.score->apply(if_zero_, scale, scoring.constant, if_zero_, out.slope);
    scoring.score->apply(if_one_, scale, scoring.constant, if_one_, out.slope);
    for_each_row(data.rows(),
                 [=, y = ConstSpan(data.y), zero = ConstSpan(if_zero_), one = ConstSpan(if_one_),
                  psi = Span(out.psi), slope = Span(out.slope)](std::size_t i) {
                   const double jump = one[i] - zero[i];
                   psi[i] = (y[i] - mean[i]) * jump;
                   slope[i] = jump * scale / precision[i];
                 });
  }

  /// K is exact, and no other slope is safer.
  [[nodiscard]] RowSlopes slopes(Slope kind, const Scoring& scoring,
                                 const Residuals& residuals) const override {
    return ResidualModel::slopes(kind == Slope::secant ? Slope::mean : kind, scoring, residuals);
  }

 private:
  Buffer if_zero_;
  Buffer if_one_;
};

}  // namespace

std::unique_ptr<ResidualModel> make_binary_residuals() {
  return std::make_unique<BinaryResiduals>();
}

}  // namespace geesim
