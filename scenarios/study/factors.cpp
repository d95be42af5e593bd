#include "scenarios/study/factors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "scenarios/design/design.hpp"
#include "scenarios/limits.hpp"
#include "scenarios/study/estimator_entries.hpp"
#include "scenarios/yaml/overlay.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

std::string first_word(const std::string& path) {
  return lower_case(path.substr(0, path.find('.')));
}

std::string after_first_word(const std::string& path) {
  const std::size_t dot = path.find('.');
  return dot == std::string::npos ? "" : path.substr(dot + 1);
}

/// A value as a label, the same however its number or its word is spelt.
std::string label_of(const Node& value) {
  if (!value.is_scalar()) return to_line(value);
  const std::string_view text = trim(value.text);
  const bool percent = text.ends_with('%');
  if (const auto number = parse_number(trim(text.substr(0, text.size() - (percent ? 1 : 0))))) {
    return canonical_number(percent ? *number / 100 : *number);
  }
  const bool is_file = text.find('.') != std::string_view::npos;
  return is_file ? value.text : lower_case(text);
}

/// Whether a level is a map of changes, rather than a value of the key that names its factor.
bool lists_changes(const Node& level) {
  return level.kind == Node::Kind::empty ||
         (level.is_map() &&
          std::all_of(level.children.begin(), level.children.end(), [](const Node& child) {
            const std::string word = first_word(child.key);
            return word == "design" || word == "estimators" ||
                   Design::shape().find(word) != nullptr;
          }));
}

Level read_labelled_level(const Node& node, const std::string& factor_path,
                          const std::optional<std::string>& factor_key) {
  const bool of_option = factor_key && factor_key->starts_with("estimators.") && node.is_map();
  if (factor_key && !of_option && !lists_changes(node)) return {node.key, {{*factor_key, node}}};
  const std::string path = child_path(factor_path, node.key);
  if (node.is_scalar() || node.is_list()) {
    node.place.refuse(path,
                      "must be a map of changes to the design, such as {subjects: 200} or {}");
  }
  Level level{.label = node.key};
  for (const Node& change : node.children) {
    const std::optional<std::string> target = full_path(change.key);
    if (!target)
      change.place.refuse(child_path(path, change.key), "unknown key" + nearest_key(change.key));
    level.changes.push_back({*target, change});
  }
  return level;
}

/// A factor heads a column of the tidy table beside these, so one of their names gains a prefix.
bool is_reserved(const std::string& name) {
  static const std::set<std::string> columns{"estimator", "method", "correlation",
                                             "tuning",    "metric", "term",
                                             "value",     "mcse",   "replicates"};
  return columns.contains(lower_case(name));
}

/// As R's seq(from, to, by), with the error of each sum rounded away.
std::vector<Node> values_in_range(const Node& node, const std::string& path) {
  const Shape shape = map_shape({required_key("from", number_shape(), "The first value"),
                                 required_key("to", number_shape(), "No value lies beyond it"),
                                 optional_key("by", number_shape(), "The step", "1")});
  const Setting range = resolve(node, shape, path);
  const double from = range["from"].number;
  const double to = range["to"].number;
  const double by = range["by"].number;
  if (by == 0) range["by"].refuse("must not be 0");
  const double steps = std::floor((to - from) / by + 1e-10);
  if (steps < 0) {
    range["by"].refuse(fmt::format("must be {} 0 to lead from {} to {}", by > 0 ? "below" : "above",
                                   range["from"].text, range["to"].text));
  }
  if (!(steps < limits::cells)) {
    range.refuse(fmt::format("the range passes the limit of {} cells", limits::cells));
  }
  const double size = std::max({std::abs(from), std::abs(to), std::abs(by)});
  const int decimals = std::max(0, 13 - static_cast<int>(std::floor(std::log10(size))));
  std::vector<Node> values;
  for (std::size_t step = 0; step <= static_cast<std::size_t>(steps); ++step) {
    const std::string rounded =
        fmt::format("{:.{}f}", from + static_cast<double>(step) * by, decimals);
    values.push_back(scalar(canonical_number(parse_number(rounded).value_or(0)), node.place));
  }
  return values;
}

