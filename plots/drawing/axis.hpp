#pragma once

#include <limits>
#include <span>
#include <string>
#include <vector>

namespace geesim {

/// The least range that holds some finite numbers.
struct Extent {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void add(double value);
  [[nodiscard]] bool empty() const { return low > high; }
};

struct Tick {
  double position = 0;
  std::string label;

  bool operator==(const Tick&) const = default;
};

struct Axis {
  std::string label;
  double from = 0;  ///< At the left or the bottom.
  double to = 1;
  std::vector<Tick> ticks;
  bool logarithmic = false;
  bool categorical = false;  ///< A vertical axis that grows until every label has room.

  bool operator==(const Axis&) const = default;

  /// Where a value lies: 0 at `from` and 1 at `to`.
  [[nodiscard]] double fraction(double value) const;
  /// The nearest value on the axis.
  [[nodiscard]] double clamp(double value) const;
};

/// These leave a margin around the extent, and put ticks at round numbers.
Axis linear_axis(std::string label, Extent extent);
Axis whole_number_axis(std::string label, Extent extent);
/// The extent must be positive.
Axis logarithmic_axis(std::string label, Extent extent);

/// Names at 1, 2, ... from the left, or from the top.
Axis horizontal_categories(std::string label, std::span<const std::string> names);
Axis vertical_categories(std::string label, std::span<const std::string> names);

/// With "−" in place of a leading hyphen.
std::string with_minus_sign(std::string number);

/// Short, with a true minus sign.
std::string tick_label(double value);

}  // namespace geesim
