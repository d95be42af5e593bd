#include "estimators/registry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "estimators/correlations/kinds.hpp"
#include "estimators/fitter.hpp"
#include "estimators/methods/methods.hpp"
#include "estimators/scores/score.hpp"
#include "families/family.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

auto with_score(const Score& score) {
  return [&score](const EstimatorOptions& options) {
    return make_smooth_threshold_gee(score, options);
  };
}

using OptionNames = std::vector<std::string_view>;

/// The options that every built-in method uses.
constexpr std::string_view common_options[] = {"method", "correlation", "scale", "covariance",
                                               "link"};

struct BuiltIn {
  Method method;
  OptionNames uses;  ///< Besides the common options.
};

const std::vector<BuiltIn>& built_ins() {
  static const OptionNames robust{"tuning", "lambda", "keep", "start", "constant", "leverage"};
  static const std::vector<BuiltIn> all{
      {{"sgee", "SGEE", "Smooth-threshold GEE; not robust", with_score(identity_score)},
       {"tuning", "lambda", "keep", "start"}},
      {{"rsgee", "RSGEE", "Smooth-threshold GEE with Huber's score", with_score(huber_score)},
       robust},
      {{"ersgee", "ERSGEE", "Smooth-threshold GEE with the exponential squared loss",
        with_score(exponential_score)},
       robust},
      {{"rtgee", "RTGEE", "Smooth-threshold GEE with Tukey's biweight", with_score(tukey_score)},
       robust},
      {{"oracle", "Oracle", "Ordinary GEE of the true terms alone", make_oracle}, {"keep"}},
      {{"gee", "GEE", "Ordinary GEE of all terms, with no selection", make_gee}, {}},
      {{"pgee", "PGEE", "SCAD-penalised GEE of Wang, Zhou and Qu (2012)", make_pgee},
       {"lambda", "keep"}}};
  return all;
}

const BuiltIn* find_built_in(const std::string& name) {
  for (const BuiltIn& built_in : built_ins()) {
    if (built_in.method.name == name) return &built_in;
  }
  return nullptr;
}

bool is_among(std::span<const std::string_view> names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

std::vector<Method>& registry() {
  static std::vector<Method> all = [] {
    std::vector<Method> known;
    for (const BuiltIn& built_in : built_ins()) known.push_back(built_in.method);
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
  const std::string ignores = fmt::format("{} ignores '{}'", built_in->method.label, option);
  for (const CorrelationKind* kind : correlation_kinds()) {
    if (option != kind->option) continue;
    if (kind->id == options.correlation) return std::nullopt;
    return fmt::format("{} unless the correlation is {}", ignores, kind->name);
  }
  if (is_among(common_options, option) || is_among(built_in->uses, option)) return std::nullopt;
  if (option != "tuning") return ignores;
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
  const bool has_lambda_0 = options.lambda == 0.0 && !why_ignored(options, "lambda");
  if ((has_lambda_0 || options.method == "gee") && static_cast<double>(size.terms) > size.rows) {
    return fmt::format(
        "{} keeps all {} terms, which {:.0f} rows cannot determine; {}",
        has_lambda_0 ? "lambda 0" : "gee", size.terms, size.rows,
        has_lambda_0 ? "leave lambda out, to have it tuned" : "choose a method that selects terms");
  }
  std::string visits = too_many_visits(kind_of(options.correlation), size.visits);
  return visits.empty() ? std::nullopt : std::optional(std::move(visits));
}

}  // namespace geesim