Factor read_factor(const Node& node) {
  const std::string path = child_path("vary", node.key);
  const std::optional<std::string> key = full_path(node.key);
  Factor factor{.name = node.key};
  if (node.is_list()) {
    if (!key) {
      node.place.refuse(
          path, "a list of values needs a key of the design or of an estimator as its name" +
                    nearest_key(node.key));
    }
    for (const Node& value : node.children)
      factor.levels.push_back({label_of(value), {{*key, value}}});
    if (is_reserved(factor.name)) factor.name = *key;
  } else if (node.is_map()) {
    if (is_reserved(factor.name) || trim(factor.name).empty()) factor.name = path;
    for (const Node& level : node.children) {
      if (key || !level.is_none()) factor.levels.push_back(read_labelled_level(level, path, key));
    }
  }
  if (factor.levels.empty()) {
    node.place.refuse(path,
                      "must be a list of values, or a map from labels to changes of the design");
  }
  std::set<std::string> labels;
  for (const Level& level : factor.levels) {
    if (!labels.insert(level.label).second) {
      node.place.refuse(path, "has the level '" + level.label + "' twice");
    }
  }
  return factor;
}

std::size_t find_level(const Factor& factor, const Node& value, const std::string& path) {
  std::vector<std::string> labels;
  labels.reserve(factor.levels.size());
  for (const Level& level : factor.levels) labels.push_back(level.label);
  for (const std::string& wanted : {value.text, label_of(value)}) {
    const auto found = std::find(labels.begin(), labels.end(), wanted);
    if (found != labels.end()) return found - labels.begin();
  }
  for (std::size_t i = 0; i < labels.size() && !parse_number(value.text); ++i) {
    if (same_name(labels[i], value.text)) return i;
  }
  value.place.refuse(path, fmt::format("'{}' is not one of the levels {}{}", label_of(value),
                                       join(labels, ", "), suggestion(value.text, labels)));
}

/// Removes the cells in which every factor that the rule names has one of the levels that it names.
void exclude(const Node& rule, const std::vector<Factor>& factors,
             std::vector<std::vector<std::size_t>>& cells) {
  if (!rule.is_map() || rule.children.empty()) {
    rule.place.refuse("exclude", "must list maps from factors to levels, such as {subjects: 100}");
  }
  std::vector<std::string> names;
  names.reserve(factors.size());
  for (const Factor& factor : factors) names.push_back(factor.name);
  std::vector<std::pair<std::size_t, std::set<std::size_t>>> conditions;
  for (const Node& named : rule.children) {
    const std::string path = child_path("exclude", named.key);
    const auto factor = std::find_if(factors.begin(), factors.end(), [&](const Factor& candidate) {
      return same_name(candidate.name, named.key) || candidate.name == full_path(named.key) ||
             candidate.name == child_path("vary", named.key);
    });
    if (factor == factors.end()) {
      named.place.refuse(path, "is not a factor under 'vary'" + suggestion(named.key, names));
    }
    conditions.emplace_back(factor - factors.begin(), std::set<std::size_t>());
    for (const Node& value : named.is_list() ? std::span(named.children) : std::span(&named, 1)) {
      conditions.back().second.insert(find_level(*factor, value, path));
    }
  }
  std::erase_if(cells, [&](const std::vector<std::size_t>& levels) {
    return std::all_of(conditions.begin(), conditions.end(), [&](const auto& condition) {
      return condition.second.contains(levels[condition.first]);
    });
  });
}

/// Adds the options that a value at this path of the estimators sets: "lambda", "options.alpha".
void add_options(const std::string& path, const Node& value, std::set<std::string>& names) {
  if (value.is_map()) {
    for (const Node& child : value.children) add_options(path + "." + child.key, child, names);
    return;
  }
  const std::string lower = lower_case(path);
  names.insert(lower.substr(std::min(lower.find(".options."), lower.rfind('.')) + 1));
}

}  // namespace

std::vector<Key> factor_keys() {
  return {
      optional_key("vary", dictionary_shape(named("factor", {})),
                   "Factors, which are crossed: a key with a list of values or a range {from, to, "
                   "by}, or a name with "
                   "labelled changes to the design"),
      optional_key("exclude", one_or_list(dictionary_shape({})),
                   "Combinations of levels to leave out"),
  };
}

