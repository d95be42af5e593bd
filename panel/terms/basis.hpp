#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace geesim {

/// Turns one number into several columns, as R's poly(), splines::ns(), splines::bs() and scale()
/// do.
struct Basis {
  enum class Kind { powers, polynomial, spline, b_spline, standardised, shifted };

  Kind kind = Kind::powers;
  std::size_t columns = 1;
  std::vector<double> knots;     ///< A spline's inner knots; by default, quantiles.
  std::vector<double> boundary;  ///< Its two outer knots; by default, the range.
  /// Of the recurrence p[k + 1] = ((x − centres[k]) p[k] − norms[k] p[k − 1]) / norms[k + 1].
  std::vector<double> centres;
  std::vector<double> norms;
  std::size_t degree = 3;        ///< Of a spline.
  std::optional<double> origin;  ///< A shifted column is (x − origin) / unit. By default they are
  std::optional<double> unit;    ///< the mean, and the root mean square about the origin.

  [[nodiscard]] bool is_spline() const { return kind == Kind::spline || kind == Kind::b_spline; }
  [[nodiscard]] std::size_t inner_knots() const {
    return columns - (kind == Kind::spline ? 1 : degree);
  }

  /// Whether it needs nothing more from data.
  [[nodiscard]] bool is_fixed() const;

  /// With all that it lacks taken from `x`. Throws an InputError that begins with `label`.
  [[nodiscard]] Basis fixed_by(std::span<const double> x, std::string_view label) const;

  /// Writes the columns of a fixed basis, one after the other.
  void evaluate(std::span<const double> x, std::span<double> values) const;
};

}  // namespace geesim
