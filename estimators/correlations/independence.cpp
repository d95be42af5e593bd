#include <algorithm>

#include "estimators/correlations/working_correlation.hpp"

namespace geesim {
namespace {

class Independence final : public WorkingCorrelation {
 public:
  void prepare(const Layout& /*layout*/, Lag /*lag*/) override {}
  void estimate(const double* /*psi*/) override {}
  void solve(const Block& block, const double* v, double* out) override {
    std::copy_n(v, block.rows(), out);
  }
};

}  // namespace

std::unique_ptr<WorkingCorrelation> make_independence() { return std::make_unique<Independence>(); }

}  // namespace geesim
