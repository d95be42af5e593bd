// The normal law, and laws that are normal once their mixing variable is known.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "scenarios/laws/law.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

Key scale_key() {
  return optional_key("scale", number_shape(spreads), "Multiplies the standard form", "1");
}

/// mean + scale · w · z.
Law scale_mixture(const Setting& setting, std::function<double(Random&)> mixing,
                  std::string words) {
  return {.value = [mean = setting["mean"].number, scale = setting["scale"].number](
                       double z, double w) { return mean + scale * w * z; },
          .mixing = std::move(mixing),
          .words = std::move(words)};
}

Law make_normal(const Setting& setting) {
  const double mean = setting["mean"].number;
  const double sd = setting["sd"].number;
  if (mean == 0 && sd == 1) return {};
  return {.value = [=](double z, double) { return mean + sd * z; },
          .words = "normal" + parameter_words(setting, {"mean", "sd"})};
}

/// w² = df / χ²(df), so the variance is scale² · df / (df − 2).
Law make_student_t(const Setting& setting) {
  const double df = setting["df"].number;
  return scale_mixture(
      setting, [=](Random& random) { return std::sqrt(df / random.chi_squared(df)); },
      "Student t" + parameter_words(setting, {"df", "mean", "scale"}));
}

Law make_cauchy(const Setting& setting) {
  return scale_mixture(
      setting, [](Random& random) { return 1 / std::sqrt(random.chi_squared(1)); },
      "Cauchy" + parameter_words(setting, {"mean", "scale"}));
}

/// w² = χ²(2), so the density is proportional to exp(−|x − mean| / scale).
Law make_laplace(const Setting& setting) {
  return scale_mixture(
      setting, [](Random& random) { return std::sqrt(random.chi_squared(2)); },
      "Laplace" + parameter_words(setting, {"mean", "scale"}));
}

/// One number for each component. A single number serves them all.
std::vector<double> per_component(const Setting& setting, std::size_t components) {
  std::vector<double> values = setting.numbers();
  if (values.size() == 1) values.resize(components, values[0]);
  if (values.size() != components) {
    setting.refuse(fmt::format("has {}, but there are {}", counted(values.size(), "value"),
                               counted(components, "weight")));
  }
  return values;
}

/// w is the number of the component.
Law make_mixture(const Setting& setting) {
  std::vector<double> bounds = setting["weights"].numbers();
  const std::vector<double> means = per_component(setting["means"], bounds.size());
  const std::vector<double> sds = per_component(setting["sds"], bounds.size());
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < bounds.size(); ++k) {
    parts.push_back(fmt::format("{:g} with mean {:g} and sd {:g}", bounds[k], means[k], sds[k]));
  }
  std::partial_sum(bounds.begin(), bounds.end(), bounds.begin());
  const double total = bounds.empty() ? 0 : bounds.back();
  if (std::abs(total - 1) > 1e-9) {
    setting["weights"].refuse(fmt::format("must add up to 1, not {}", canonical_number(total)));
  }
  bounds.pop_back();
  return {
      .value =
          [=](double z, double w) {
            const auto component = static_cast<std::size_t>(w);
            return means[component] + sds[component] * z;
          },
      .mixing =
          [=](Random& random) {
            return static_cast<double>(
                std::upper_bound(bounds.begin(), bounds.end(), random.uniform()) - bounds.begin());
          },
      .words = "a normal mixture (" + join(parts, "; ") + ")"};
}

}  // namespace

LawKind normal_law() {
  return {"normal", {"gaussian"}, "Normal", {mean_key(), sd_key()}, make_normal, mean_and("sd")};
}

LawKind student_t_law() {
  return {"student_t",
          {"t", "student"},
          "Student's t, with variance scale^2 df / (df - 2)",
          {required_key("df", number_shape({.least = 0.5, .most = 1e6}), "The degrees of freedom"),
           mean_key(), scale_key()},
          make_student_t,
          mean_and("scale")};
}

LawKind cauchy_law() {
  return {
      "cauchy",         {}, "Cauchy; mean is its median", {mean_key(), scale_key()}, make_cauchy,
      mean_and("scale")};
}

LawKind laplace_law() {
  return {"laplace",
          {"double_exponential"},
          "Laplace, with variance 2 scale^2",
          {mean_key(), scale_key()},
          make_laplace,
          mean_and("scale")};
}

LawKind mixture_law() {
  return {
      "mixture",
      {"normal_mixture"},
      "A mixture of normal laws",
      {required_key("weights", list_shape(number_shape(unit_interval)),
                    "The share of each component"),
       optional_key("means", one_or_list(number_shape(magnitudes)), "The components' means", "0"),
       optional_key("sds", one_or_list(number_shape(spreads)),
                    "The components' standard deviations", "1")},
      make_mixture};
}

}  // namespace geesim
