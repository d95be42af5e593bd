#include "scenarios/study/estimator_entries.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "estimators/sampling/dropout.hpp"
#include "scenarios/design/covariates.hpp"
#include "scenarios/limits.hpp"
#include "scenarios/study/estimator_terms.hpp"
#include "scenarios/study/external_entry.hpp"
#include "scenarios/study/own_options.hpp"
#include "scenarios/yaml/overlay.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

Shape option_shape(const OptionSpec& option) {
  if (option.kind == OptionSpec::Kind::number) return number_shape(not_negative);
  if (option.choices.empty()) return text_shape();
  Shape choice = choice_shape(option.choices);
  if (option.name == "correlation") choice.aliases = {{"independent", "independence"}};
  if (option.name == "leverage") choice.aliases = {{"true", "on"}, {"false", "off"}};
  return choice;
}

/// In a list that is crossed, "none" leaves the option out, as in fdr: [none, 0.1].
Shape option_values_shape(const OptionSpec& option) {
  const Shape one = option_shape(option);
  if (option.name == "method" || option.kind == OptionSpec::Kind::names) return one_or_list(one);
  return either_shape({one, list_shape(either_shape({one, choice_shape({"none"})}))});
}

bool contains(std::span<const std::string> names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// Every combination of an entry's lists. The option that is declared first changes fastest.
std::vector<EstimatorOptions> cross(const Setting& entry, const std::vector<OptionSpec>& specs,
                                    const MeanModel* model) {
  std::vector<EstimatorOptions> all(1);
  for (const OptionSpec& option : specs) {
    const Setting& values = entry[option.name];
    if (!values.given || (option.name == "method" && entry["command"].given)) continue;
    if (option.kind == OptionSpec::Kind::names) {
      for (const Setting& item : values.items()) {
        const bool names_terms = option.name == "keep" && model != nullptr;
        for (const std::string& name :
             names_terms ? kept_terms(item, *model) : std::vector{item.text}) {
          for (EstimatorOptions& options : all) item.with_place([&] { option.set(options, name); });
        }
      }
      continue;
    }
    if (values.items().empty()) values.refuse("must list one value at least");
    if (all.size() * values.items().size() > limits::estimators) {
      values.refuse(fmt::format("the entry passes the limit of {} estimators", limits::estimators));
    }
    std::vector<EstimatorOptions> crossed;
    for (const Setting& value : values.items()) {
      for (EstimatorOptions options : all) {
        if (value.text != "none") value.with_place([&] { option.set(options, value.text); });
        crossed.push_back(std::move(options));
      }
    }
    all = std::move(crossed);
  }
  cross_own_options(entry, all);
  return all;
}

/// A label depends on its own entry alone, so adding an estimator renames no other. It shows what
/// the entry crosses and, unless the user gave the label, whatever else is not the default.
void name_estimator(const Setting& entry, const std::vector<OptionSpec>& specs,
                    const EstimatorContext& context, StudyEstimator& estimator) {
  const EstimatorOptions& options = estimator.options;
  const EstimatorOptions defaults{.tuning = options.tuning};
  const std::string method =
      estimator.external ? options.method : find_method(options.method).label;
  const Setting& label = entry["label"];
  if (label.given && trim(label.text).empty()) label.refuse("must not be empty");
  std::vector<std::string> details;
  std::string suffix;
  for (const OptionSpec& option : specs) {
    const bool ignored = !estimator.external && why_ignored(options, option.name);
    const bool crossed =
        !ignored && option.kind != OptionSpec::Kind::names && entry[option.name].items().size() > 1;
    const bool automatic = !label.given && !contains(context.varied_options, option.name);
    const std::string value = option.get(options);
    if (option.name == "method") {
      if (crossed && label.given) details.push_back(method);
    } else if (option.name == "correlation" || option.name == "tuning") {
      // Even an ignored tuning shows, since it pairs the estimator with an SGEE.
      if (crossed || automatic) suffix += "/" + value;
    } else if (automatic ? !ignored && value != option.get(defaults) : crossed) {
      const bool is_formula =
          option.name == "keep" && context.model != nullptr && context.model->matrix;
      const std::string shown = is_formula ? join(entry[option.name].texts(), ", ") : value;
      details.push_back(option.name + " " + (shown.empty() ? "none" : shown));
    }
  }
  if (entry["terms"].given && !label.given && !contains(context.varied_options, "terms")) {
    details.push_back("terms " + entry["terms"].text);
  }
  for (std::string& detail : own_options_in_label(entry, options, context.varied_options)) {
    details.push_back(std::move(detail));
  }
  EstimatorOutline& outline = estimator.outline;
  outline.display = label.given ? label.text : method;
  if (!details.empty()) outline.display += " (" + join(details, ", ") + ")";
  outline.label = outline.display + suffix;
  outline.method = options.method;
  outline.correlation = name_of(options.correlation);
  outline.tuning = name_of(options.tuning);
  outline.selector = estimator.external ? "" : selector_name(options);
  outline.has_correlation = entry["correlation"].given || estimator.is_built_in();
}

/// Warns of each option that is given, and that none of the entry's estimators of one method uses.
void warn_of_ignored(const Setting& entry, const std::vector<OptionSpec>& specs,
                     std::span<const EstimatorOptions> all, std::vector<std::string>& warnings) {
  for (const OptionSpec& option : specs) {
    if (!entry[option.name].given) continue;
    std::set<std::string> users;
    for (const EstimatorOptions& options : all) {
      if (!why_ignored(options, option.name)) users.insert(options.method);
    }
    for (const EstimatorOptions& options : all) {
      if (users.contains(options.method)) continue;
      std::string warning = entry.path + ": " + why_ignored(options, option.name).value_or("");
      if (!contains(warnings, warning)) warnings.push_back(std::move(warning));
    }
  }
}

/// The same fits are a repeat if they have the same label, or come from the same entry, whose
/// estimators start at `first`.
void add_unless_repeated(const Setting& entry, std::size_t first, StudyEstimator estimator,
                         std::vector<StudyEstimator>& estimators) {
  for (std::size_t k = 0; k < estimators.size(); ++k) {
    StudyEstimator& known = estimators[k];
    const bool same_label = known.outline.label == estimator.outline.label;
    if (known.outline.identity == estimator.outline.identity && (same_label || k >= first)) {
      return known.as_written.push_back(estimator.options);
    }
    if (!same_label) continue;
    entry.refuse("two different estimators are called '" + known.outline.label +
                 "'; give each a label of its own");
  }
  if (estimators.size() == limits::estimators) {
    entry.refuse(fmt::format("the study passes the limit of {} estimators", limits::estimators));
  }
  estimators.push_back(std::move(estimator));
}

/// An entry with a command, whose method is a name of the user's own.
Shape external_entry_shape() {
  Shape shape = named("external_estimator", estimator_entry_shape());
  shape.keys[0] = optional_key("method", text_shape(), "Its name; by default that of the script");
  for (Key& key : shape.keys) {
    if (key.name == "command") key.need = Key::Need::required;
  }
  return shape;
}

std::vector<Setting> resolve_entries(const Node& node, const Variables& variables) {
  if (!node.is_map() && !(node.is_list() && !node.children.empty())) {
    node.place.refuse("estimators", "must list one entry at least, such as '- method: rtgee'");
  }
  const Shape built_in = estimator_entry_shape();
  std::vector<Setting> entries;
  for (const Node& entry : node.is_list() ? std::span(node.children) : std::span(&node, 1)) {
    const std::string path = fmt::format("estimators.{}", entries.size() + 1);
    if (entry.is_scalar()) {
      entry.place.refuse(path, "must be a map, such as {method: " + excerpt(entry.text) + "}");
    }
    entries.push_back(has_command(entry) ? resolve(entry, external_entry_shape(), path, variables)
                                         : resolve(entry, built_in, path, variables));
  }
  return entries;
}

}  // namespace

