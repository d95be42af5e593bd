#include "estimators/options.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "estimators/covariances/kinds.hpp"
#include "estimators/registry.hpp"
#include "estimators/selectors/selector.hpp"
#include "families/links/link.hpp"
#include "geesim/error.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Names = std::vector<std::string>;

template <typename Kind>
OptionSpec kind_option(std::string name, decltype(Kind::id) EstimatorOptions::*member,
                       Kinds<Kind> kinds, const std::string& help) {
  return {std::move(name),
          OptionSpec::Kind::choice,
          help + ": " + help_on(kinds),
          names_of(kinds),
          [=](EstimatorOptions& options, std::string_view text) {
            options.*member = kind_named(kinds, text).id;
          },
          [=](const EstimatorOptions& options) {
            return std::string(kind_with(kinds, options.*member).name);
          }};
}

template <typename Enum>
OptionSpec choice_option(std::string name, Enum EstimatorOptions::*member, const Names& choices,
                         std::string help) {
  return {std::move(name),
          OptionSpec::Kind::choice,
          std::move(help),
          choices,
          [=](EstimatorOptions& options, std::string_view text) {
            options.*member = static_cast<Enum>(choose(text, choices));
          },
          [=](const EstimatorOptions& options) {
            return choices[static_cast<std::size_t>(options.*member)];
          }};
}

/// One that a study may leave out, and that is then no part of an estimator's spelling.
template <typename Enum>
OptionSpec override_option(std::string name, std::optional<Enum> EstimatorOptions::*member,
                           const Names& choices, std::string help) {
  return {std::move(name),
          OptionSpec::Kind::choice,
          std::move(help),
          choices,
          [=](EstimatorOptions& options, std::string_view text) {
            options.*member = static_cast<Enum>(choose(text, choices));
          },
          [=](const EstimatorOptions& options) {
            return options.*member ? choices[static_cast<std::size_t>(*(options.*member))] : "";
          }};
}

enum class Zero { allowed, refused };

OptionSpec number_option(std::string name, std::optional<double> EstimatorOptions::*member,
                         Zero zero, std::string help) {
  return {std::move(name),
          OptionSpec::Kind::number,
          std::move(help),
          {},
          [=](EstimatorOptions& options, std::string_view text) {
            const double value = parse_number(text).value_or(not_available);
            if (!(value > 0 || (value == 0 && zero == Zero::allowed))) {
              throw InputError(fmt::format("'{}' must be a number {}", text,
                                           zero == Zero::allowed ? "of at least 0" : "above 0"));
            }
            options.*member = value;
          },
          [=](const EstimatorOptions& options) {
            return options.*member ? fmt::format("{}", *(options.*member)) : "";
          }};
}

OptionSpec method_option() {
  Names names;
  for (const Method& method : methods()) names.push_back(method.name);
  return {"method",
          OptionSpec::Kind::choice,
          "The estimator",
          names,
          [=](EstimatorOptions& options, std::string_view text) {
            options.method = names[choose(text, names)];
          },
          [](const EstimatorOptions& options) { return options.method; }};
}

OptionSpec covariance_option() {
  return {"covariance",
          OptionSpec::Kind::choice,
          "Standard errors: " + help_on(covariance_kinds()),
          names_of(covariance_kinds()),
          [](EstimatorOptions& options, std::string_view text) {
            options.covariance = kind_named(covariance_kinds(), text).id;
          },
          [](const EstimatorOptions& options) {
            return std::string(kind_of(covariance_of(options)).name);
          }};
}

OptionSpec link_option() {
  return {"link",
          OptionSpec::Kind::choice,
          "The link, in place of the design's or the family's usual one: " + help_on(link_kinds()),
          names_of(link_kinds()),
          [](EstimatorOptions& options, std::string_view text) {
            options.link = kind_named(link_kinds(), text).id;
          },
          [](const EstimatorOptions& options) {
            return std::string(options.link ? kind_of(*options.link).name : "");
          }};
}

OptionSpec order_option() {
  return {"order",
          OptionSpec::Kind::number,
          "The longest lag, in visits, of an m_dependent correlation; by default 1",
          {},
          [](EstimatorOptions& options, std::string_view text) {
            options.order = parse_count(text);
            if (options.order.value_or(0) == 0)
              throw InputError(fmt::format("'{}' must be a whole number above 0", text));
          },
          [](const EstimatorOptions& options) {
            return options.order ? std::to_string(*options.order) : "";
          }};
}

std::string sorted_list(Names names) {
  std::ranges::sort(names);
  return join(names, ",");
}

OptionSpec keep_option() {
  return {"keep",
          OptionSpec::Kind::names,
          "Terms that are exempt from selection",
          {},
          [](EstimatorOptions& options, std::string_view text) { options.keep.emplace_back(text); },
          [](const EstimatorOptions& options) { return sorted_list(options.keep); }};
}

OptionSpec inference_option() {
  const Names names{"selected", "debiased"};
  return {"inference",
          OptionSpec::Kind::choice,
          "Which terms get intervals: selected, the default, or debiased, which gives every term "
          "one that allows for the selection",
          names,
          [=](EstimatorOptions& options, std::string_view text) {
            options.inference = static_cast<Inference>(choose(text, names));
          },
          [=](const EstimatorOptions& options) {
            return options.inference == Inference::debiased ? names[1] : "";
          }};
}

