#include "outputs/published/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "metrics/monte_carlo.hpp"
#include "outputs/tables/labels.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr auto paper_n = static_cast<double>(published_replicates);

double published_cf(const PublishedRow& row) {
  const auto is_cf = [](const PublishedValue& value) { return value.metric == "cf"; };
  return std::find_if(row.values.begin(), row.values.end(), is_cf)->value;
}

/// A count of mistakes with mean m that is 0 in a share CF of the replicates has a variance of at
/// least m² CF / (1 − CF).
double least_count_error(double mistakes, double cf) {
  const double variance = cf < 1 ? mistakes * mistakes * cf / (1 - cf) : 0;
  return std::max(std::sqrt(variance / paper_n), least_mcse(published_replicates));
}

// A share's error is binomial. The other metrics borrow the spread of our replicates: a count as
// it is, and MMSPE in proportion to its size, with the error of printing four decimals.
double published_error(const ComparedValue& value, const PublishedRow& row,
                       const CellOutline& cell) {
  if (value.metric->kind == Metric::Kind::share) {
    return share(std::llround(value.published * paper_n), published_replicates).mcse;
  }
  const auto n = static_cast<double>(value.ours.replicates);
  const double borrowed = value.ours.mcse * std::sqrt(n / paper_n);
  if (value.metric->kind == Metric::Kind::error) {
    return std::hypot(borrowed * value.published / value.ours.value, 1e-4 / std::sqrt(12.0));
  }
  const auto zeros =
      static_cast<double>(std::count(cell.coefficients.begin(), cell.coefficients.end(), 0.0));
  const double mistakes = value.metric->name == "c" ? zeros - value.published : value.published;
  return std::fmax(borrowed, least_count_error(mistakes, published_cf(row)));
}

ComparedRow compare_row(const PublishedRow& published, const Results& results,
                        const CellResults& cell, std::size_t estimator) {
  ComparedRow row{&published, &results, &cell, &cell.estimators[estimator]};
  std::vector<std::string> run{row.estimator->tuning};
  for (const std::string& level : cell.outline.levels) {
    if (level != published.level) position_in(run, level);
  }
  row.run = join(run, ", ");
  for (const auto& [metric, term, number] : published.values) {
    ComparedValue value{.metric = &find_metric(metric),
                        .published = number,
                        .ours = find_summary(cell, estimator, metric, term)};
    value.published_mcse = published_error(value, published, cell.outline);
    row.values.push_back(std::move(value));
  }
  return row;
}

void append_matches(const PublishedRow& published, const Results& results,
                    std::vector<ComparedRow>& rows) {
  if (!results.published || results.published->table != published.table) return;
  const std::string method = lower_case(published.method);
  for (const CellResults& cell : results.cells) {
    const std::vector<std::string>& levels = cell.outline.levels;
    if (std::count(levels.begin(), levels.end(), published.level) == 0) continue;
    for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
      const EstimatorOutline& estimator = cell.estimators[e];
      if (estimator.method != method || estimator.correlation != published.correlation) continue;
      rows.push_back(compare_row(published, results, cell, e));
    }
  }
}

}  // namespace

double ComparedValue::z() const {
  return (ours.value - published) / std::hypot(ours.mcse, published_mcse);
}

Verdict ComparedValue::verdict() const {
  if (std::isnan(z())) return Verdict::missing;
  if (std::abs(z()) <= agreement_limit) return Verdict::agree;
  const auto loss = [this](double value) {
    return ideal ? std::abs(value - *ideal) : metric->loss(value);
  };
  if (std::isnan(loss(published))) return Verdict::differ;
  return loss(ours.value) < loss(published) ? Verdict::ours_better : Verdict::published_better;
}

const ComparedValue& ComparedRow::value_of(std::string_view metric) const {
  for (const ComparedValue& value : values) {
    if (value.metric->name == metric) return value;
  }
  throw std::invalid_argument("the paper has no " + std::string(metric));
}

std::vector<ComparedRow> compare_with_paper(std::span<const Results> results) {
  std::vector<ComparedRow> rows;
  for (const PublishedRow& published : published_rows()) {
    const std::size_t first = rows.size();
    for (const Results& study : results) append_matches(published, study, rows);
    std::vector<std::string> runs;
    for (ComparedRow& row : std::span(rows).subspan(first)) {
      runs.push_back(row.run);
      const auto copies = std::count(runs.begin(), runs.end(), row.run);
      if (copies > 1) row.run += fmt::format(" ({})", copies);
    }
  }
  return rows;
}

std::vector<Agreement> agreements(std::span<const ComparedRow> rows) {
  std::vector<std::string> runs;
  for (const ComparedRow& row : rows) position_in(runs, row.run);
  std::vector<Agreement> all;
  for (const std::string& run : runs) {
    Agreement agreement{run};
    Moments log_ratios;
    Moments ours;
    Moments published;
    for (const ComparedRow& row : rows) {
      const ComparedValue& cf = row.value_of("cf");
      if (row.run != run || cf.verdict() == Verdict::missing) continue;
      ++agreement.rows;
      if (cf.verdict() == Verdict::agree) ++agreement.cf_agrees;
      if (cf.verdict() == Verdict::ours_better) ++agreement.cf_better;
      if (cf.verdict() == Verdict::published_better) ++agreement.cf_worse;
      ours.add(cf.ours.value);
      published.add(cf.published);
      const double ratio = row.value_of("mmspe").ours.value / row.value_of("mmspe").published;
      if (ratio <= mmspe_limit) ++agreement.mmspe_near;
      if (ratio > 0) log_ratios.add(std::log(ratio));
    }
    agreement.mmspe_ratio = std::exp(log_ratios.mean().value);
    agreement.mean_cf = ours.mean().value;
    agreement.published_mean_cf = published.mean().value;
    all.push_back(std::move(agreement));
  }
  return all;
}

}  // namespace geesim
