#include "outputs/tables/labels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "estimators/correlations/kinds.hpp"
#include "metrics/truth.hpp"
#include "scenarios/study/factors.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

GridCell with_latex(std::string text, std::string latex) {
  GridCell cell(std::move(text));
  cell.latex = std::move(latex);
  return cell;
}

/// A number that is not zero never prints as zero.
std::string visible(double value, int decimals) {
  const bool vanishes = value != 0 && std::abs(value) < 0.5 * std::pow(10.0, -decimals);
  return vanishes ? significant(value, 1) : fixed(value, decimals);
}

template <typename Visit>
void for_summaries(const Results& results, std::string_view metric, Visit visit) {
  for (const CellResults& cell : results.cells) {
    for (const Summary& summary : cell.summaries) {
      if (summary.metric == metric) visit(summary);
    }
  }
}

bool varies_within_a_cell(const Results& results, std::string EstimatorOutline::*property) {
  return std::any_of(results.cells.begin(), results.cells.end(), [&](const CellResults& cell) {
    std::vector<std::string> values;
    for (const EstimatorOutline& estimator : cell.estimators) {
      if (!(estimator.*property).empty()) position_in(values, estimator.*property);
    }
    return values.size() > 1;
  });
}

/// The pieces of a key's path as words. The position in a list is kept only on request.
std::string key_in_words(const std::string& key, bool with_positions) {
  if (!full_path(key)) return key;
  std::vector<std::string> words = split(key, '.');
  if (words.size() > 1 && (words[0] == "design" || words[0] == "estimators")) {
    words.erase(words.begin());
  }
  if (words.size() > 2 && words[0] == "coefficients" && words[1] == "terms") {
    return "coefficient of " + join(std::span(words).subspan(2), ".");
  }
  if (words.size() > 1) {
    for (const char* plural : {"coefficients", "covariates", "errors", "visits"}) {
      if (words[0] == plural) words[0].pop_back();
    }
    const auto is_filler = [with_positions](const std::string& word) {
      return word == "columns" || word == "options" || (!with_positions && parse_count(word));
    };
    words.erase(std::remove_if(words.begin(), words.end() - 1, is_filler), words.end() - 1);
  }
  std::string text = join(words, " ");
  std::ranges::replace(text, '_', ' ');
  return text;
}

}  // namespace

GridCell correlation_label(const std::string& correlation) {
  for (const CorrelationKind* kind : correlation_kinds()) {
    if (kind->name == correlation)
      return with_latex(std::string(kind->label), std::string(kind->latex));
  }
  return correlation;
}

GridCell coefficient_label(const std::string& term) {
  const std::string name = term == "intercept" ? "x0" : term;
  if (!name.starts_with('x') || !parse_count(name.substr(1))) return term;
  return with_latex("β" + name.substr(1), "$\\beta_{" + name.substr(1) + "}$");
}

const std::string& title_of(const Results& results) {
  return results.title.empty() ? results.name : results.title;
}

std::vector<std::string> levels_of(const Results& results, std::size_t factor) {
  std::vector<std::string> levels;
  for (const CellResults& cell : results.cells) position_in(levels, cell.outline.levels[factor]);
  return levels;
}

std::string factor_words(const Results& results, std::size_t factor) {
  const std::string brief = key_in_words(results.factors[factor], false);
  const auto alike = [&](const std::string& other) { return key_in_words(other, false) == brief; };
  const bool ambiguous = std::ranges::count_if(results.factors, alike) > 1;
  return ambiguous ? key_in_words(results.factors[factor], true) : brief;
}

std::string level_label(const std::string& factor, const std::string& level) {
  return lower_case(level).starts_with(lower_case(factor)) ? level : factor + " = " + level;
}

std::string cell_label(const Results& results, const CellResults& cell,
                       std::optional<std::size_t> without_factor) {
  std::vector<std::string> parts;
  for (std::size_t f = 0; f < results.factors.size(); ++f) {
    if (f != without_factor)
      parts.push_back(level_label(factor_words(results, f), cell.outline.levels[f]));
  }
  return join(parts, ", ");
}

const std::string& method_label(const CellResults& cell, std::size_t estimator) {
  const EstimatorOutline& own = cell.estimators[estimator];
  const auto alike = [&own](const EstimatorOutline& other) {
    return other.display == own.display && other.correlation == own.correlation &&
           other.tuning == own.tuning;
  };
  const bool ambiguous = std::count_if(cell.estimators.begin(), cell.estimators.end(), alike) > 1;
  return ambiguous ? own.label : own.display;
}

Settings::Settings(const Results& results)
    : correlation_varies(varies_within_a_cell(results, &EstimatorOutline::correlation)),
      tuning_varies(varies_within_a_cell(results, &EstimatorOutline::tuning)) {}

std::string Settings::of(const EstimatorOutline& estimator, std::string_view separator) const {
  std::vector<std::string> parts;
  if (correlation_varies) parts.push_back(correlation_label(estimator.correlation).text);
  if (tuning_varies) parts.push_back(estimator.tuning);
  std::erase(parts, "");
  return join(parts, separator);
}

