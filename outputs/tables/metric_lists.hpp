#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "outputs/results.hpp"

namespace geesim {

using MetricList = std::vector<const Metric*>;

/// From "cf,mmspe" or "all", which leaves out those on request. The studies' own metrics count too.
/// Throws an InputError that lists the names.
MetricList parse_metrics(std::string_view names, std::span<const Results> studies = {});

/// Those that the study defines under `metrics`.
MetricList own_metrics(const Results& results);

/// The columns that suit a study.
MetricList default_metrics(const Results& results);

/// Computes those of the metrics that a result has only on request.
void add_requested(const MetricList& metrics, Results& results);

}  // namespace geesim
