#include <algorithm>
#include <cmath>

#include "estimators/correlations/visit_matrix.hpp"

namespace geesim {
namespace {

/// The paper's R_un: R[j, k] = Σ ψ_j ψ_k / √(Σ ψ_j² Σ ψ_k²), each sum over the subjects seen at
/// both visits.
class Unstructured final : public VisitMatrix {
 public:
  /// R bends towards the residuals as β moves, which takes about (m − 1) / n of the slope of U
  /// away, for m visits that each have n subjects. This is the leading term of Windmeijer's
  /// correction.
  void allow_for_estimation(Span subject_factor) const override {
    for (const Pattern& pattern : patterns()) {
      double share = 0;
      for (const int visit : pattern.visits) {
        share += 1 / std::max(moments().subjects(visit, visit), 1.0);
      }
      share *= 1 - 1 / static_cast<double>(pattern.visits.size());
      std::fill_n(&subject_factor[pattern.first_subject], pattern.shape.rows,
                  1 / (1 - std::min(share, 0.75)));
    }
  }

 private:
  void correlate(const Moments& moments, Matrix& r) override {
    for (Index k = 0; k < r.cols(); ++k) {
      for (Index j = 0; j < k; ++j) {
        const double norm = std::sqrt(moments.squares(j, k) * moments.squares(k, j));
        r(k, j) = r(j, k) = norm > 0 ? moments.products(j, k) / norm : 0;
      }
      r(k, k) = 1;
    }
  }
};

}  // namespace

extern const CorrelationKind unstructured{.id = Correlation::unstructured,
                                          .name = "unstructured",
                                          .help = "its own for every pair of visits",
                                          .label = "R_un",
                                          .latex = "$R_{un}$",
                                          .uses_times = true,
                                          .most_visits = VisitMatrix::most_visits,
                                          .make = make_correlation<Unstructured>};

}  // namespace geesim
