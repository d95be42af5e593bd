#include "outputs/tables/metric_lists.hpp"

#include <algorithm>
#include <iterator>

#include "geesim/error.hpp"
#include "metrics/on_request.hpp"
#include "outputs/tables/labels.hpp"
#include "support/text.hpp"

namespace geesim {

MetricList parse_metrics(std::string_view names, std::span<const Results> studies) {
  MetricList known;
  std::vector<std::string> known_names;
  const auto learn = [&](const Metric* metric) {
    if (position_in(known_names, metric->name) == known.size()) known.push_back(metric);
  };
  for (const Metric& metric : metrics()) learn(&metric);
  for (const Results& results : studies) std::ranges::for_each(own_metrics(results), learn);
  const std::vector<std::string> all = known_names;
  for (const Metric& metric : metrics_on_request()) learn(&metric);

  MetricList list;
  for (const std::string& given : split(names, ',')) {
    for (const std::string& name : same_name(given, "all") ? all : std::vector{given}) {
      const std::size_t exact = std::ranges::find(known_names, name) - known_names.begin();
      const Metric* metric = known[exact < known.size() ? exact : choose(name, known_names)];
      if (std::ranges::count(list, metric) == 0) list.push_back(metric);
    }
  }
  if (list.empty()) throw InputError("name at least one metric, or 'all'");
  return list;
}

MetricList own_metrics(const Results& results) {
  MetricList own = metrics_of(results.cells.front().outline);
  std::erase_if(own, [](const Metric* metric) { return metric->as<OwnMetric>() == nullptr; });
  return own;
}

// The paper's CI is no coverage, so only its own studies show it unasked.
MetricList default_metrics(const Results& results) {
  const bool selects = selects_terms(results);
  std::string names = is_of_paper(results) ? "ci" : selects ? "coverage" : "bias,sd,coverage";
  if (!asked_terms(results).empty()) names += ",rejection";
  names += ",mmspe";
  if (!results.cells.front().outline.references.empty()) names += ",relative_efficiency";
  if (selects) names += ",c,ic,cf";
  if (failed_fits(results) > 0) names += ",failed";
  MetricList list = parse_metrics(names);
  std::ranges::copy(own_metrics(results), std::back_inserter(list));
  return list;
}

void add_requested(const MetricList& metrics, Results& results) {
  for (const Metric* metric : metrics) {
    if (metric->as<OnRequest>() == nullptr) continue;
    for (CellResults& cell : results.cells) {
      std::ranges::move(summarise_on_request(*metric, cell.outline, cell.estimators, cell.records),
                        std::back_inserter(cell.summaries));
      std::ranges::stable_sort(cell.summaries, {}, &Summary::estimator);
    }
  }
}

}  // namespace geesim
