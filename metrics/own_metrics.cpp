#include "metrics/own_metrics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "geesim/error.hpp"
#include "metrics/row_expression.hpp"
#include "metrics/truth.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// A mean of zeros and ones is a share, which is not exact just because it never varied.
Linearised own_statistic(Statistic statistic, std::span<const ReplicateScore> scores) {
  Linearised result = linearise(statistic, scores);
  const auto ones = std::ranges::count(scores, 1.0, &ReplicateScore::value);
  const auto zeros = std::ranges::count(scores, 0.0, &ReplicateScore::value);
  if (statistic == Statistic::mean && ones + zeros == std::ssize(scores)) {
    result.estimate = share(ones, scores.size());
  }
  return result;
}

}  // namespace

std::span<const std::string> statistic_names() {
  static const std::string names[] = {"mean", "median", "sd"};
  return names;
}

std::shared_ptr<const Metric> make_own_metric(const std::string& name, Statistic statistic,
                                              const std::string& expression,
                                              const std::vector<std::string>& factors) {
  OwnMetric own{.statistic = statistic,
                .expression = expression,
                .program = std::make_shared<const RowExpression>(expression, factors),
                .of_joint_tests = true};
  for (const RowExpression::Source& source : own.program->sources()) {
    if (source.column == nullptr) {
      if (!source.factor) own.extras.push_back(source.extra);
      continue;
    }
    const auto is_among = [&](std::initializer_list<std::string_view> names) {
      return std::ranges::count(names, source.column->name) > 0;
    };
    own.per_term |= source.column->level == RecordColumn::Level::terms;
    own.of_joint_tests &= !is_among({"truth", "estimate", "se", "lower", "upper"});
    own.counts_failures |= is_among({"status", "message", "true_support"});
  }
  const bool is_share = statistic == Statistic::mean && own.program->is_logical();
  const char* const phrases[] = {"mean of ", "median of ", "standard deviation of "};
  const char* phrase = is_share ? "share of fits with " : phrases[static_cast<int>(statistic)];
  return std::make_shared<const Metric>(
      Metric{name, name, phrase + expression,
             is_share ? Metric::Kind::share : Metric::Kind::deviation, Metric::Best::none, own});
}

std::string unknown_column(const std::string& name, std::span<const std::string> extras,
                           std::span<const std::string> factors) {
  const ColumnNames columns(factors);
  std::vector<std::string> known = columns.factors();
  for (const RecordColumn& column : record_columns()) known.emplace_back(column.name);
  for (const std::string& extra : extras) known.push_back(columns.of_extra(extra));
  return fmt::format("'{}' is no column of 'geesim export', and {}{}", excerpt(name),
                     extras.empty() ? "the fits have no extras"
                                    : "none of the extras " + excerpt(join(extras, ", "), 200),
                     suggestion(name, known));
}

std::vector<Linearised> own_values(const OwnMetric& metric, const FitsOf& fits,
                                   std::span<const Estimand> estimands) {
  const Truth truth(fits.cell);
  std::vector<std::vector<ReplicateScore>> scores(metric.per_term ? estimands.size() : 1);
  fits.records(fits.estimator, [&](const Record& record) {
    if (record.fit.status != FitStatus::converged && !metric.counts_failures) return;
    RecordRow row{fits.cell, fits.outline, record, truth.score(record)};
    for (std::size_t k = 0; k < scores.size(); ++k) {
      if (metric.per_term) row.turn_to(estimands[k]);
      const double score = (*metric.program)(row);
      if (!std::isnan(score)) scores[k].push_back({record.replicate, score});
    }
  });
  std::vector<Linearised> values;
  values.reserve(scores.size());
  for (const auto& series : scores) values.push_back(own_statistic(metric.statistic, series));
  return values;
}

}  // namespace geesim
