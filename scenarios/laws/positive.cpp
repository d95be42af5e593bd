// Laws of waiting times and sizes, as their quantiles at Φ(z).
#include "families/family.hpp"
#include "scenarios/laws/law.hpp"

namespace geesim {
namespace {

using namespace yaml;

Key positive_mean_key() {
  return optional_key("mean", number_shape({.least = 1e-9, .most = 1e9}), "The mean", "1");
}

Law make_exponential(const Setting& setting) {
  const double mean = setting["mean"].number;
  return {.value = [=](double z, double) { return -mean * std::log(normal_cdf(-z)); },
          .words = "exponential" + parameter_words(setting, {"mean"})};
}

Law quantiles_of(Family family, double mean, double dispersion, const std::string& words) {
  return {.value = [=, at_normal = kind_of(family).at_normal](
                       double z, double) { return at_normal(z, mean, dispersion); },
          .words = words};
}

Law make_gamma(const Setting& setting) {
  const double mean = setting["mean"].number;
  const double ratio = setting["sd"].number / mean;
  if (ratio < 0.001 || ratio > 10) setting["sd"].refuse("must be from 0.001 to 10 times the mean");
  return quantiles_of(Family::gamma, mean, ratio * ratio,
                      "gamma" + parameter_words(setting, {"mean", "sd"}));
}

Law make_poisson(const Setting& setting) {
  return quantiles_of(Family::poisson, setting["mean"].number, 1,
                      "Poisson" + parameter_words(setting, {"mean"}));
}

}  // namespace

LawKind exponential_law() {
  return {"exponential",
          {},
          "Exponential, as waiting times are",
          {positive_mean_key()},
          make_exponential};
}

LawKind gamma_law() {
  return {"gamma", {}, "Gamma, by its mean and sd", {positive_mean_key(), sd_key()}, make_gamma};
}

LawKind poisson_law() {
  return {"poisson", {}, "Poisson counts", {positive_mean_key()}, make_poisson};
}

}  // namespace geesim
