#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace geesim {

struct VisitTimes {
  std::vector<double> times;  ///< One for each label.
  std::string unit;           ///< Such as "weeks". Empty if they have none, or give only an order.
  bool is_plain = false;      ///< Each is the number that its label ends in, as in V1, V2.
};

/// When each visit was, if the labels say that beyond doubt: "Baseline", "Week 2", "Month 6"; "pre"
/// and "post"; "Day -7"; "2020-01"; "2020Q1". Where they give only an order, that is 1, 2, ...
std::optional<VisitTimes> visit_times(std::span<const std::string> labels);

}  // namespace geesim
