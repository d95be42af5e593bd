#include "scenarios/design/response.hpp"

#include <fmt/core.h>

#include "scenarios/design/covariates.hpp"
#include "scenarios/long_loops.hpp"

namespace geesim {
namespace {

using namespace yaml;

void read_errors(const Setting& errors, Variables variables, Response& response,
                 DesignDescription& description) {
  response.law = read_law(errors);
  description.identify("errors.law", response.law.identity);
  std::string words =
      "Errors are " + (response.held ? response.held->words()
                                     : response.law.words + ", " + response.correlation.words() +
                                           " within a subject");
  if (errors.given && response.law.mixing && errors["mixing"].text == "row") {
    response.mixing_per_subject = false;
    description.identify("errors.mixing", "row");
    words += ", mixed row by row";
  }
  if (errors.given && errors["variance"].given) {
    const Setting& formula = errors["variance"];
    variables.covariates = static_cast<std::size_t>(variables.p.value_or(0));
    const Expression variance =
        formula.with_place([&] { return Expression(formula.text, variables); });
    if (variance.canonical() != "1") {
      response.variance = variance;
      response.variance_place = formula.place;
      description.identify("errors.variance", variance.canonical());
      words += ", with their variance multiplied by " + formula.text;
    }
  }
  description.say(words);
}

void read_own_law(const Setting& design, Response& response, DesignDescription& description) {
  const Setting& errors = design["errors"];
  if (errors.given && (read_law(errors).value || errors["variance"].given)) {
    errors.refuse(
        fmt::format("takes only 'correlation', with its lag and scale, when the family is {}, "
                    "which sets the law and the variance",
                    design["family"].text));
  }
  description.identify("family", design["family"].text);
  const FamilyKind& family = kind_of(response.family);
  std::string law(family.outcomes == Outcomes::binary ? "binary" : family.name);
  if (family.outcomes == Outcomes::counts)
    law = response.dispersion == 1 ? "Poisson" : "negative binomial";
  law += fmt::format(" with the {} link", link_of(response.family, response.link).name);
  if (response.dispersion != 1) {
    description.identify("dispersion", design["dispersion"].text);
    law += " and a dispersion of " + design["dispersion"].text;
  }
  if (response.held) {
    return description.say(fmt::format("The response is {}, with the {} link and {}", family.name,
                                       link_of(response.family, response.link).name,
                                       response.held->words()));
  }
  description.say(
      "The response is " + law +
      (response.correlation.of_responses() ? "; the responses are " : "; its latent normals are ") +
      response.correlation.words() + " within a subject");
}

void read_link(const Setting& setting, Response& response, DesignDescription& description) {
  if (!setting.given) return;
  const FamilyKind& family = kind_of(response.family);
  const Link link = link_kinds()[setting.count()]->id;
  if (const std::string objection = family.objection_to(link); !objection.empty())
    setting.refuse(objection);
  if (link == family.links.front()) return;
  response.link = link;
  description.identify("link", setting.text);
  if (family.at_normal == nullptr) description.say("The link is " + setting.text);
}

void scale_errors(const Expression& variance, const Place& place, Sample& sample) {
  Panel& panel = sample.panel;
  const std::span<const double> x = covariates_of(sample);
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    check_interruption_at(row);
    const double factor = variance(x.subspan(row), panel.rows());
    if (!(factor >= 0 && std::isfinite(factor))) {
      place.refuse(
          "design.errors.variance",
          fmt::format("must be finite and at least 0 for all covariates, but came to {:g}; "
                      "try a form such as exp(x1) or 1 + x1^2",
                      factor));
    }
    panel.response[row] *= std::sqrt(factor);
  }
}

}  // namespace

std::vector<Key> Response::keys() {
  Shape families = choice_shape(names_of(family_kinds()));
  families.aliases = {{"normal", "gaussian"}, {"binary", "binomial"}, {"bernoulli", "binomial"}};
  std::vector<Key> error_keys = ErrorCorrelation::keys();
  error_keys.insert(
      error_keys.end(),
      {
          optional_key("variance", text_shape(),
                       "Multiplies the variance; it may use the covariates, as in 1 + x1^2"),
          optional_key(
              "mixing", choice_shape({"subject", "row"}),
              "Whether t, Cauchy, Laplace and mixture errors draw their scale or component "
              "once for a subject or for each row",
              "subject"),
          HeldResiduals::key(),
      });
  return {
      optional_key("family", families, "The kind of response: " + help_on(family_kinds()),
                   "gaussian"),
      optional_key("link", choice_shape(names_of(link_kinds())),
                   "The link, if not the family's usual one: " + help_on(link_kinds())),
      optional_key("errors", law_shape(error_keys),
                   "The errors' law and correlation; by default standard normal"),
      optional_key(
          "dispersion", number_shape({.least = 1e-6, .most = 100}),
          "For counts, the variance over the mean; for positive responses, over its square", "1"),
      RandomEffects::key(),
  };
}