OptionSpec criterion_option() {
  OptionSpec option = choice_option("criterion", &EstimatorOptions::criterion, {"ebic", "cv"},
                                    "How pgee chooses lambda: by the extended BIC of refits, or as "
                                    "its authors do, by cross-validation with no refit");
  option.spelt_at_default = false;
  return option;
}

OptionSpec dropout_option() {
  return {"dropout_model",
          OptionSpec::Kind::text,
          "The terms of a logistic model of leaving the study, as in previous(y) + arm. Rows are "
          "weighted by the inverse of their chance of being seen",
          {},
          [](EstimatorOptions& options, std::string_view text) {
            options.dropout_model = trim(text);
            if (options.dropout_model.empty())
              throw InputError("it needs terms, as in previous(y) + arm");
          },
          [](const EstimatorOptions& options) { return options.dropout_model; }};
}

OptionSpec fdr_option() {
  OptionSpec option = number_option("fdr", &EstimatorOptions::fdr, Zero::refused,
                                    "Select by the debiased tests, at this false discovery rate");
  option.set = [](EstimatorOptions& options, std::string_view text) {
    options.fdr = parse_number(text);
    if (!(options.fdr > 0.0 && options.fdr < 1.0))
      throw InputError(fmt::format("'{}' must be a number between 0 and 1", text));
  };
  return option;
}

OptionSpec without_option() {
  return {"without",
          OptionSpec::Kind::names,
          "Safeguards to turn off, for a benchmark: " + join(safeguard_names(), ", "),
          {},
          [](EstimatorOptions& options, std::string_view text) {
            options.without.push_back(safeguard_names()[choose(text, safeguard_names())]);
          },
          [](const EstimatorOptions& options) { return sorted_list(options.without); }};
}

/// Takes the values of the options that the method ignores from `for_ignored`.
std::string spell(const EstimatorOptions& options, const EstimatorOptions& for_ignored) {
  Names settings;
  for (const OptionSpec& option : estimator_options()) {
    const std::string value = option.get(why_ignored(options, option.name) ? for_ignored : options);
    if (!option.spelt_at_default && value == option.get({})) continue;
    if (!value.empty()) settings.push_back(option.name + "=" + value);
  }
  return join(settings, " ");
}

}  // namespace

std::vector<OptionSpec> estimator_options() {
  using Options = EstimatorOptions;
  return {
      method_option(),
      kind_option("correlation", &Options::correlation, correlation_kinds(),
                  "The working correlation"),
      kind_option("tuning", &Options::tuning, tuning_kinds(), "How terms are selected"),
      number_option("lambda", &Options::lambda, Zero::allowed,
                    "Fix the threshold instead of tuning it; 0 keeps every term"),
      number_option("constant", &Options::constant, Zero::refused,
                    "Fix the score's constant instead of tuning it"),
      number_option("scale", &Options::scale, Zero::refused,
                    "Fix the dispersion (the error variance, for continuous data)"),
      choice_option("start", &Options::start, {"mm", "least_squares"}, "The initial estimate"),
      choice_option("leverage", &Options::leverage, {"auto", "on", "off"},
                    "Rows with outlying covariates: auto sets aside those that disagree with the "
                    "rest, on also downweights the others"),
      covariance_option(),
      choice_option("lag", &Options::lag, {"time", "visit"},
                    "Whether AR(1) counts lags in units of time or in visits"),
      keep_option(),
      link_option(),
      order_option(),
      override_option("selector", &Options::selector, {"stepwise", "smooth_threshold", "scad"},
                      "What selects the terms, in place of the tuning's own selector"),
      inference_option(),
      fdr_option(),
      without_option(),
      override_option("df", &Options::df, {"normal", "subjects", "satterthwaite"},
                      "The degrees of freedom: infinite, the subjects less the terms, or "
                      "Satterthwaite's; by default those that suit the covariance"),
      criterion_option(),
      dropout_option(),
  };
}

std::string spelling_of(const EstimatorOptions& options) { return spell(options, options); }

std::string identity_of(EstimatorOptions options) {
  options.covariance = covariance_of(options);  // Then `tuning` counts only where it tunes.
  return spell(options, {});
}

Covariance covariance_of(const EstimatorOptions& options) {
  if (why_ignored(options, "covariance")) return Covariance::sandwich;  // Of its own equation.
  return options.covariance.value_or(kind_of(options.tuning).recipe->covariance);
}

std::string selector_name(const EstimatorOptions& options) {
  if (!is_built_in(options.method) || keeps_every_term(options)) return {};
  if (options.fdr && !why_ignored(options, "fdr")) return "fdr";
  return std::string(recipe_of(options).selector->name);
}

bool is_built_in_extra(std::string_view name) {
  return name == "phi" || name == "alpha" || name.starts_with("alpha_") || name == "chosen" ||
         name == "qif" || name == "qif_df";
}

const std::string& name_of(FitStatus status) {
  static const Names names{"converged",  "not_converged", "singular",
                           "degenerate", "error",         "timed_out"};
  return names.at(static_cast<std::size_t>(status));
}

}  // namespace geesim