std::vector<std::size_t> paper_order(const CellResults& cell) {
  std::vector<std::string> correlations;
  std::vector<std::string> tunings;
  std::vector<std::pair<std::size_t, std::size_t>> keys;
  for (const EstimatorOutline& estimator : cell.estimators) {
    const std::size_t correlation = position_in(correlations, estimator.correlation);
    keys.emplace_back(correlation, position_in(tunings, estimator.tuning));
  }
  std::vector<std::size_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&keys](std::size_t a, std::size_t b) { return keys[a] < keys[b]; });
  return order;
}

std::vector<std::string> distinct(const Results& results, std::string EstimatorOutline::*property) {
  std::vector<std::string> values;
  for (const CellResults& cell : results.cells) {
    for (const EstimatorOutline& estimator : cell.estimators) {
      if (!(estimator.*property).empty()) position_in(values, estimator.*property);
    }
  }
  return values;
}

std::size_t position_in(std::vector<std::string>& names, const std::string& name) {
  const std::size_t position = std::find(names.begin(), names.end(), name) - names.begin();
  if (position == names.size()) names.push_back(name);
  return position;
}

Summary find_summary(const CellResults& cell, std::size_t estimator, std::string_view metric,
                     std::string_view term) {
  auto own = std::partition_point(cell.summaries.begin(), cell.summaries.end(),
                                  [&](const Summary& s) { return s.estimator < estimator; });
  for (; own != cell.summaries.end() && own->estimator == estimator; ++own) {
    if (own->metric == metric && own->term == term) return *own;
  }
  return {estimator, std::string(metric), std::string(term)};
}

std::string partial_notice(const Results& results) {
  const std::size_t planned = planned_fits(results);
  const std::size_t missing = missing_fits(results);
  if (missing == 0) return "";
  return fmt::format("This run is partial: {} of {} fits are stored.", planned - missing, planned);
}

std::size_t failed_fits(const Results& results) {
  double failures = 0;
  for_summaries(results, "failed", [&failures](const Summary& failed) {
    if (failed.value > 0) failures += failed.value * static_cast<double>(failed.replicates);
  });
  return std::llround(failures);
}

double true_value(const CellOutline& cell, const std::string& term) {
  const auto found = std::ranges::find(cell.terms, term);
  return found == cell.terms.end() ? not_available : cell.coefficients[found - cell.terms.begin()];
}

std::vector<std::string> reported_terms(const Results& results) {
  std::vector<std::string> terms;
  for (const CellResults& cell : results.cells) {
    for (const std::string& term : cell.outline.reported) position_in(terms, term);
  }
  return terms;
}

std::vector<std::string> measured_terms(const Results& results) {
  std::vector<std::string> terms = reported_terms(results);
  for (const CellResults& cell : results.cells) {
    for (const std::size_t j : measured_terms(cell.outline)) {
      position_in(terms, cell.outline.terms[j]);
    }
  }
  return terms;
}

std::string reference_name(const Results& results) {
  std::vector<std::string> names;
  for (const CellResults& cell : results.cells) {
    const std::vector<std::string>& references = cell.outline.references;
    for (const EstimatorOutline& estimator : cell.estimators) {
      if (std::ranges::count(references, estimator.label) == 0) continue;
      const auto is_mere_namesake = [&](const EstimatorOutline& other) {
        return other.display == estimator.display &&
               std::ranges::count(references, other.label) == 0;
      };
      const bool ambiguous = std::ranges::any_of(cell.estimators, is_mere_namesake);
      position_in(names, ambiguous ? estimator.label : estimator.display);
    }
  }
  return names.empty() ? "SGEE" : join(names, " or ");
}

std::string meaning_of(const Metric& metric, const Results& results) {
  constexpr std::string_view anonymous = "the reference";
  if (!metric.meaning.starts_with(anonymous)) return metric.meaning;
  return reference_name(results) + metric.meaning.substr(anonymous.size());
}

MetricFormat::MetricFormat(const Metric& metric)
    : kind_(metric.kind),
      is_size_(kind_ == Metric::Kind::error ||
               (kind_ == Metric::Kind::deviation && !metric.is_signed())),
      decimals_(2) {}

void MetricFormat::make_room(double value, std::size_t replicates) {
  int wanted = replicates >= 1000 && kind_ != Metric::Kind::ratio ? 3 : 2;
  if (kind_ == Metric::Kind::deviation) wanted = 4;
  if (is_size_ && value > 0 && std::isfinite(value)) {
    const int for_two_digits = 1 - static_cast<int>(std::floor(std::log10(value)));
    wanted = std::clamp(for_two_digits, value < 10 ? 4 : 2, 7);
  }
  decimals_ = std::max(decimals_, wanted);
}

std::string MetricFormat::value(double value) const {
  return kind_ == Metric::Kind::deviation && !is_size_ ? fixed(value, decimals_)
                                                       : visible(value, decimals_);
}

std::string MetricFormat::error(double mcse) const { return visible(mcse, decimals_); }

MetricFormat format_of(const Results& results, const Metric& metric) {
  MetricFormat format(metric);
  for_summaries(results, metric.name,
                [&format](const Summary& s) { format.make_room(s.value, s.replicates); });
  return format;
}

}  // namespace geesim