std::optional<std::string> full_path(const std::string& key) {
  const std::string word = first_word(key);
  if (word == "design" || word == "estimators") return word + key.substr(word.size());
  if (Design::shape().find(word) != nullptr) return "design." + key;
  if (word == "options" || estimator_entry_shape().find(key) != nullptr) {
    return "estimators." + word + key.substr(word.size());
  }
  return std::nullopt;
}

std::string nearest_key(const std::string& path, const std::vector<Key>& others) {
  std::vector<std::string> names;
  for (const Key& key : Design::shape().keys) names.push_back(key.name);
  for (const Key& key : others) names.push_back(key.name);
  if (others.empty()) names.emplace_back("estimators");
  const std::string nearest = suggestion(first_word(path), names);
  return nearest.empty() ? "; the keys here are " + join(names, ", ") : nearest;
}

void apply_change(Node& study, const Assignment& change) {
  const std::string section = first_word(change.path);
  const std::string rest = after_first_word(change.path);
  const Node& value = change.value;
  Node& node = study.find(section) != nullptr ? *study.find(section)
                                              : study.put(section, {.place = value.place});
  if (section == "design") {
    rest.empty() ? overlay(node, Design::shape(), value)
                 : assign(node, Design::shape(), rest, value);
  } else if (!rest.empty()) {
    assign_to_estimators(node, rest, value);
  } else if (value.is_map()) {
    for (const Node& option : value.children) assign_to_estimators(node, option.key, option);
  } else {
    study.put(section, value);
  }
}

Node with_range_listed(Node factor) {
  const auto is_bound = [&](const char* key) {
    return factor.is_map() && factor.find(key) != nullptr && factor.find(key)->is_scalar();
  };
  if (!is_bound("from") && !is_bound("to")) return factor;
  factor.children = values_in_range(factor, child_path("vary", factor.key));
  factor.kind = Node::Kind::list;
  return factor;
}

std::vector<Factor> read_factors(const Node& study) {
  std::vector<Factor> factors;
  const Node* vary = study.find("vary");
  if (vary == nullptr) return factors;
  if (vary->children.size() > limits::factors) {
    vary->place.refuse("vary", fmt::format("passes the limit of {} factors", limits::factors));
  }
  std::size_t cells = 1;
  for (const Node& written : vary->children) {
    if (written.is_none()) continue;
    const Node node = with_range_listed(written);
    cells *= std::max<std::size_t>(node.children.size(), 1);
    if (cells > limits::cells) {
      node.place.refuse(
          child_path("vary", node.key),
          fmt::format("with this factor the study has {} cells, which passes the limit of {}",
                      cells, limits::cells));
    }
    Factor factor = read_factor(node);
    for (const Factor& other : factors) {
      if (lower_case(other.name) != lower_case(factor.name)) continue;
      node.place.refuse(child_path("vary", node.key), "duplicate factor");
    }
    factors.push_back(std::move(factor));
  }
  return factors;
}

std::vector<std::vector<std::size_t>> cross_factors(const std::vector<Factor>& factors,
                                                    const Node& study) {
  std::vector<std::vector<std::size_t>> cells(1);
  for (const Factor& factor : factors) {
    std::vector<std::vector<std::size_t>> crossed;
    for (const std::vector<std::size_t>& cell : cells) {
      for (std::size_t level = 0; level < factor.levels.size(); ++level) {
        crossed.emplace_back(cell).push_back(level);
      }
    }
    cells = std::move(crossed);
  }
  const Node* rules = study.find("exclude");
  if (rules == nullptr || rules->is_none()) return cells;
  for (const Node& rule : rules->is_list() ? std::span(rules->children) : std::span(rules, 1)) {
    exclude(rule, factors, cells);
  }
  if (cells.empty()) rules->place.refuse("exclude", "leaves no cell");
  return cells;
}

std::vector<std::string> varied_options(const std::vector<Factor>& factors) {
  std::set<std::string> names;
  for (const Factor& factor : factors) {
    for (const Level& level : factor.levels) {
      for (const Assignment& change : level.changes) {
        if (first_word(change.path) == "estimators") add_options(change.path, change.value, names);
      }
    }
  }
  return {names.begin(), names.end()};
}

}  // namespace geesim
