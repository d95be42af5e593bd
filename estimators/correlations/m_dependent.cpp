#include <algorithm>

#include "estimators/correlations/visit_matrix.hpp"
#include "estimators/details.hpp"

namespace geesim {
namespace {

/// Stationary: visits k apart have the correlation α_k up to the order, and 0 beyond. α_k is the
/// mean product of all such pairs, divided by the mean square.
class MDependent final : public VisitMatrix {
 public:
  void name_parameters(Extras& extras) const override {
    for (std::size_t lag = 1; lag <= alpha_.size(); ++lag)
      extras["alpha_" + std::to_string(lag)] = alpha_[lag - 1];
  }

  void describe(FitDetails& details) const override {
    VisitMatrix::describe(details);
    details.by_lag = alpha_;
  }

 private:
  void correlate(const Moments& moments, Matrix& r) override {
    const double mean_square = moments.products.trace() / moments.subjects.trace();
    alpha_.assign(std::min<std::size_t>(rows().longest_lag, r.rows() - 1), 0);
    r.setIdentity();
    for (Index lag = 1; lag <= std::ssize(alpha_); ++lag) {
      const double divisor = moments.subjects.diagonal(lag).sum() * mean_square;
      if (divisor > 0) alpha_[lag - 1] = moments.products.diagonal(lag).sum() / divisor;
      r.diagonal(lag).setConstant(alpha_[lag - 1]);
      r.diagonal(-lag).setConstant(alpha_[lag - 1]);
    }
  }

  std::vector<double> alpha_;
};

}  // namespace

extern const CorrelationKind m_dependent{
    .id = Correlation::m_dependent,
    .name = "m_dependent",
    .help = "one for each lag up to the order, and none beyond",
    .label = "M-dep",
    .option = "order",
    .uses_times = true,
    .most_visits = VisitMatrix::most_visits,
    .make = make_correlation<MDependent>};

}  // namespace geesim
