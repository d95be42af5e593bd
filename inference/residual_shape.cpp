#include "inference/residual_shape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "families/family.hpp"
#include "inference/data_fit.hpp"
#include "numerics/sample_quantile.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Finding = std::optional<ResidualShape>;

constexpr double least_mass = 0.05;

double percent_of(double count, const Panel& panel) {
  return 100 * count / static_cast<double>(panel.rows());
}

ResidualShape mass_at_one_value(const std::string& detail) {
  return {"mass", "a mass at one value: " + detail,
          "Plain GEE estimates the mean of all responses, that mass included; the robust fit "
          "follows the larger part of the data, and does not estimate the mean.",
          true, true};
}

/// Rounding ties many values about equally, so the commonest must stand out from the next. A long
/// file is judged by an even sample.
Finding tied_responses(const Panel& panel) {
  std::vector<double> sorted;
  const std::size_t step = (panel.rows() / 20'000) | 1U;
  for (std::size_t row = 0; row < panel.rows(); row += step) {
    sorted.push_back(panel.response[row + (row / step) % std::min(step, panel.rows() - row)]);
  }
  std::sort(sorted.begin(), sorted.end());
  double value = 0;
  std::ptrdiff_t most = 0;
  std::ptrdiff_t next = 0;
  for (auto first = sorted.begin(); first != sorted.end();) {
    const auto end = std::upper_bound(first, sorted.end(), *first);
    next = std::max(next, std::min(most, end - first));
    if (end - first > most) value = *first;
    most = std::max(most, end - first);
    first = end;
  }
  const auto count =
      static_cast<double>(std::count(panel.response.begin(), panel.response.end(), value));
  if (most < 2 * next + 5 || count < least_mass * static_cast<double>(panel.rows())) return {};
  const char* bound = value == sorted.back() ? ", a ceiling" : "";
  return mass_at_one_value(fmt::format("{:.0f}% of the responses are {:g}{}",
                                       percent_of(count, panel), value,
                                       value == sorted.front() ? ", a floor" : bound));
}

/// Against the negative binomial law with the fit's means and dispersion.
Finding excess_zeros(const Panel& panel, const DataFit& robust) {
  const double extra = std::max(robust.details.scale - 1, 1e-9);
  double expected = 0;
  for (const double mean : robust.fitted) expected += std::exp(-mean * std::log1p(extra) / extra);
  const auto zeros =
      static_cast<double>(std::count(panel.response.begin(), panel.response.end(), 0));
  const auto rows = static_cast<double>(panel.rows());
  const double by_chance = 3 * std::sqrt(expected * (1 - expected / rows));
  if (zeros - expected < std::max(by_chance, least_mass * rows)) return {};
  return mass_at_one_value(
      fmt::format("{:.0f}% of the counts are 0, where the model expects {:.0f}%",
                  percent_of(zeros, panel), percent_of(expected, panel)));
}

/// Kelley's skewness, from the deciles of the residuals that are not far out. Under the normal law
/// its standard error is 0.82 / √rows.
Finding skewed_bulk(const DataFit& robust) {
  std::vector<double> bulk = robust.details.residual;
  std::erase_if(bulk, [](double residual) { return !(std::abs(residual) < 3); });
  if (bulk.size() < 20) return {};
  const double low = quantile(bulk, 0.1);
  const double high = quantile(bulk, 0.9);
  const double skewness = (high + low - 2 * quantile(bulk, 0.5)) / (high - low);
  const double z = std::abs(skewness) * std::sqrt(static_cast<double>(bulk.size())) / 0.82;
  if (!(std::abs(skewness) > 0.08 && z > 2.5)) return {};
  return ResidualShape{"skew", fmt::format("skew to the {}", skewness > 0 ? "right" : "left"),
                       "Plain GEE estimates the mean, and the robust fit a typical value near the "
                       "median, which a term that changes only the spread moves too. For the mean, "
                       "use --method sgee, or a family that is skewed.",
                       z > 3.5, z > 3.5};
}

/// Rows that the fit all but set aside. They are clear if normal errors would not give one.
Finding outlying_rows(const Panel& panel, const DataFit& robust) {
  const FitDetails& details = robust.details;
  const bool is_real = kind_of(panel.family).outcomes == Outcomes::real;
  const double extreme =
      std::sqrt(2 * std::log(static_cast<double>(panel.rows()))) + (is_real ? 1.5 : 5);
  std::size_t far = 0;
  bool is_clear = false;
  for (std::size_t row = 0; row < details.residual.size(); ++row) {
    const double size = std::abs(details.residual[row]);
    far += size > 3.5 || robust.weight(row) < 0.2 ? 1 : 0;
    is_clear = is_clear || size > extreme;
  }
  if (far == 0) return {};
  return ResidualShape{
      "outliers",
      fmt::format("{}outliers: {} of {} lie{} far out",
                  percent_of(static_cast<double>(far), panel) < 15 ? "a few " : "",
                  counted(far, "row"), panel.rows(), far == 1 ? "s" : ""),
      "If those rows are errors, trust the robust fit. If they are real, plain GEE "
      "estimates the mean with them, and the robust fit the mean without them.",
      is_clear};
}

}  // namespace

ResidualShape shape_of_residuals(const Panel& panel, const DataFit& robust) {
  const FamilyKind& family = kind_of(panel.family);
  Finding finding;
  if (!family.discrete()) finding = tied_responses(panel);
  if (family.outcomes == Outcomes::counts) finding = excess_zeros(panel, robust);
  if (finding) return *finding;
  const Finding outliers = outlying_rows(panel, robust);
  if (family.outcomes == Outcomes::real) finding = skewed_bulk(robust);
  if (!finding) finding = outliers;
  if (!finding) {
    return {"unclear", "no one cause",
            "A term may be missing from the model, or the family may not suit the response."};
  }
  finding->is_clear = finding->is_clear || (outliers && outliers->is_clear);
  return *finding;
}

}  // namespace geesim
