#include "outputs/tables/labels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numeric>

#include "estimators/correlations/kinds.hpp"
#include "estimators/registry.hpp"
#include "metrics/estimand.hpp"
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

bool varies_within_a_cell(const Results& results,
                          std::string (*property)(const EstimatorOutline&)) {
  return std::any_of(results.cells.begin(), results.cells.end(), [&](const CellResults& cell) {
    std::vector<std::string> values;
    for (const EstimatorOutline& estimator : cell.estimators) {
      position_in(values, property(estimator));
    }
    std::erase(values, "");
    return values.size() > 1;
  });
}

bool is_numbered(const std::string& term) {
  return term == "intercept" || (term.starts_with('x') && parse_count(term.substr(1)));
}

bool is_external(const EstimatorOutline& estimator) {
  return estimator.identity.find(" command=") != std::string::npos;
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

GridCell term_label(const Results& results, const std::string& term) {
  const auto has_names = [](const CellResults& cell) {
    return !cell.outline.tests.empty() || !std::ranges::all_of(cell.outline.terms, is_numbered);
  };
  if (!is_numbered(term) || std::ranges::any_of(results.cells, has_names)) return term;
  const std::string number = term == "intercept" ? "0" : term.substr(1);
  return with_latex("β" + number, "$\\beta_{" + number + "}$");
}

std::string in_a_sentence(std::vector<std::string> names, std::size_t most) {
  if (const std::size_t count = names.size(); count > most) {
    names.resize(most);
    names.back() = fmt::format("{} others", count - most + 1);
  }
  if (names.size() < 2) return join(names, "");
  return join(std::span(names).first(names.size() - 1), ", ") + " and " + names.back();
}

std::string stated_correlation(const EstimatorOutline& estimator) {
  return estimator.has_correlation ? estimator.correlation : "";
}

std::string stated_tuning(const EstimatorOutline& estimator) {
  return is_external(estimator) && estimator.tuning == "auto" ? "" : estimator.tuning;
}

std::string stated_label(const EstimatorOutline& estimator) {
  std::string label = estimator.label;
  const auto leave_out = [&](const std::string& setting) {
    const std::size_t at = label.find("/" + setting, estimator.display.size());
    if (at != std::string::npos) label.erase(at, 1 + setting.size());
  };
  if (stated_correlation(estimator).empty()) leave_out(estimator.correlation);
  if (stated_tuning(estimator).empty()) leave_out(estimator.tuning);
  return label;
}

// A selector that is told to keep terms may have none left to drop, and a method of the user's own
// does not say whether it selects. For those the fits tell.
bool selects_terms(const Results& results) {
  for (const CellResults& cell : results.cells) {
    for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
      const EstimatorOutline& own = cell.estimators[e];
      const bool has_selector = !own.selector.empty();
      if (has_selector && own.identity.find(" keep=") == std::string::npos) return true;
      const bool may_select =
          has_selector || own.method == "oracle" || is_external(own) || !is_built_in(own.method);
      const double dropped = find_summary(cell, e, "c").value + find_summary(cell, e, "ic").value;
      if (may_select && dropped > 0) return true;
    }
  }
  return false;
}

