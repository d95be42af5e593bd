#include "estimators/kernels/isa/batches.hpp"
#include "estimators/kernels/isa/order.hpp"
#include "estimators/kernels/isa/products.hpp"

namespace geesim::GEESIM_ISA {

extern const KernelTable table;
const KernelTable table{combine,        mix,        project, cross, row_dots, sum, exchange,
                        factorise_each, solve_each, gather,  ranked};

}  // namespace geesim::GEESIM_ISA
