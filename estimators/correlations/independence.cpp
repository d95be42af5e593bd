#include <algorithm>

#include "estimators/correlations/working_correlation.hpp"
#include "numerics/buffers.hpp"
#include "numerics/kernels/row_loop.hpp"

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

  void solve(const Block& block, ConstSpan v, Span out) const override {
    if (weight_.empty()) {
      std::copy(v.begin(), v.end(), out.begin());
    } else {
      multiply(block.rows_of(weight_), v, out);
    }
  }

 private:
  Buffer weight_;
};

}  // namespace

extern const CorrelationKind independence{.id = Correlation::independence,
                                          .name = "independence",
                                          .help = "none",
                                          .label = "IND",
                                          .make = make_correlation<Independence>};

}  // namespace geesim
