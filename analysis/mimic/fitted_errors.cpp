#include "analysis/mimic/fitted_errors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "scenarios/design/latent_correlation.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// From a correlation of the responses to the number that the study states.
using Restating = std::function<double(double)>;

std::string correlation_list(const std::vector<double>& values, const Restating& restated) {
  std::vector<std::string> texts;
  texts.reserve(values.size());
  for (const double value : values)
    texts.push_back(value == 1 ? "1" : fmt::format("{:.6g}", restated(value)));
  return "[" + join(texts, ", ") + "]";
}

/// The mean product of a subject's weighted residuals over their mean square, if that is above 0.
double shared_correlation(const Panel& panel, const FitDetails& details) {
  double products = 0;
  double pairs = 0;
  double squares = 0;
  for (std::size_t i = 0; i < panel.subjects() && !details.residual.empty(); ++i) {
    double sum = 0;
    for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
      const double psi = details.residual[row] *
                         (details.residual_weight.empty() ? 1 : details.residual_weight[row]);
      products += sum * psi;
      pairs += static_cast<double>(row - panel.first_row[i]);
      squares += psi * psi;
      sum += psi;
    }
  }
  if (products <= 0) return 0;
  return std::min(0.99, products / pairs / (squares / static_cast<double>(panel.rows())));
}

std::string correlation_lines(const Panel& panel, const DataFit& result,
                              const Restating& restated) {
  const FitDetails& details = result.details;
  if (!details.correlation.empty()) {
    std::string lines = "    correlation:\n      matrix:\n";
    for (std::size_t j = 0; j < details.correlation.size(); ++j) {
      std::vector<double> row = details.correlation[j];
      for (std::size_t k = 0; k < j; ++k) row[k] = details.correlation[k][j];
      lines += "        - " + correlation_list(row, restated) + "\n";
    }
    return lines + "    lag: time\n";
  }
  const Correlation working = result.options.correlation;
  if (working == Correlation::independence || std::isnan(details.alpha)) {
    return fmt::format(
        "    correlation: {{exchangeable: {:.4g}}}   # of the residuals; the fit had none\n",
        restated(shared_correlation(panel, details)));
  }
  const bool is_ar1 = working == Correlation::ar1;
  const bool in_time = is_ar1 && result.options.lag == Lag::time && details.alpha > 0;
  return fmt::format("    correlation: {{{}: {:.6g}}}\n{}", is_ar1 ? "ar1" : "exchangeable",
                     restated(details.alpha),
                     in_time ? fmt::format("    lag: {}\n", details.lag_unit) : "");
}

double dispersion_of(const FamilyKind& family, const FitDetails& details) {
  if (family.tabulate == nullptr) return 1;
  return std::clamp(details.scale, family.discrete() ? 1 : 1e-6, 100.0);
}

}  // namespace

std::vector<std::string> response_lines(const Dataset& data, const DataFit& result) {
  const Panel& panel = data.panel;
  const FamilyKind& family = kind_of(panel.family);
  const LinkKind& link =
      link_of(panel.family, result.options.link ? result.options.link : panel.link);
  const double scale = result.details.scale;
  const double dispersion = dispersion_of(family, result.details);
  std::string lines = fmt::format("  family: {}\n", family.name);
  if (link.id != family.links.front()) lines += fmt::format("  link: {}\n", link.name);
  if (family.tabulate != nullptr) {
    lines += fmt::format("  dispersion: {:.4g}{}\n", dispersion,
                         dispersion == scale
                             ? ""
                             : fmt::format("   # the nearest that can be drawn to {:.4g}", scale));
  }
  lines += "  errors:\n";
  const std::string as_fitted =
      correlation_lines(panel, result, [](double value) { return value; });
  if (family.at_normal == nullptr) {
    return {fmt::format("{}    sd: {:.6g}\n{}", lines, std::sqrt(scale), as_fitted)};
  }

  const double mean = std::accumulate(result.fitted.begin(), result.fitted.end(), 0.0) /
                      static_cast<double>(panel.rows());
  LatentCorrelation solver(family, dispersion);
  const std::string as_latent = correlation_lines(
      panel, result, [&](double value) { return solver.solve(mean, mean, value).latent; });
  const std::string excuse =
      "    # Some subjects' means cannot reach the fitted correlation. This is that of latent "
      "normals,\n";
  return {lines + as_fitted + "    correlation_scale: response\n",
          lines + excuse + "    # which give it at the average mean.\n" + as_latent,
          lines + excuse + "    # so the responses' own is weaker.\n" + as_fitted};
}

std::string gross_errors(Family family, const DataFit& result) {
  const Outcomes outcomes = kind_of(family).outcomes;
  return "{target: response, fraction: 5%, " +
         (outcomes == Outcomes::binary ? "flip: true"
          : outcomes != Outcomes::real ? "multiply: 10"
                                       : fmt::format("add: {{law: normal, sd: {:.3g}}}",
                                                     10 * std::sqrt(result.details.scale))) +
         "}";
}

}  // namespace geesim
