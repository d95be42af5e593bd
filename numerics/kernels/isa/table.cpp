#include "numerics/kernels/isa/batches.hpp"
#include "numerics/kernels/isa/order.hpp"
#include "numerics/kernels/isa/products.hpp"

namespace geesim::GEESIM_ISA {

extern const KernelTable table;
const KernelTable table{combine, times_matrix,     project, cross,          row_dots,
                        sum,     weighted_squares, sweep,   factorise_each, solve_each,
                        gather,  extremes,         ranked};

}  // namespace geesim::GEESIM_ISA
