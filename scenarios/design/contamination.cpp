#include "scenarios/design/contamination.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "scenarios/long_loops.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;
using Action = Contamination::Action;
using Choice = Contamination::Choice;
using Stage = Contamination::Stage;

const std::vector<std::string>& action_names() {
  static const std::vector<std::string> names{"add", "replace", "multiply", "flip"};
  return names;
}

/// Sorts the columns and joins adjacent ones, so that the order of writing does not matter.
void read_targets(const Setting& targets, const Covariates& covariates, Contamination& entry) {
  std::vector<ColumnRange> ranges;
  for (const Setting& target : targets.items()) {
    if (same_name(target.text, "response") || same_name(target.text, "y")) {
      entry.response = true;
    } else if (same_name(target.text, "covariates")) {
      for (std::size_t j = 0; j < covariates.size(); ++j) {
        if (covariates.levels_of(j) == 0) ranges.push_back({j, j + 1});
      }
    } else if (const std::optional<std::size_t> named = covariates.find(target.text)) {
      ranges.push_back({*named, *named + 1});
    } else if (lower_case(target.text).starts_with('x')) {
      ranges.push_back(read_column_range(target.text, covariates.count, target));
    } else {
      std::vector<std::string> words{"response", "covariates"};
      for (const Covariate& column : covariates.named) words.push_back(column.name);
      target.refuse("'" + target.text +
                    "' must be response, a covariate (x3), a range (x2-x5) or covariates" +
                    suggestion(target.text, words));
    }
  }
  if (ranges.empty() && !entry.response) targets.refuse("must name the response or a covariate");
  std::sort(ranges.begin(), ranges.end(),
            [](const ColumnRange& a, const ColumnRange& b) { return a.first < b.first; });
  for (const ColumnRange& range : ranges) {
    if (entry.columns.empty() || entry.columns.back().end < range.first ||
        (range.first >= covariates.count && entry.columns.back().end == range.first))
      entry.columns.push_back(range);
    entry.columns.back().end = std::max(entry.columns.back().end, range.end);
  }
}

void read_action(const Setting& setting, Family family, Contamination& entry) {
  std::vector<std::string> given;
  for (const std::string& name : action_names()) {
    if (!setting[name].is_default) given.push_back(name);
  }
  if (given.empty()) setting["flip"].refuse("must be true, or else give way to another action");
  const Setting& amount = setting[given[0]];
  entry.action = static_cast<Action>(choose(given[0], action_names()));
  const bool binary_response = kind_of(family).outcomes == Outcomes::binary;
  if (entry.action == Action::flip) {
    if (entry.response && !binary_response) amount.refuse("needs a binary response");
    return;
  }
  entry.law = read_law(amount);
  const bool binary = amount.text == "0" || amount.text == "1" || amount.text == "binary";
  if (entry.response && binary_response && (entry.action != Action::replace || !binary)) {
    amount.refuse(
        "a binary response takes only 'flip: true', or 'replace' with 0, 1 or law: binary");
  }
}

void check_categories(const Setting& targets, const Covariates& covariates,
                      const Contamination& entry) {
  for (const ColumnRange& range : entry.columns) {
    const std::size_t levels = covariates.levels_of(range.first);
    if (levels == 0 || (levels == 2 && entry.action == Action::flip)) continue;
    targets.refuse(
        fmt::format("'{}' is categorical, so it can only be flipped, and only if it has two levels",
                    covariates.name_of(range)));
  }
}

Choice read_choice(const Setting& setting, const Choice* previous, std::size_t position) {
  const Setting& same_rows = setting["same_rows"];
  if (setting["fraction"].given == same_rows.flag()) {
    setting.refuse("needs either 'fraction' or 'same_rows: true'");
  }
  if (!same_rows.flag()) {
    return {setting["fraction"].number, setting["unit"].text == "subjects", position};
  }
  if (previous == nullptr) same_rows.refuse("needs an entry before it, whose rows it shares");
  if (setting["unit"].given) setting["unit"].refuse("goes with 'fraction', not with 'same_rows'");
  return *previous;
}

void account_for(const Contamination& entry, const Covariates& covariates,
                 DesignDescription& description) {
  std::vector<std::string> targets;
  if (entry.response) targets.emplace_back("response");
  for (const ColumnRange& range : entry.columns) targets.push_back(covariates.name_of(range));
  const auto action = static_cast<std::size_t>(entry.action);
  const Choice& choice = entry.choice;
  const bool shared = choice.stream != entry.position;
  const bool before = entry.stage == Stage::before_response;
  const char* unit = choice.whole_subjects ? "subjects" : "rows";
  description.identify(fmt::format("contamination.{}", entry.position),
                       fmt::format("{} in {} {}{}: {}{}{}", join(targets, ","),
                                   shared ? "the same" : canonical_number(choice.fraction) + " of",
                                   unit, before ? " before_response" : "", action_names()[action],
                                   entry.law.identity.empty() ? "" : " ", entry.law.identity));

  if (entry.response) targets[0] = "the response";
  const char* verbs[] = {"shifted by ", "replaced by ", "multiplied by ", "flipped"};
  const bool one = targets.size() == 1 && targets[0].find('-') == std::string::npos;
  description.say(
      fmt::format("In {} {}, {} {} {}{}{}",
                  shared ? "the same" : canonical_number(100 * choice.fraction) + "% of", unit,
                  join(targets, " and "), one ? "is" : "are", verbs[action], entry.law.words,
                  entry.columns.empty() ? ""
                  : before              ? ", before the response is drawn"
                                        : ", after the response is drawn"));
}

