#include "analysis/mimic/residual_correlation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "scenarios/design/resample.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// Σ a b / √(Σ a² Σ b²) over pairs of residuals.
struct PairSums {
  double products = 0;
  double first_squares = 0;
  double second_squares = 0;
  std::size_t count = 0;

  void add(double a, double b) {
    products += a * b;
    first_squares += a * a;
    second_squares += b * b;
    ++count;
  }
  [[nodiscard]] double correlation() const {
    if (products == 0) return 0;
    return std::clamp(products / std::sqrt(first_squares * second_squares), -0.99, 0.99);
  }
};

/// The standardised residuals, weighted as the fit weighs them so that outliers decide nothing.
std::vector<double> weighted_residuals(const Panel& panel, const FitDetails& details) {
  std::vector<double> psi = details.residual;
  psi.resize(panel.rows());
  for (std::size_t row = 0; row < details.residual_weight.size(); ++row) {
    psi[row] *= details.residual_weight[row];
  }
  return psi;
}

/// If the times are few, and every two are seen together in enough subjects.
std::optional<ResidualCorrelation> over_times(const Panel& panel, const std::vector<double>& psi) {
  constexpr std::size_t most_times = 12;
  constexpr std::size_t least_pairs = 20;
  const std::vector<double> times = distinct(panel.time);
  const std::size_t order = times.size();
  if (order > most_times || order < 3) return std::nullopt;
  const auto place = [&](std::size_t row) -> std::size_t {
    return std::ranges::lower_bound(times, panel.time[row]) - times.begin();
  };
  std::vector<PairSums> sums(order * order);
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
      for (std::size_t before = panel.first_row[i]; before < row; ++before) {
        sums[place(row) * order + place(before)].add(psi[row], psi[before]);
      }
    }
  }
  ResidualCorrelation matrix{"matrix", {order, std::vector<double>(order, 1)}};
  for (std::size_t j = 0; j < order; ++j) {
    for (std::size_t k = 0; k < j; ++k) {
      if (sums[j * order + k].count < least_pairs) return std::nullopt;
      matrix.values[j][k] = matrix.values[k][j] = sums[j * order + k].correlation();
    }
  }
  return matrix;
}

/// The mean product of a subject's residuals over their mean square, if that is above 0.
ResidualCorrelation of_every_pair(const Panel& panel, const std::vector<double>& psi) {
  double products = 0;
  double pairs = 0;
  double squares = 0;
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    double sum = 0;
    for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
      products += sum * psi[row];
      pairs += static_cast<double>(row - panel.first_row[i]);
      squares += psi[row] * psi[row];
      sum += psi[row];
    }
  }
  const double mean_square = squares / static_cast<double>(panel.rows());
  return {"exchangeable", {{products <= 0 ? 0 : std::min(0.99, products / pairs / mean_square)}}};
}

ResidualCorrelation of_neighbours(const Panel& panel, const std::vector<double>& psi) {
  PairSums sums;
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    for (std::size_t row = panel.first_row[i] + 1; row < panel.first_row[i + 1]; ++row) {
      sums.add(psi[row], psi[row - 1]);
    }
  }
  return {"ar1", {{sums.correlation()}}};
}

}  // namespace

std::string ResidualCorrelation::lines(const std::function<double(double)>& restated) const {
  if (form != "matrix") {
    return fmt::format("    correlation: {{{}: {:.4g}}}\n", form, restated(values[0][0]));
  }
  std::string text = "    correlation:\n      matrix:\n";
  for (const std::vector<double>& row : values) {
    std::vector<std::string> cells;
    cells.reserve(row.size());
    for (const double value : row)
      cells.push_back(value == 1 ? "1" : fmt::format("{:.4g}", restated(value)));
    text += "        - [" + join(cells, ", ") + "]\n";
  }
  return text + "    lag: time\n";
}

std::vector<ResidualCorrelation> residual_correlations(const Panel& panel,
                                                       const FitDetails& details) {
  const std::vector<double> psi = weighted_residuals(panel, details);
  const std::optional<ResidualCorrelation> matrix = over_times(panel, psi);
  if (matrix) return {*matrix, of_every_pair(panel, psi)};
  return {of_every_pair(panel, psi), of_neighbours(panel, psi)};
}

}  // namespace geesim
