// Skewed laws. Each is a rising function of z (a Gaussian copula), shifted and scaled to the mean
// and the standard deviation that the study gives, so that errors are centred by default.
#include <algorithm>

#include "scenarios/laws/law.hpp"

namespace geesim {
namespace {

using namespace yaml;

/// The quantile function of a density, from a table of its integral. Inverting the exact
/// distribution function would take microseconds a value; the moments are within 1e-4.
class InverseCdf {
 public:
  /// The density need not be normalised, and is negligible outside [from, to].
  InverseCdf(const std::function<double(double)>& density, double from, double to)
      : from_(from), step_((to - from) / steps), integral_(steps + 1) {
    for (std::size_t k = 0; k < steps; ++k) {
      integral_[k + 1] = integral_[k] + density(from + (static_cast<double>(k) + 0.5) * step_);
    }
  }

  double at_normal(double z) const {
    const double mass = normal_cdf(z) * integral_.back();
    const auto above = std::lower_bound(integral_.begin() + 1, integral_.end(), mass);
    const double within = *above > above[-1] ? (*above - mass) / (*above - above[-1]) : 0;
    return from_ + (static_cast<double>(above - integral_.begin()) - within) * step_;
  }

 private:
  static constexpr std::size_t steps = 2048;

  double from_;
  double step_;
  std::vector<double> integral_;
};

/// `raw` turns z into a value with that mean and variance.
template <typename Function>
Law standardised(const Setting& setting, Function raw, double raw_mean, double raw_variance,
                 const std::string& words) {
  const double mean = setting["mean"].number;
  const double factor = setting["sd"].number / std::sqrt(raw_variance);
  return {.value = [=](double z, double) { return mean + factor * (raw(z) - raw_mean); },
          .words = words};
}

/// Azzalini's density 2 φ(x) Φ(shape · x) has mean δ √(2/π), with δ = shape / √(1 + shape²), and
/// second moment 1.
Law make_skew_normal(const Setting& setting) {
  const double shape = setting["shape"].number;
  const double mean = shape / std::sqrt(1 + shape * shape) * std::sqrt(2 / std::numbers::pi);
  const InverseCdf inverse_cdf(
      [=](double x) { return std::exp(-x * x / 2) * normal_cdf(shape * x); }, -8, 8);
  return standardised(
      setting, [=](double z) { return inverse_cdf.at_normal(z); }, mean, 1 - mean * mean,
      "skew normal" + parameter_words(setting, {"shape", "mean", "sd"}));
}

Law make_lognormal(const Setting& setting) {
  const double sigma = setting["sigma"].number;
  return standardised(
      setting, [=](double z) { return std::exp(sigma * z - sigma * sigma / 2); }, 1,
      std::expm1(sigma * sigma),
      "shifted lognormal" + parameter_words(setting, {"sigma", "mean", "sd"}));
}

/// u = log(χ² / df) has the density exp(a (u − eᵘ + 1)) with a = df / 2, which has no pole.
Law make_chi_squared(const Setting& setting) {
  const double a = setting["df"].number / 2;
  const double reach = 8 / std::sqrt(a);
  const InverseCdf inverse_cdf([=](double u) { return std::exp(a * (u - std::expm1(u))); },
                               -reach - 12 / a, std::log1p(reach + 30 / a));
  return standardised(
      setting, [=](double z) { return std::exp(inverse_cdf.at_normal(z)); }, 1, 1 / a,
      "shifted chi-squared" + parameter_words(setting, {"df", "mean", "sd"}));
}

}  // namespace

LawKind skew_normal_law() {
  return {"skew_normal",
          {"skewed"},
          "Azzalini's skew normal, with a skewness below 1",
          {optional_key("shape", number_shape({.least = -100, .most = 100}),
                        "The slant; a negative one gives a long left tail", "5"),
           mean_key(), sd_key()},
          make_skew_normal,
          mean_and("sd")};
}

LawKind lognormal_law() {
  return {"lognormal",
          {},
          "Lognormal, shifted and scaled to its mean and sd",
          {optional_key("sigma", number_shape({.least = 0.001, .most = 5}),
                        "The standard deviation of the logarithm", "1"),
           mean_key(), sd_key()},
          make_lognormal,
          mean_and("sd")};
}

LawKind chi_squared_law() {
  return {"chi_squared",
          {"chisq", "chi_square"},
          "Chi-squared, shifted and scaled; df 2 is the exponential",
          {required_key("df", number_shape({.least = 1, .most = 1e6}), "The degrees of freedom"),
           mean_key(), sd_key()},
          make_chi_squared,
          mean_and("sd")};
}

}  // namespace geesim
