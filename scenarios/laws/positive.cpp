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

bool is_gamma_ratio(double sd_over_mean) { return sd_over_mean >= 0.001 && sd_over_mean <= 10; }

Law make_gamma(const Setting& setting) {
  const double mean = setting["mean"].number;
  const double ratio = setting["sd"].number / mean;
  if (!is_gamma_ratio(ratio)) setting["sd"].refuse("must be from 0.001 to 10 times the mean");
  return quantiles_of(Family::gamma, mean, ratio * ratio,
                      "gamma" + parameter_words(setting, {"mean", "sd"}));
}

Law make_poisson(const Setting& setting) {
  return quantiles_of(Family::poisson, setting["mean"].number, 1,
                      "Poisson" + parameter_words(setting, {"mean"}));
}

double move_exponential(double standard, double mean, double /*unused*/) { return mean * standard; }

double move_gamma(double z, double mean, double sd) {
  const double ratio = sd / mean;
  if (!is_gamma_ratio(ratio)) return std::nan("");
  return kind_of(Family::gamma).at_normal(z, mean, ratio * ratio);
}

double move_poisson(double z, double mean, double /*unused*/) {
  return kind_of(Family::poisson).at_normal(z, mean, 1);
}

}  // namespace

LawKind exponential_law() {
  return {"exponential",
          {},
          "Exponential, as waiting times are",
          {positive_mean_key()},
          make_exponential,
          {{"mean"}, move_exponential}};
}

LawKind gamma_law() {
  return {"gamma",
          {},
          "Gamma, by its mean and sd",
          {positive_mean_key(), sd_key()},
          make_gamma,
          {{"mean", "sd"}, move_gamma, true}};
}

LawKind poisson_law() {
  return {"poisson",        {},
          "Poisson counts", {positive_mean_key()},
          make_poisson,     {{"mean"}, move_poisson, true}};
}

}  // namespace geesim
