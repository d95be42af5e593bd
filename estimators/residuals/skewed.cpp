#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "estimators/residuals/residuals.hpp"
#include "estimators/residuals/skewed_law.hpp"
#include "numerics/octave_table.hpp"

namespace geesim {
namespace {

using SizeGrid = OctaveTable<1>::XGrid;

/// Beyond these sizes the expectations are as good as constant, or as zero.
constexpr double least_size = 0x1p-24;
constexpr double most_size = 0x1p34;

/// Counts and positive outcomes, whose laws are skewed, so that E ψ is not 0.
///
/// The MAD of such residuals does not estimate √φ. So robust scores take the φ at which a weighted
/// ratio of variance to mean, Σ w (y − m)² / Σ w y, is what the fitted laws expect. The weights
/// vanish for outliers. Dividing by the responses, and not by their means, keeps an error in small
/// means from passing for dispersion.
class SkewedResiduals final : public ResidualModel {
 public:
  void restart() override { log_dispersion_.reset(); }

  double scale_of(const Data& data, const Scoring& scoring, const Residuals& residuals) override {
    if (!scoring.score->robust) {
      const double mean_square =
          sum_of_squares(residuals.pearson) / static_cast<double>(data.rows());
      return std::sqrt(scoring.dispersion.value_or(mean_square));
    }
    if (scoring.dispersion) return std::sqrt(*scoring.dispersion);
    rescale(data, residuals);
    return std::sqrt(find_dispersion(data, scoring));
  }

  void score(const Data& data, const Scoring& scoring, Residuals& out) override {
    scoring.score->apply(out.pearson, out.scale, scoring.constant, out.psi, out.slope);
    if (!scoring.score->robust) return;

    find_sizes(out);
    score_table(*data.family, scoring).slice(first_node_, octaves_, out.scale * out.scale, slice_);
    const ConstSpan mean_psi = slice_[0];
    const ConstSpan slope = slice_[1];
    for (std::size_t i = 0; i < data.rows(); ++i) {
      const std::size_t node = SizeGrid::node(size_[i]) - first_node_;
      const double share = SizeGrid::fraction(size_[i]);
      out.psi[i] -= mean_psi[node] + share * (mean_psi[node + 1] - mean_psi[node]);
      out.slope[i] = slope[node] + share * (slope[node + 1] - slope[node]);
    }
  }

 private:
  void find_sizes(const Residuals& residuals) {
    size_.resize(residuals.mean.size());
    set_rows(
        size_,
        [](double mean, double root) {
          return smaller(larger(mean * root * root * mean, least_size), most_size);
        },
        residuals.mean, residuals.precision);
    const Interval sizes = kernels().extremes(size_.data(), size_.size());
    first_node_ = SizeGrid::node(sizes.low) / SizeGrid::steps * SizeGrid::steps;
    octaves_ = (SizeGrid::node(sizes.high) + 1 - first_node_) / SizeGrid::steps + 1;
  }

  void rescale(const Data& data, const Residuals& residuals) {
    find_sizes(residuals);
    for (Buffer* buffer : {&distance_, &count_, &square_, &unit_, &weight_, &work_})
      buffer->resize(data.rows());
    for_each_row(data.rows(),
                 [y = ConstSpan(data.y), mean = ConstSpan(residuals.mean),
                  root = ConstSpan(residuals.precision), r = ConstSpan(residuals.pearson),
                  distance = Span(distance_), count = Span(count_), square = Span(square_),
                  unit = Span(unit_)](std::size_t i) {
                   const double factor = mean[i] * root[i] * root[i];  // μ / v.
                   const double m = factor * mean[i];
                   distance[i] = factor * (y[i] + mean[i] - 2 * std::sqrt(y[i] * mean[i]));
                   unit[i] = 1 / larger(m, 1);
                   count[i] = factor * y[i] * unit[i];
                   square[i] = m * r[i] * r[i];
                 });
  }

