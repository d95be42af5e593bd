#pragma once

#include "numerics/matrix.hpp"

namespace geesim {

/// A⁻¹ b for any invertible A, which need not be definite.
Vector solve_general(const Matrix& a, const Vector& b);

}  // namespace geesim
