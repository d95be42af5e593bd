#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "estimators/correlations/working_correlation.hpp"
#include "estimators/details.hpp"
#include "estimators/matrix.hpp"
#include "geesim/error.hpp"

namespace geesim {
namespace {

constexpr double least_eigenvalue = 0.05;
constexpr std::size_t most_visits = 200;

/// Adjacent subjects of a block who were seen at the same visits.
struct Pattern {
  Columns shape;  ///< Subjects × visits, without its data.
  std::size_t first_row = 0;
  std::size_t first_subject = 0;
  std::vector<int> visits;
  Matrix matrix;  ///< The inverse of R at these visits; scratch while R is being estimated.

  [[nodiscard]] Columns by_visit(const double* values) const {
    return {values, shape.rows, shape.count, shape.stride};
  }
};

/// The paper's R_un: R[j, k] = Σ ψ_j ψ_k / √(Σ ψ_j² Σ ψ_k²), each sum over the subjects seen at
/// both visits. That need not be positive definite, so its eigenvalues are floored and it is
/// rescaled.
class Unstructured final : public WorkingCorrelation {
 public:
  void prepare(const Layout& layout, Lag /*lag*/) override {
    if (layout.visits > most_visits) {
      throw InputError(fmt::format("an unstructured correlation takes at most {} visits, not {}",
                                   most_visits, layout.visits));
    }
    if (&layout == layout_ && layout.revision == revision_) return;
    layout_ = &layout;
    revision_ = layout.revision;
    patterns_.clear();
    for (const Block& block : layout.blocks) find_patterns(block);
  }

  void estimate(const double* psi) override {
    correlate(psi);
    // 1 / ‖R⁻¹‖∞ bounds the smallest eigenvalue from below, and nearly always spares finding it.
    inverse_ = r_;
    if (!invert(inverse_) ||
        inverse_.cwiseAbs().colwise().sum().maxCoeff() > 1 / least_eigenvalue) {
      floor_eigenvalues(r_, least_eigenvalue);
      const Vector factor = r_.diagonal().cwiseSqrt().cwiseInverse();
      inverse_ = r_ = factor.asDiagonal() * r_ * factor.asDiagonal();
      invert(inverse_);
    }
    for (Pattern& pattern : patterns_) {
      if (pattern.visits.size() == layout_->visits) {
        pattern.matrix = inverse_;
        continue;
      }
      for_each_pair(pattern,
                    [&](Index a, Index b, int j, int k) { pattern.matrix(a, b) = r_(j, k); });
      invert(pattern.matrix);
    }
  }

  void solve(const Block& block, const double* v, double* out) override {
    auto pattern =
        std::partition_point(patterns_.begin(), patterns_.end(),
                             [&](const Pattern& one) { return one.first_row < block.first_row; });
    for (std::size_t done = 0; done < block.subjects; done += pattern++->shape.rows) {
      kernels().mix(pattern->by_visit(v + done), columns_of(pattern->matrix), out + done);
    }
  }

  /// R bends towards the residuals as β moves, which takes about (m − 1) / n of the slope of U
  /// away, for m visits that each have n subjects. This is the leading term of Windmeijer's
  /// correction.
  void allow_for_estimation(double* subject_factor) const override {
    std::vector<double> seen(layout_->visits);
    for (const Pattern& pattern : patterns_) {
      for (const int visit : pattern.visits) seen[visit] += static_cast<double>(pattern.shape.rows);
    }
    for (const Pattern& pattern : patterns_) {
      double share = 0;
      for (const int visit : pattern.visits) share += 1 / seen[visit];
      share *= 1 - 1 / static_cast<double>(pattern.visits.size());
      std::fill_n(subject_factor + pattern.first_subject, pattern.shape.rows,
                  1 / (1 - std::min(share, 0.75)));
    }
  }

  void describe(FitDetails& details) const override {
    details.visit_times = layout_->schedule;
    details.correlation.clear();
    for (Index j = 0; j < r_.rows(); ++j) {
      details.correlation.emplace_back(&r_(0, j), &r_(0, j) + r_.rows());
      if (layout_->schedule.empty()) details.visit_times.push_back(static_cast<double>(j + 1));
    }
    if (layout_->schedule.empty()) {
      details.notes.emplace_back(
          "the subjects share no schedule of times, so the correlation is over each subject's "
          "first, second, ... row");
    }
  }

 private:
  /// Calls body(a, b, j, k) for the pattern's a-th and b-th rows, which are at visits j and k.
  template <typename Body>
  static void for_each_pair(const Pattern& pattern, Body body) {
    const auto size = static_cast<Index>(pattern.visits.size());
    for (Index b = 0; b < size; ++b) {
      for (Index a = 0; a < size; ++a) body(a, b, pattern.visits[a], pattern.visits[b]);
    }
  }

  void find_patterns(const Block& block) {
    std::vector<int> visits(block.visits);
    for (std::size_t s = 0; s < block.subjects; ++s) {
      for (std::size_t v = 0; v < block.visits; ++v) visits[v] = layout_->visit[block.row(v) + s];
      if (s == 0 || visits != patterns_.back().visits) {
        patterns_.push_back({{nullptr, 0, block.visits, block.subjects},
                             block.first_row + s,
                             block.first_subject + s,
                             visits});
      }
      ++patterns_.back().shape.rows;
    }
  }

  void correlate(const double* psi) {
    const auto size = static_cast<Index>(layout_->visits);
    r_.setZero(size, size);
    squares_.setZero(size, size);
    for (Pattern& pattern : patterns_) {
      gram(pattern.by_visit(psi + pattern.first_row), nullptr, pattern.matrix);
      for_each_pair(pattern, [&](Index a, Index b, int j, int k) {
        r_(j, k) += pattern.matrix(a, b);
        squares_(j, k) += pattern.matrix(a, a);
      });
    }
    for (Index k = 0; k < size; ++k) {
      for (Index j = 0; j < k; ++j) {
        const double norm = std::sqrt(squares_(j, k) * squares_(k, j));
        r_(k, j) = r_(j, k) = norm > 0 ? r_(j, k) / norm : 0;
      }
      r_(k, k) = 1;
    }
  }

  const Layout* layout_ = nullptr;
  std::size_t revision_ = 0;
  std::vector<Pattern> patterns_;
  Matrix r_;
  Matrix inverse_;
  Matrix squares_;  ///< [j, k]: Σ ψ_j² over the subjects also seen at k.
};

}  // namespace

std::unique_ptr<WorkingCorrelation> make_unstructured() { return std::make_unique<Unstructured>(); }

}  // namespace geesim
