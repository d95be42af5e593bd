#include "scenarios/design/response.hpp"

#include <fmt/core.h>

#include "panel/family.hpp"
#include "scenarios/design/covariates.hpp"
#include "scenarios/laws/counts.hpp"

namespace geesim {
namespace {

using namespace yaml;

void read_errors(const Setting& errors, Variables variables, Response& response,
                 DesignDescription& description) {
  response.law = read_law(errors);
  description.identify("errors.law", response.law.identity);
  std::string words =
      "Errors are " + response.law.words + ", " + response.dependence.words() + " within a subject";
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

void read_discrete(const Setting& design, Response& response, DesignDescription& description) {
  const Setting& errors = design["errors"];
  if (errors.given && (read_law(errors).value || errors["variance"].given)) {
    errors.refuse(fmt::format(
        "takes only 'correlation' when the family is {}, which sets the law and the variance",
        design["family"].text));
  }
  description.identify("family", design["family"].text);
  std::string law =
      response.family == Family::binomial ? "binary with a logit link" : "Poisson with a log link";
  if (response.dispersion != 1) {
    description.identify("dispersion", design["dispersion"].text);
    law = "negative binomial with a log link and a variance of " + design["dispersion"].text +
          " times the mean";
  }
  description.say("The response is " + law + "; its latent normals are " +
                  response.dependence.words() + " within a subject");
}

void scale_errors(const Expression& variance, const Place& place, Panel& panel) {
  const std::span<const double> x = covariates_of(panel);
  for (std::size_t row = 0; row < panel.rows(); ++row) {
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
  Shape families = choice_shape(family_names());
  families.aliases = {{"normal", "gaussian"}, {"binary", "binomial"}, {"bernoulli", "binomial"}};
  const Shape errors = law_shape({
      optional_key("correlation", Dependence::shape(), "The true correlation within a subject",
                   "independence"),
      optional_key("variance", text_shape(),
                   "Multiplies the variance; it may use the covariates, as in 1 + x1^2"),
      optional_key("mixing", choice_shape({"subject", "row"}),
                   "Whether t, Cauchy, Laplace and mixture errors draw their scale or component "
                   "once for a subject or for each row",
                   "subject"),
  });
  return {
      optional_key("family", families, "The kind of response", "gaussian"),
      optional_key("errors", errors, "The errors' law and correlation; by default standard normal"),
      optional_key("dispersion", number_shape({.least = 1, .most = 100}),
                   "For counts, the variance over the mean", "1"),
  };
}

Response Response::read(const Setting& design, const Variables& variables, std::size_t most_visits,
                        DesignDescription& description) {
  const Setting& errors = design["errors"];
  Response response{.family = static_cast<Family>(design["family"].count()),
                    .dispersion = design["dispersion"].number,
                    .coefficients_place = design["coefficients"].place};
  if (response.dispersion != 1 && response.family != Family::poisson) {
    design["dispersion"].refuse("goes with family: poisson");
  }
  if (errors.given) response.dependence = Dependence(errors["correlation"], most_visits, "visit");
  description.identify("errors.correlation", response.dependence.identity());
  description.stored_values += response.dependence.stored_values();
  if (response.family == Family::gaussian) {
    read_errors(errors, variables, response, description);
  } else {
    read_discrete(design, response, description);
  }
  return response;
}

void Response::draw(const Streams& streams, Sample& sample) const {
  Panel& panel = sample.panel;
  std::vector<double>& y = panel.response;
  y.resize(panel.rows());
  Random random = streams("errors");
  random.fill_normal(y);
  dependence.correlate_within(panel.first_row, y);
  draw_mixing(law, mixing_per_subject, random, sample);
  law.transform(y, sample.scratch);
  if (variance) scale_errors(*variance, variance_place, panel);

  for (std::size_t row = 0; row < y.size(); ++row) {
    const double mean = sample.true_mean[row];
    if (!std::isfinite(mean)) {
      coefficients_place.refuse("design.coefficients",
                                "the mean response overflows; make the coefficients smaller or "
                                "the covariates less extreme");
    }
    if (family == Family::gaussian) {
      y[row] += mean;
    } else if (family == Family::poisson) {
      y[row] = count_at_normal(y[row], mean, dispersion);
    } else {
      y[row] = normal_cdf(-y[row]) < mean ? 1 : 0;
    }
  }
}

}  // namespace geesim