/// Knuth's selection sampling of fraction · N units. A part of a unit counts by chance, so the
/// mean share is exact in small designs too.
void choose_rows(const Choice& choice, const Streams& streams, const Panel& panel,
                 std::vector<std::size_t>& rows) {
  Random random = streams("contaminated rows", choice.stream);
  const std::size_t units = choice.whole_subjects ? panel.subjects() : panel.rows();
  double wanted = std::floor(choice.fraction * static_cast<double>(units) + random.uniform());
  rows.clear();
  for (std::size_t unit = 0; unit < units; ++unit) {
    if (random.uniform() * static_cast<double>(units - unit) >= wanted) continue;
    --wanted;
    const std::size_t first = choice.whole_subjects ? panel.first_row[unit] : unit;
    const std::size_t end = choice.whole_subjects ? panel.first_row[unit + 1] : unit + 1;
    for (std::size_t row = first; row < end; ++row) rows.push_back(row);
  }
}

double changed(const Contamination& entry, double value, Random& random) {
  if (entry.action == Action::flip) return 1 - value;
  const double amount = entry.law.draw(random);
  const double result = entry.action == Action::add        ? value + amount
                        : entry.action == Action::multiply ? value * amount
                                                           : amount;
  if (!std::isfinite(result)) entry.place.refuse("design.contamination", "makes a value overflow");
  return result;
}

}  // namespace

Key Contamination::key() {
  Shape units = choice_shape({"rows", "subjects"});
  units.aliases = {{"row", "rows"}, {"subject", "subjects"}};
  Key flip = alternative_key("flip", flag_shape(), "Turn 0 into 1 and 1 into 0");
  flip.fallback = "false";
  const Shape entry = map_shape({
      required_key("target", one_or_list(text_shape()),
                   "What is changed: response, x3, x2-x5, a covariate's name, covariates, or a "
                   "list of these"),
      optional_key("fraction", number_shape(unit_interval), "The share of the rows or subjects"),
      optional_key("unit", units, "What the fraction counts", "rows"),
      optional_key("same_rows", flag_shape(), "Strike the rows of the entry before", "false"),
      alternative_key("add", number_or_law_shape(), "Add a number, or a draw from a law"),
      alternative_key("replace", number_or_law_shape(), "Put a number or a draw in its place"),
      alternative_key("multiply", number_or_law_shape(), "Multiply by a number or a draw"),
      flip,
      optional_key("stage", choice_shape({"before_response", "after_response"}),
                   "Covariates changed before the response is drawn are good leverage points, and "
                   "those changed after it are bad ones",
                   "after_response"),
  });
  return optional_key("contamination", one_or_list(named("contamination", entry)),
                      "Outliers, put in one entry after another");
}

std::vector<Contamination> Contamination::read(const Setting& setting, const Covariates& covariates,
                                               Family family, DesignDescription& description) {
  std::vector<Contamination> entries;
  Choice previous;
  for (const Setting& item : setting.items()) {
    Contamination entry{.position = entries.size() + 1,
                        .stage = static_cast<Stage>(item["stage"].count()),
                        .place = item.place};
    const bool is_first = &item == setting.items().data();
    previous = entry.choice = read_choice(item, is_first ? nullptr : &previous, entry.position);
    read_targets(item["target"], covariates, entry);
    read_action(item, family, entry);
    check_categories(item["target"], covariates, entry);
    if (entry.columns.empty() && entry.stage == Stage::before_response) {
      item["stage"].refuse("the response cannot be changed before it is drawn");
    }
    if (entry.choice.fraction == 0) continue;
    account_for(entry, covariates, description);
    entries.push_back(std::move(entry));
  }
  return entries;
}

void Contamination::apply(Stage now, const Streams& streams, Sample& sample) const {
  const bool strikes_response = response && now == Stage::after_response;
  if (now != stage && !strikes_response) return;
  Panel& panel = sample.panel;
  choose_rows(choice, streams, panel, sample.scratch_rows);

  if (strikes_response) {
    const Outcomes outcomes = kind_of(panel.family).outcomes;
    Random random = streams("outlying responses", position);
    for (const std::size_t row : sample.scratch_rows) {
      check_interruption_at(row);
      double& y = panel.response[row];
      y = changed(*this, y, random);
      if (outcomes == Outcomes::counts) y = std::max(0.0, std::round(y));
      if (outcomes == Outcomes::positive) y = std::max(y, 1e-6 * sample.true_mean[row]);
    }
  }
  if (now != stage) return;
  Random random = streams("outlying covariates", position);
  for (const ColumnRange& range : columns) {
    for (std::size_t j = range.first; j < range.end; ++j) {
      check_interruption();
      const std::span<double> x = covariates_of(sample).subspan(j * panel.rows());
      for (const std::size_t row : sample.scratch_rows) x[row] = changed(*this, x[row], random);
    }
  }
}

}  // namespace geesim
