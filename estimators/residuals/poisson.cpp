#include <algorithm>
#include <cmath>

#include "estimators/residuals/count_law.hpp"
#include "numerics/kernels/exp.hpp"

namespace geesim {
namespace {

/// Sums over the rows whose ratio, Σ w (y − μ)² / Σ w y, grows with φ. Dividing by the counts, and
/// not by their means, keeps an error in small means from passing for dispersion.
struct DispersionSums {
  double weight = 0;
  double count = 0;
  double square = 0;

  /// Each row weighs about the same, but a count where hardly any was due cannot dominate.
  void add(double mean, const CountMoments& row) {
    weight += row.weight;
    count += row.weighted_count / std::max(mean, 1.0);
    square += row.weighted_square / std::max(mean, 1.0);
  }
};

/// Counts with the log link and variance φ μ.
///
/// The MAD of Pearson residuals does not estimate √φ for small counts, whose law is skewed and
/// discrete. So robust scores take the φ ≥ 1 at which a weighted ratio of variance to mean is what
/// the fitted law expects. The weights vanish for outliers.
class PoissonResiduals final : public ResidualModel {
 public:
  void restart() override { log_dispersion_ = 0; }

  void evaluate(const Data& data, const Scoring& scoring, Residuals& out) override {
    const std::size_t rows = data.rows();
    out.root_variance.resize(rows);
    double* const r = out.pearson.data();
    for_each_row(rows, [r, y = data.y.data(), root_v = out.root_variance.data()](std::size_t i) {
      root_v[i] = vector_exp(smaller(larger(r[i], -60), 34) / 2);
      r[i] = y[i] / root_v[i] - root_v[i];
    });

    if (!scoring.score->robust) {
      const double mean_square = sum_of_squares(out.pearson) / static_cast<double>(rows);
      out.scale = std::sqrt(scoring.dispersion.value_or(mean_square));
      scoring.score->apply(out.pearson, out.scale, scoring.constant, out.psi, out.slope);
    } else if (scoring.dispersion) {
      score_at(data, *scoring.dispersion, scoring, out);
    } else {
      find_dispersion(data, scoring, out);
    }
  }

 private:
  /// The secant method in log φ, from the last root. A large φ that takes in the outliers can be a
  /// root too, so a step up is kept short, or to the fixed-point step, which never passes a root.
  /// No counts have a ratio of variance to mean above their maximum.
  void find_dispersion(const Data& data, const Scoring& scoring, Residuals& out) {
    const double highest = std::log(std::max(*std::max_element(data.y.begin(), data.y.end()), 1.0));
    double slope = 0.7;  // About what large counts give.
    double excess = score_at(data, std::exp(log_dispersion_), scoring, out);
    for (int iteration = 0; iteration < 50; ++iteration) {
      const double wanted = std::clamp(excess / slope, -2.0, std::clamp(excess, 0.25, 2.0));
      const double step =
          std::clamp(wanted, -log_dispersion_, std::max(highest - log_dispersion_, 0.0));
      if (!(std::abs(step) > 1e-6)) break;
      log_dispersion_ += step;
      const double next = score_at(data, std::exp(log_dispersion_), scoring, out);
      slope = std::clamp((excess - next) / step, 0.1, 2.0);
      excess = next;
    }
  }

  /// Fills `out`, and returns the log of the weighted ratio over its expectation.
  double score_at(const Data& data, double dispersion, const Scoring& scoring, Residuals& out) {
    out.scale = std::sqrt(dispersion);
    scoring.score->apply(out.pearson, out.scale, scoring.constant, out.psi, out.slope);
    DispersionSums seen;
    DispersionSums expected;
    for (std::size_t i = 0; i < out.pearson.size(); ++i) {
      if (!scoring.present.empty() && scoring.present[i] == 0) continue;
      const double mean = out.root_variance[i] * out.root_variance[i];
      const CountMoments moments = law_.expect(mean, dispersion, scoring);
      out.psi[i] -= moments.psi;
      out.slope[i] = moments.slope;

      const double y = data.y[i];
      const double weight = dispersion_weight(y, out.root_variance[i], dispersion);
      seen.add(mean, {.weight = weight,
                      .weighted_count = weight * y,
                      .weighted_square = weight * bounded_square(y - mean, mean, dispersion)});
      expected.add(mean, moments);
    }
    // Outliers are a minority, so if most rows have no weight then φ is far too small.
    if (seen.weight < expected.weight / 3 || seen.count == 0) return 1;
    return std::log(seen.square / seen.count * expected.count / expected.square);
  }

  CountLaw law_;
  double log_dispersion_ = 0;
};

}  // namespace

std::unique_ptr<ResidualModel> make_poisson_residuals() {
  return std::make_unique<PoissonResiduals>();
}

}  // namespace geesim
