#include "numerics/general_solve.hpp"

#include <Eigen/LU>

namespace geesim {

Vector solve_general(const Matrix& a, const Vector& b) { return a.partialPivLu().solve(b); }

}  // namespace geesim
