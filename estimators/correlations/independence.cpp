#include <algorithm>

#include "estimators/correlations/working_correlation.hpp"
#include "estimators/kernels/row_loop.hpp"
#include "estimators/rows.hpp"

namespace geesim {
namespace {

class Independence final : public WorkingCorrelation {
 public:
  void prepare(const CorrelatedRows& rows) override {
    weight_.resize(rows.inflation.size());
    set_rows(
        weight_, [](double inflation) { return 1 / (1 + inflation); }, rows.inflation);
  }

  void estimate(ConstSpan /*psi*/) override {}

  void solve(const Block& block, ConstSpan v, Span out) override {
    if (weight_.empty()) {
      std::copy(v.begin(), v.end(), out.begin());
    } else {
      multiply(block.rows_of(weight_), v, out);
    }
  }

 private:
  Rows weight_;
};

}  // namespace

std::unique_ptr<WorkingCorrelation> make_independence() { return std::make_unique<Independence>(); }

}  // namespace geesim