  /// The secant method in log φ, from the last root. A large φ that takes in the outliers can be a
  /// root too, so the search begins low, and a step up is kept short, or to the fixed-point step,
  /// which never passes a root. Counts have a φ from 1 to their maximum.
  double find_dispersion(const Data& data, const Scoring& scoring) {
    count_rows_by_node(scoring.present);
    const bool counts = data.family->outcomes == Outcomes::counts;
    const double lowest = counts ? 0 : std::log(1e-12);
    const double highest = std::log(counts ? std::max(data.highest_response, 1.0) : 100);
    double at = log_dispersion_ ? *log_dispersion_
                : counts        ? 0
                                : std::clamp(std::log(median_.median(square_)), lowest, highest);
    double slope = 0.7;  // About what large counts give.
    double excess = excess_at(std::exp(at), data, scoring);
    for (int iteration = 0; iteration < 50; ++iteration) {
      const double wanted = std::clamp(excess / slope, -2.0, std::clamp(excess, 0.25, 2.0));
      const double step = std::clamp(wanted, lowest - at, highest - at);
      at += step;
      if (!(std::abs(step) > 1e-5)) break;
      const double next = excess_at(std::exp(at), data, scoring);
      slope = std::clamp((excess - next) / step, 0.1, 2.0);
      excess = next;
    }
    log_dispersion_ = at;
    return std::exp(at);
  }

  /// Shares each row between its two nodes, so that a sum over the rows becomes one over the nodes.
  void count_rows_by_node(ConstSpan present) {
    rows_by_node_.assign(octaves_ * SizeGrid::steps, 0);
    for (std::size_t i = 0; i < size_.size(); ++i) {
      if (!present.empty() && present[i] == 0) continue;
      const std::size_t node = SizeGrid::node(size_[i]) - first_node_;
      const double share = SizeGrid::fraction(size_[i]);
      rows_by_node_[node] += 1 - share;
      rows_by_node_[node + 1] += share;
    }
  }

  /// The log of the weighted ratio over its expectation.
  double excess_at(double dispersion, const Data& data, const Scoring& scoring) {
    for_each_row(size_.size(), [=, size = ConstSpan(size_), distance = ConstSpan(distance_),
                                square = ConstSpan(square_), unit = ConstSpan(unit_),
                                weight = Span(weight_), bounded = Span(work_)](std::size_t i) {
      weight[i] = dispersion_weight(distance[i], dispersion);
      bounded[i] = unit[i] * bounded_square(square[i], size[i], dispersion);
    });
    if (!scoring.present.empty()) multiply(weight_, scoring.present, weight_);
    dispersion_table(*data.family).slice(first_node_, octaves_, dispersion, slice_);
    const auto expected = [&](std::size_t j) { return dot(slice_[j], rows_by_node_); };

    // Outliers are a minority, so if most rows have no weight then φ is far too small.
    const double count = dot(weight_, count_);
    if (sum(weight_) < expected(0) / 3 || count == 0) return 1;
    return std::log(dot(weight_, work_) / count * expected(1) / expected(2));
  }

  OctaveTable<2>& score_table(const FamilyKind& family, const Scoring& scoring) {
    const std::tuple key{family.id, scoring.score, scoring.constant};
    if (const auto known = score_tables_.find(key); known != score_tables_.end())
      return known->second;
    const auto expect = [law = SkewedLaw(family), score = scoring.score,
                         constant = scoring.constant](double size, double dispersion) mutable {
      return law.of_score(size, dispersion, *score, constant);
    };
    return score_tables_.try_emplace(key, expect).first->second;
  }

  OctaveTable<3>& dispersion_table(const FamilyKind& family) {
    const Family key = family.id;
    if (const auto known = dispersion_tables_.find(key); known != dispersion_tables_.end())
      return known->second;
    const auto expect = [law = SkewedLaw(family)](double size, double dispersion) mutable {
      return law.of_dispersion(size, dispersion);
    };
    return dispersion_tables_.try_emplace(key, expect).first->second;
  }

  std::map<std::tuple<Family, const Score*, double>, OctaveTable<2>> score_tables_;
  std::map<Family, OctaveTable<3>> dispersion_tables_;
  std::optional<double> log_dispersion_;  ///< The last root.
  MedianFinder median_;

  // For each row, after rescaling.
  Buffer size_;
  Buffer distance_;  ///< (√y − √m)².
  Buffer square_;    ///< (y − m)².
  Buffer unit_;      ///< 1 / max(m, 1), so that each row weighs about the same.
  Buffer count_;     ///< y, in that unit.
  Buffer weight_;
  Buffer work_;

  std::int64_t first_node_ = 0;  ///< The rows' sizes lie in so many octaves from this node.
  std::size_t octaves_ = 0;
  Buffer rows_by_node_;
  ColumnBuffer slice_;
};

}  // namespace

std::unique_ptr<ResidualModel> make_skewed_residuals() {
  return std::make_unique<SkewedResiduals>();
}

}  // namespace geesim
