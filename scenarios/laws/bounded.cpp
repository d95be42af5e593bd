// Laws on a bounded range, as functions of the uniform variable Φ(z).
#include "scenarios/laws/law.hpp"

namespace geesim {
namespace {

using namespace yaml;

Law make_uniform(const Setting& setting) {
  const double least = setting["min"].number;
  const double most = setting["max"].number;
  if (least >= most) {
    setting.refuse("min (" + setting["min"].text + ") must be below max (" + setting["max"].text +
                   ")");
  }
  return {.value = [=](double z, double) { return least + (most - least) * normal_cdf(z); },
          .words = "uniform" + parameter_words(setting, {"min", "max"})};
}

double move_uniform(double standard, double least, double most) {
  return least <= most ? least + (most - least) * standard : std::nan("");
}

double binary_at(double z, double probability, double /*unused*/ = 0) {
  return normal_cdf(-z) < probability ? 1.0 : 0.0;
}

Law make_binary(const Setting& setting) {
  const double probability = setting["probability"].number;
  return {.value = [=](double z, double) { return binary_at(z, probability); },
          .words = "binary" + parameter_words(setting, {"probability"})};
}

}  // namespace

LawKind uniform_law() {
  return {"uniform",
          {},
          "Uniform on an interval",
          {optional_key("min", number_shape(magnitudes), "The lower end", "0"),
           optional_key("max", number_shape(magnitudes), "The upper end", "1")},
          make_uniform,
          {{"min", "max"}, move_uniform}};
}

LawKind binary_law() {
  return {"binary",
          {"bernoulli"},
          "0 or 1",
          {optional_key("probability", number_shape(unit_interval), "The chance of a 1", "0.5")},
          make_binary,
          {{"probability"}, binary_at, true}};
}

}  // namespace geesim
