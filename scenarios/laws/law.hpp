#pragma once

#include <cmath>
#include <functional>
#include <numbers>
#include <span>
#include <string>
#include <vector>

#include "numerics/quantiles.hpp"
#include "scenarios/laws/random.hpp"
#include "scenarios/yaml/setting.hpp"

namespace geesim {

/// A distribution, as a function of a standard normal z and perhaps of a mixing variable w. Values
/// become correlated through their z, and values that share w have the law's multivariate form.
struct Law {
  std::function<double(double z, double w)> value;  ///< Empty for the standard normal itself.
  std::function<double(Random&)> mixing;            ///< Draws w. Empty if the law has none.
  std::string words;                                ///< "Student t (df 3, mean 0, scale 1)".
  std::string identity;                             ///< "student_t df=3". Defaults are left out.

  /// One independent value.
  double draw(Random& random) const;

  /// Turns standard normals into values of the law. `w` is read only if the law has a mixing.
  void transform(std::span<double> z, std::span<const double> w) const;
};

/// The one or two parameters of a law that may change from row to row, and how they act.
struct Movable {
  std::vector<std::string> parameters;
  /// Of a draw of the standard form, and the parameters. Not a number if they cannot go together.
  double (*value)(double standard, double first, double second) = nullptr;
  /// The standard form is the standard normal, and not the law with these at their defaults.
  bool from_normal = false;
};

/// An entry of the registry.
struct LawKind {
  std::string name;
  std::vector<std::string> aliases;
  std::string summary;
  std::vector<yaml::Key> parameters;
  /// Takes a map with the parameters. The identity is filled in afterwards.
  Law (*make)(const yaml::Setting&);
  Movable movable;
};

/// The normal law comes first, and is the default.
std::span<const LawKind> law_kinds();

/// A map of `law`, that law's parameters and these other keys.
yaml::Shape law_shape(const std::vector<yaml::Key>& other_keys = {});

/// A law, or a number that stands for a constant.
yaml::Shape number_or_law_shape();

/// Reads a setting of either shape. One that was left out is the standard normal.
Law read_law(const yaml::Setting& setting);

/// Whether the setting names a law or gives any of its parameters.
bool states_law(const yaml::Setting& setting);

// What the laws' own files share.

/// The bounds keep every sum of products that a study can form finite.
inline constexpr yaml::Range magnitudes{.least = -1e15, .most = 1e15};
inline constexpr yaml::Range spreads{.least = 0, .most = 1e15};

yaml::Key mean_key();
yaml::Key sd_key();

/// For a law that is `mean` plus its standard form times the parameter of this name.
Movable mean_and(const std::string& scale);

/// " (mean 10, sd 1)", from the parameters of these names.
std::string parameter_words(const yaml::Setting& setting, const std::vector<std::string>& names);

LawKind normal_law();
LawKind student_t_law();
LawKind cauchy_law();
LawKind laplace_law();
LawKind mixture_law();
LawKind skew_normal_law();
LawKind lognormal_law();
LawKind chi_squared_law();
LawKind uniform_law();
LawKind binary_law();
LawKind exponential_law();
LawKind gamma_law();
LawKind poisson_law();

}  // namespace geesim