bool is_of_paper(const Results& results) {
  return results.published && !results.published->table.empty();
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

std::string factor_heading(const Results& results, std::size_t factor) {
  std::string words = factor_words(results, factor);
  const bool is_symbol = words.size() <= 2;  // Such as n.
  if (!is_symbol) words[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(words[0])));
  return words;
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

std::string method_label(const CellResults& cell, std::size_t estimator) {
  const EstimatorOutline& own = cell.estimators[estimator];
  const auto alike = [&own](const EstimatorOutline& other) {
    return other.display == own.display && other.correlation == own.correlation &&
           other.tuning == own.tuning;
  };
  const bool ambiguous = std::count_if(cell.estimators.begin(), cell.estimators.end(), alike) > 1;
  return ambiguous ? stated_label(own) : own.display;
}

Settings::Settings(const Results& results)
    : correlation_varies(varies_within_a_cell(results, stated_correlation)),
      tuning_varies(varies_within_a_cell(results, stated_tuning)) {}

std::string Settings::of(const EstimatorOutline& estimator, std::string_view separator) const {
  std::vector<std::string> parts;
  if (correlation_varies) parts.push_back(correlation_label(stated_correlation(estimator)).text);
  if (tuning_varies) parts.push_back(stated_tuning(estimator));
  std::erase(parts, "");
  return join(parts, separator);
}

std::string Settings::name_of(const CellResults& cell, std::size_t estimator) const {
  const EstimatorOutline& own = cell.estimators[estimator];
  std::string method = method_label(cell, estimator);
  const std::string setting = of(own);
  return method != own.display || setting.empty() ? method : method + ", " + setting;
}

std::vector<std::size_t> paper_order(const CellResults& cell) {
  std::vector<std::string> correlations;
  std::vector<std::string> tunings;
  std::vector<std::pair<std::size_t, std::size_t>> keys;
  for (const EstimatorOutline& estimator : cell.estimators) {
    const std::size_t correlation = position_in(correlations, stated_correlation(estimator));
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
  const std::optional<Estimand> found = find_estimand(cell, term);
  return found ? found->truth : not_available;
}

const StudyTest* find_test(const Results& results, const std::string& name) {
  for (const CellResults& cell : results.cells) {
    for (const StudyTest& test : cell.outline.tests) {
      if (test.name == name) return &test;
    }
  }
  return nullptr;
}

bool applies_to(const Metric& metric, const Results& results, const std::string& term) {
  const StudyTest* test = find_test(results, term);
  return test == nullptr || metric.applies_to(Estimand(*test));
}

double level_of(const Results& results, const std::string& term) {
  const StudyTest* test = find_test(results, term);
  return test != nullptr ? test->level : nominal_size;
}

std::vector<std::string> asked_terms(const Results& results) {
  std::vector<std::string> terms;
  for (const CellResults& cell : results.cells) {
    for (const StudyTest& test : cell.outline.tests) position_in(terms, test.name);
  }
  for (const CellResults& cell : results.cells) {
    for (const std::string& term : cell.outline.reported) position_in(terms, term);
  }
  return terms;
}

std::vector<std::string> measured_terms(const Results& results) {
  std::vector<std::string> terms = asked_terms(results);
  for (const CellResults& cell : results.cells) {
    for (const Estimand& estimand : estimands(cell.outline)) position_in(terms, estimand.name);
  }
  return terms;
}

std::string reference_name(const Results& results) {
  std::vector<std::string> names;
  for (const CellResults& cell : results.cells) {
    const std::vector<std::string>& references = cell.outline.references;
    for (const std::string& label : references) {
      const auto estimator = std::ranges::find(cell.estimators, label, &EstimatorOutline::label);
      const auto is_mere_namesake = [&](const EstimatorOutline& other) {
        return other.display == estimator->display &&
               std::ranges::count(references, other.label) == 0;
      };
      const bool needs_label = estimator == cell.estimators.end() ||
                               std::ranges::any_of(cell.estimators, is_mere_namesake);
      position_in(names, needs_label ? label : estimator->display);
    }
  }
  return names.empty() ? "SGEE" : join(names, " or ");
}

std::string meaning_of(const Metric& metric, const Results& results) {
  const auto has_tests = [](const CellResults& cell) { return !cell.outline.tests.empty(); };
  if (metric.name == "rejection" && std::ranges::any_of(results.cells, has_tests)) {
    return "share of fits that reject the null hypothesis, for a term at the 5% level: power, or "
           "type I error where it holds";
  }
  constexpr std::string_view anonymous = "the reference";
  if (!metric.meaning.starts_with(anonymous)) return metric.meaning;
  return reference_name(results) + metric.meaning.substr(anonymous.size());
}

MetricFormat::MetricFormat(const Metric& metric, std::optional<int> decimals)
    : kind_(metric.kind),
      is_size_(kind_ == Metric::Kind::error || (kind_ == Metric::Kind::deviation &&
                                                (!metric.is_signed() || metric.as<OwnMetric>()))),
      is_fixed_(decimals.has_value()),
      decimals_(decimals.value_or(2)) {}

void MetricFormat::make_room(double value, std::size_t replicates) {
  if (is_fixed_) return;
  const double size = std::abs(value);
  int wanted = replicates >= 1000 && kind_ != Metric::Kind::ratio ? 3 : 2;
  if (kind_ == Metric::Kind::deviation) wanted = 4;
  if (is_size_ && size > 0 && std::isfinite(size)) {
    const int for_two_digits = 1 - static_cast<int>(std::floor(std::log10(size)));
    wanted = std::clamp(for_two_digits, size < 10 ? 4 : 2, 7);
  }
  decimals_ = std::max(decimals_, wanted);
}

std::string MetricFormat::value(double value) const {
  const bool may_vanish = is_fixed_ || (kind_ == Metric::Kind::deviation && !is_size_);
  return may_vanish ? fixed(value, decimals_) : visible(value, decimals_);
}

std::string MetricFormat::error(double mcse) const {
  return is_fixed_ ? fixed(mcse, decimals_) : visible(mcse, decimals_);
}

MetricFormat format_of(const Results& results, const Metric& metric, std::optional<int> decimals) {
  MetricFormat format(metric, decimals);
  for_summaries(results, metric.name,
                [&format](const Summary& s) { format.make_room(s.value, s.replicates); });
  return format;
}

}  // namespace geesim
