#include "estimators/registry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "estimators/correlations/kinds.hpp"
#include "estimators/fitter.hpp"
#include "estimators/presets.hpp"
#include "estimators/selectors/selector.hpp"
#include "families/family.hpp"
#include "geesim/error.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using OptionNames = std::vector<std::string_view>;

/// The options that every built-in method uses, and those that every recipe does.
constexpr std::string_view common_options[] = {"method", "correlation", "link"};
constexpr std::string_view recipe_options[] = {"scale", "covariance", "df", "without",
                                               "dropout_model"};

struct BuiltIn {
  std::string name;
  std::string label;
  std::string summary;
  OptionNames uses;  ///< Besides the common options.
  const Score* score = &identity_score;
  const Recipe* recipe = nullptr;  ///< If null, `tuning` names it.
  /// For a method that solves an equation of its own, from the recipe's start.
  std::unique_ptr<Estimator> (*make)(const EstimatorOptions&) = nullptr;
};

const std::vector<BuiltIn>& built_ins() {
  static const OptionNames plain{"tuning",   "lambda",    "keep", "start",
                                 "selector", "inference", "fdr"};
  static const OptionNames robust{"tuning",    "lambda", "keep",     "start",   "selector",
                                  "inference", "fdr",    "constant", "leverage"};
  static const std::vector<BuiltIn> all{
      {"sgee", "SGEE", "Smooth-threshold GEE; not robust", plain},
      {"rsgee", "RSGEE", "Smooth-threshold GEE with Huber's score", robust, &huber_score},
      {"ersgee", "ERSGEE", "Smooth-threshold GEE with the exponential squared loss", robust,
       &exponential_score},
      {"rtgee", "RTGEE", "Smooth-threshold GEE with Tukey's biweight", robust, &tukey_score},
      {"oracle",
       "Oracle",
       "Ordinary GEE of the true terms alone",
       {"keep"},
       &identity_score,
       &oracle_recipe},
      {"gee",
       "GEE",
       "Ordinary GEE of all terms, with no selection",
       {},
       &identity_score,
       &gee_recipe},
      {"pgee",
       "PGEE",
       "SCAD-penalised GEE of Wang, Zhou and Qu (2012). Unlike theirs, it standardises the terms, "
       "refits and chooses by extended BIC; 'criterion: cv' gives theirs",
       {"lambda", "keep", "criterion", "inference"},
       &identity_score,
       &pgee_recipe},
      {"qif",
       "QIF",
       "Quadratic inference function of Qu, Lindsay and Li (2000), of all terms",
       {},
       &identity_score,
       &gee_recipe,
       make_qif}};
  return all;
}

/// The options without those that a recipe would heed, but that their method ignores.
EstimatorOptions heeded(EstimatorOptions options) {
  const auto reset = [&](std::string_view name, auto member) {
    if (why_ignored(options, name)) options.*member = EstimatorOptions().*member;
  };
  reset("lambda", &EstimatorOptions::lambda);
  reset("constant", &EstimatorOptions::constant);
  reset("start", &EstimatorOptions::start);
  reset("selector", &EstimatorOptions::selector);
  reset("inference", &EstimatorOptions::inference);
  reset("fdr", &EstimatorOptions::fdr);
  reset("keep", &EstimatorOptions::keep);
  reset("criterion", &EstimatorOptions::criterion);
  reset("scale", &EstimatorOptions::scale);
  return options;
}

const BuiltIn* find_built_in(const std::string& name) {
  for (const BuiltIn& built_in : built_ins()) {
    if (built_in.name == name) return &built_in;
  }
  return nullptr;
}

std::unique_ptr<Estimator> make_built_in(const EstimatorOptions& options) {
  const EstimatorOptions own = heeded(options);
  if (const auto make = find_built_in(options.method)->make) return make(own);
  if (own.lambda > 0.0 && own.selector == Selector::stepwise)
    throw InputError("the selector stepwise has no lambda; leave one of the two out");
  return make_by_recipe(recipe_of(options), own);
}

bool is_among(std::span<const std::string_view> names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

std::vector<Method>& registry() {
  static std::vector<Method> all = [] {
    std::vector<Method> known;
    for (const BuiltIn& built_in : built_ins())
      known.push_back({built_in.name, built_in.label, built_in.summary, make_built_in});
    return known;
  }();
  return all;
}

}  // namespace

std::span<const Method> methods() { return registry(); }

void register_method(Method method) {
  for (const Method& known : registry()) {
    if (lower_case(known.name) == lower_case(method.name)) {
      throw std::invalid_argument("a method named '" + method.name + "' is already registered");
    }
  }
  registry().push_back(std::move(method));
}

bool is_built_in(const std::string& name) { return find_built_in(name) != nullptr; }

Recipe recipe_of(const EstimatorOptions& options) {
  const BuiltIn& method = *find_built_in(options.method);
  const Recipe* preset = method.recipe != nullptr ? method.recipe : kind_of(options.tuning).recipe;
  return recipe_of(*preset, *method.score, heeded(options));
}

bool keeps_every_term(const EstimatorOptions& options) {
  return heeded(options).lambda == 0.0 || recipe_of(options).selector == &every_term;
}

const Method& find_method(std::string_view name) {
  std::vector<std::string> names;
  for (const Method& method : registry()) names.push_back(method.name);
  return registry()[choose(name, names)];
}

std::unique_ptr<Estimator> make_estimator(const EstimatorOptions& options) {
  return with_link(find_method(options.method).make(options), options.link);
}

std::optional<std::string> why_ignored(const EstimatorOptions& options, std::string_view option) {
  const BuiltIn* built_in = find_built_in(options.method);
  if (built_in == nullptr) return std::nullopt;
  const std::string ignores = fmt::format("{} ignores '{}'", built_in->label, option);
  for (const CorrelationKind* kind : correlation_kinds()) {
    if (option != kind->option) continue;
    if (kind->id == options.correlation) return std::nullopt;
    return fmt::format("{} unless the correlation is {}", ignores, kind->name);
  }
  if (option == "criterion" && options.lambda && is_among(built_in->uses, option))
    return ignores + " once lambda is given";
  if (built_in->make == nullptr && is_among(recipe_options, option)) return std::nullopt;
  if (is_among(common_options, option) || is_among(built_in->uses, option)) return std::nullopt;
  if (option != "tuning" || built_in->make != nullptr) return ignores;
  // The default covariance follows the tuning.
  if (options.covariance) return ignores + " once the covariance is given";
  return std::nullopt;
}

std::optional<std::string> obstacle_to(const EstimatorOptions& options, const DataSize& size) {
  if (options.link) {
    if (std::string objection = kind_of(size.family).objection_to(*options.link);
        !objection.empty())
      return objection;
  }
  if (find_built_in(options.method) == nullptr) return std::nullopt;
  const bool has_lambda_0 = heeded(options).lambda == 0.0;
  if (keeps_every_term(options) && static_cast<double>(size.terms) > size.rows) {
    return fmt::format(
        "{} keeps all {} terms, which {:.0f} rows cannot determine; {}",
        has_lambda_0 ? "lambda 0" : options.method, size.terms, size.rows,
        has_lambda_0 ? "leave lambda out, to have it tuned" : "choose a method that selects terms");
  }
  if (options.correlation == Correlation::nested && !size.periods)
    return std::string(needs_periods);
  std::string visits = too_many_visits(kind_of(options.correlation), size.visits);
  return visits.empty() ? std::nullopt : std::optional(std::move(visits));
}

}  // namespace geesim