Shape estimator_entry_shape() {
  std::vector<Key> keys;
  for (const OptionSpec& option : estimator_options()) {
    keys.push_back(optional_key(option.name, option_values_shape(option), option.help));
  }
  keys.push_back(estimator_terms_key());
  keys.push_back(own_options_key());
  keys.push_back(optional_key("label", text_shape(), "Its name in tables and figures"));
  for (Key& key : external_keys()) keys.push_back(std::move(key));
  return named("estimator", map_shape(std::move(keys)));
}

Key estimators_key() {
  const Shape entry = either_shape({estimator_entry_shape(), external_entry_shape()});
  Key key = required_key("estimators", one_or_list(entry),
                         "The estimators to compare; lists within an entry are crossed");
  key.deferred = true;
  return key;
}

std::vector<StudyEstimator> read_estimators(const Node& node, const EstimatorContext& context,
                                            std::vector<std::string>& warnings) {
  const std::vector<OptionSpec> specs = estimator_options();
  std::vector<StudyEstimator> estimators;
  for (const Setting& entry : resolve_entries(node, context.variables)) {
    const std::optional<ExternalEntry> external = read_external(entry);
    if (!external && !entry["method"].given) {
      entry.refuse("the key 'method' is missing: one of " + join(specs[0].choices, ", ") +
                   ", or else a 'command'");
    }
    if (entry["terms"].given && context.model == nullptr) {
      entry["terms"].refuse(
          "goes with a simulation; every estimator of real data has all its terms");
    }
    std::vector<std::string> terms;
    if (context.model != nullptr) terms = fitted_terms(entry["terms"], *context.model);
    for (const Setting& formula : entry["dropout_model"].items()) {
      if (external || context.covariates == nullptr || formula.text == "none") continue;
      formula.with_place(
          [&] { check_dropout_model(formula.text, context.covariates->declared()); });
    }
    const std::size_t first = estimators.size();
    std::vector<EstimatorOptions> crossed = cross(entry, specs, context.model);
    if (!external) warn_of_ignored(entry, specs, crossed, warnings);
    for (EstimatorOptions& options : crossed) {
      std::erase_if(options.keep, [&](const std::string& name) {
        return !terms.empty() && !contains(terms, name);
      });
      StudyEstimator estimator{.options = std::move(options), .terms = terms};
      if (external) {
        estimator.options.method = external->name;
        estimator.external = external->command;
      } else {
        entry.with_place([&] { make_estimator(estimator.options); });
      }
      estimator.as_written = {estimator.options};
      estimator.outline.identity = external ? spelling_of(estimator.options) + external->identity
                                            : identity_of(estimator.options);
      estimator.outline.identity += own_options_identity(estimator.options);
      if (!terms.empty()) estimator.outline.identity += " terms=" + join(terms, ",");
      name_estimator(entry, specs, context, estimator);
      add_unless_repeated(entry, first, std::move(estimator), estimators);
    }
  }
  return estimators;
}

void assign_to_estimators(Node& estimators, const std::string& path, const Node& value) {
  const Shape shape = estimators_key().shape;
  if (!estimators.is_list() || parse_count(path.substr(0, path.find('.')))) {
    return assign(estimators, shape, path, value);
  }
  // `options` pass the built-in methods by, unless there is no other, for the reader to refuse.
  const bool own_only =
      lower_case(path.substr(0, path.find('.'))) == "options" &&
      std::any_of(estimators.children.begin(), estimators.children.end(), takes_own_options);
  for (Node& entry : estimators.children) {
    if (entry.is_map() && (!own_only || takes_own_options(entry)))
      assign(entry, shape, path, value);
  }
}

}  // namespace geesim
