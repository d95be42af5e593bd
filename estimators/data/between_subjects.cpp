// What the data say of the differences between subjects, as against those within them.

#include <algorithm>
#include <cmath>

#include "estimators/data/data.hpp"

namespace geesim {

double Data::between_share(int term) const {
  double& share = between_share_[term];
  if (share >= 0) return share;
  double between = 0;
  for (const Block& block : order.blocks) {
    totals_.resize(block.subjects);
    block.sum_visits(block.rows_of(x[term]), totals_);
    between += sum_of_squares(totals_) / static_cast<double>(block.visits);
  }
  const auto count = static_cast<double>(rows());
  const double of_mean = intercept && term != intercept ? std::pow(sum(x[term]), 2) / count : 0;
  const double by_chance = static_cast<double>(subjects()) / count;
  const double seen = (between - of_mean) / (sum_of_squares(x[term]) - of_mean);
  return share = seen > by_chance && by_chance < 1
                     ? std::min((seen - by_chance) / (1 - by_chance), 1.0)
                     : 0;
}

double Data::between_terms(const Terms& terms) const {
  double total = 0;
  for (const int term : terms) total += between_share(term);
  return total;
}

double Data::design_effect(int term, double correlation) const {
  return 1 +
         (static_cast<double>(rows()) / effective_subjects - 1) * correlation * between_share(term);
}

double Data::correlation_within(ConstSpan values) const {
  double products = 0;
  for (const Block& block : order.blocks) {
    totals_.resize(block.subjects);
    block.sum_visits(block.rows_of(values), totals_);
    products += sum_of_squares(totals_);
  }
  const double squares = sum_of_squares(values);
  const double others = static_cast<double>(rows()) / effective_subjects - 1;
  return squares > 0 && others > 0 ? std::clamp((products / squares - 1) / others, 0.0, 1.0) : 0;
}

}  // namespace geesim
