#include <algorithm>
#include <cmath>

#include "estimators/correlations/visit_matrix.hpp"
#include "estimators/details.hpp"

namespace geesim {
namespace {

/// The paper's R_un: R[j, k] = Σ ψ_j ψ_k / √(Σ ψ_j² Σ ψ_k²), each sum over the subjects seen at
/// both visits.
///
/// If it is to be smooth, two things keep so many parameters from fitting the residuals
/// themselves. ψ is centred at each visit, so that a trend which the terms miss is no correlation.
/// And each entry is drawn towards a simple structure, wholly if it has under two subjects for
/// each visit.
class Unstructured final : public VisitMatrix {
 public:
  /// R bends towards the residuals as β moves, which takes about (m − 1) / n of the slope of U
  /// away, for m visits that each have n subjects. This is the leading term of Windmeijer's
  /// correction.
  void allow_for_estimation(Span subject_factor) const override {
    for (const Pattern& pattern : patterns()) {
      double share = 0;
      for (const int visit : pattern.visits) {
        share += (1 - shrinkage(visit, visit)) / std::max(moments().subjects(visit, visit), 1.0);
      }
      share *= 1 - 1 / static_cast<double>(pattern.visits.size());
      std::fill_n(&subject_factor[pattern.first_subject], pattern.shape.rows,
                  1 / (1 - std::min(share, 0.75)));
    }
  }

  /// The mean over the pairs of visits; the whole matrix would dwarf the rest of a record.
  void name_parameters(Extras& extras) const override {
    const auto visits = static_cast<double>(matrix().rows());
    if (visits > 1) extras["alpha"] = (matrix().sum() - visits) / (visits * (visits - 1));
  }

  void describe(FitDetails& details) const override {
    VisitMatrix::describe(details);
    Index fullest = 0;
    moments().subjects.diagonal().maxCoeff(&fullest);
    if (shrinkage(fullest, fullest) < 0.5) return;
    details.notes.emplace_back(
        "the subjects are too few for an unstructured correlation of so many visits, so it is "
        "drawn to a mixture of ar1 and exchangeable; try one of those");
  }

 private:
  [[nodiscard]] bool centres_visits() const override { return rows().smooth; }

  [[nodiscard]] double shrinkage(Index j, Index k) const {
    if (!rows().smooth) return 0;
    const double wanted = 2 * static_cast<double>(moments().subjects.rows() - 1);
    return std::min(std::pow(wanted / std::max(moments().subjects(j, k), 1.0), 2), 1.0);
  }

  void correlate(const Moments& moments, Matrix& r) override {
    for (Index k = 0; k < r.cols(); ++k) {
      for (Index j = 0; j < k; ++j) {
        const double norm = std::sqrt(moments.squares(j, k) * moments.squares(k, j));
        r(k, j) = r(j, k) = norm > 0 ? moments.products(j, k) / norm : 0;
      }
      r(k, k) = 1;
    }
    if (!rows().smooth || r.cols() < 2) return;
    find_simple_structure(moments.subjects, r);
    for (Index k = 0; k < r.cols(); ++k) {
      for (Index j = 0; j < k; ++j)
        r(k, j) = r(j, k) += shrinkage(j, k) * (simple_[k - j] - r(j, k));
    }
  }

  /// The correlation by lag of the mixture of AR(1) and exchangeable that is nearest to R.
  void find_simple_structure(const Matrix& subjects, const Matrix& r) {
    Eigen::ArrayXd pairs = Eigen::ArrayXd::Zero(r.cols());
    Eigen::ArrayXd mean = pairs;
    for (Index lag = 1; lag < r.cols(); ++lag) {
      pairs[lag] = subjects.diagonal(lag).sum();
      mean[lag] = subjects.diagonal(lag).dot(r.diagonal(lag)) / std::max(pairs[lag], 1.0);
    }
    const double level = std::max((pairs * mean).sum() / std::max(pairs.sum(), 1.0), 0.0);
    simple_.resize(r.cols());
    simple_[0] = 1;
    for (Index lag = 1; lag < r.cols(); ++lag) simple_[lag] = simple_[lag - 1] * mean[1];
    simple_ -= level;
    const double share =
        (pairs * simple_ * (mean - level)).sum() / ((pairs * simple_.square()).sum() + 1e-12);
    simple_ = level + std::clamp(share, 0.0, 1.0) * simple_;
  }

  Eigen::ArrayXd simple_;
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
