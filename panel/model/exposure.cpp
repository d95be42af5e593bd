#include "panel/model/exposure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "families/family.hpp"
#include "support/encoding.hpp"

namespace geesim {
namespace {

/// The Poisson deviance of means that are in proportion to a function of the offset.
template <typename Size>
double deviance_in_proportion(const Panel& panel, Size size) {
  double events = 0;
  double sizes = 0;
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    events += panel.response[row];
    sizes += size(panel.offset[row]);
  }
  double deviance = 0;
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    const double y = panel.response[row];
    if (y > 0) deviance += 2 * y * std::log(y * sizes / (events * size(panel.offset[row])));
  }
  return deviance;
}

/// Whether the response follows the offset itself clearly better than its exponential: by a
/// twentieth of the deviance, and by ten times the dispersion.
bool follows_offset_itself(const Panel& panel, double highest) {
  const double as_exposure = deviance_in_proportion(panel, [](double o) { return o; });
  const double as_given =
      deviance_in_proportion(panel, [&](double o) { return std::exp(o - highest); });
  const double rows = static_cast<double>(panel.rows());
  return as_given - as_exposure > as_exposure * std::max(0.05, 10 / rows);
}

/// Logarithms are not whole numbers, but their exponentials often are.
template <typename Function>
bool gives_whole_numbers(const std::vector<double>& values, Function function) {
  return std::all_of(values.begin(), values.end(), [&](double value) {
    return std::abs(function(value) - std::round(function(value))) < 0.01;
  });
}

}  // namespace

void check_exposure(Dataset& data, const DataOptions& options) {
  constexpr double largest_logarithm = 30;  // An exposure of 10^13.
  constexpr double widest_range = 50;
  const Panel& panel = data.panel;
  const std::vector<Variable>& offsets = data.model.formula().offsets;
  const LinkKind& link = link_of(panel);
  if (offsets.size() != 1 || link.id == Link::identity || link.id == Link::inverse) return;
  const std::string name = formula_name(data.model.covariates()[offsets[0].inputs[0]].name);
  const auto [lowest, highest] = std::minmax_element(panel.offset.begin(), panel.offset.end());
  if (offsets[0].label != "offset(" + name + ")" || *lowest < 0 || *highest == 0) return;

  const bool is_absurd = *highest - *lowest > widest_range;
  const bool is_doubtful =
      *highest > largest_logarithm || gives_whole_numbers(panel.offset, std::identity()) ||
      (link.id == Link::log && follows_offset_itself(panel, *highest) &&
       !(*highest < 20 && gives_whole_numbers(panel.offset, [](double o) { return std::exp(o); })));
  if (!is_doubtful) return;
  const std::string doubt = fmt::format(
      "the offset '{0}' runs from {1:g} to {2:g}, and looks like an exposure without its "
      "logarithm; an offset is added as it is, so for an exposure write {3}",
      excerpt(name), *lowest, *highest,
      options.formula.empty()
          ? fmt::format("{}offset \"log({})\"", options.csv.option_prefix, excerpt(name))
          : fmt::format("offset(log({}))", excerpt(name)));
  if (is_absurd) throw InputError(data.origin + ": " + doubt);
  data.notes.push_back(doubt);
  data.doubts_offset = true;
}

}  // namespace geesim