Response Response::read(const Setting& design, const Variables& variables, const Schedule& schedule,
                        const MeanModel& model, DesignDescription& description) {
  const Setting& errors = design["errors"];
  Response response{.family = family_kinds()[design["family"].count()]->id,
                    .dispersion = design["dispersion"].number,
                    .coefficients_place = design["coefficients"].place};
  const FamilyKind& family = kind_of(response.family);
  if (response.dispersion != 1 && family.tabulate == nullptr) {
    design["dispersion"].refuse("goes with family: poisson or gamma");
  }
  if (response.dispersion < 1 && family.discrete())
    design["dispersion"].refuse("must be at least 1 for counts");
  read_link(design["link"], response, description);
  if (design["generator"].given) {
    description.identify("family", design["family"].text);
    description.say(fmt::format("The response is {}, with the {} link", family.name,
                                link_of(response.family, response.link).name));
    return response;
  }
  response.held = HeldResiduals::read(design, schedule.source, response.family, description);
  response.correlation = {errors, schedule, response.family, response.dispersion};
  response.correlation.identify(description);
  if (family.at_normal == nullptr) {
    read_errors(errors, variables, response, description);
  } else {
    read_own_law(design, response, description);
  }
  response.effects = {design["random_effects"], model, response.family,
                      link_of(response.family, response.link), description};
  if (!response.effects.empty() && response.correlation.of_responses()) {
    errors["correlation_scale"].refuse(
        "cannot be 'response' beside random_effects, which add a correlation of their own");
  }
  return response;
}

void Response::check_means(std::span<const double> means) const {
  const FamilyKind& kind = kind_of(family);
  const MeanRange range = kind.means();
  for (const double mean : means) {
    if (!std::isfinite(mean)) {
      coefficients_place.refuse("design.coefficients",
                                "the mean response overflows; make the coefficients smaller or "
                                "the covariates less extreme");
    }
    if (mean < range.low || mean > range.high) {
      coefficients_place.refuse(
          "design.coefficients",
          fmt::format("the {} link gives a mean of {:g}, which a {} response cannot have; change "
                      "the intercept or the coefficients, or bound the covariates",
                      link_of(family, link).name, mean, kind.name));
    }
  }
}

void Response::draw(const Streams& streams, Sample& sample) const {
  check_means(sample.true_mean);
  draw_errors(streams, sample);
  add_means(streams, sample);
}

void Response::draw_errors(const Streams& streams, Sample& sample) const {
  Panel& panel = sample.panel;
  if (held) return held->draw(streams, panel);
  std::vector<double>& y = panel.response;
  y.resize(panel.rows());
  Random random = streams("errors");
  random.fill_normal(y);
  correlation.correlate(panel, sample.true_mean, random, y);
  draw_mixing(law, mixing_per_subject, random, sample);
  law.transform(y, sample.scratch);
}

void Response::add_means(const Streams& streams, Sample& sample) const {
  Panel& panel = sample.panel;
  std::vector<double>& y = panel.response;
  if (variance) scale_errors(*variance, variance_place, sample);
  if (!effects.empty()) {
    sample.scratch = sample.true_mean;
    effects.apply(streams, panel, sample.scratch);
    check_means(sample.scratch);
  }
  const std::vector<double>& mean = effects.empty() ? sample.true_mean : sample.scratch;
  const auto at_normal = kind_of(family).at_normal;
  if (held && at_normal != nullptr) return held->carry_to(mean, streams, panel);
  for (std::size_t row = 0; row < y.size(); ++row) {
    check_interruption_at(row);
    y[row] = at_normal != nullptr ? at_normal(y[row], mean[row], dispersion) : y[row] + mean[row];
  }
}

}  // namespace geesim
