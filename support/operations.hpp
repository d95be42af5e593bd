#pragma once

#include <cstddef>
#include <span>
#include <string_view>

namespace geesim {

/// An operator or a function of expressions. NaN stands for R's NA.
struct Operation {
  enum class Role {
    comparison,  ///< a < b
    logic,       ///< a & b, !a
    arithmetic,  ///< a + b, -a
    function,    ///< max(a, b)
  };

  std::string_view name;
  Role role;
  std::size_t operands;  ///< 1 or 2.
  double (*apply)(double, double);
};

/// One name may come twice, with one operand and with two.
std::span<const Operation> operations();

}  // namespace geesim
