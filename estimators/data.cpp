#include "estimators/data.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "estimators/kernels/row_loop.hpp"

namespace geesim {
namespace {

void arrange(const Layout& layout, const double* values, double centre, double* out) {
  const std::size_t* from = layout.panel_row.data();
  for_each_row(layout.rows(), [=](std::size_t i) { out[i] = values[from[i]] - centre; });
}

}  // namespace

void Data::load(const Panel& panel) {
  family = panel.family;
  layout.arrange(panel);
  intercept.reset();
  for (std::size_t term = 0; term < panel.terms.size(); ++term) {
    if (panel.terms[term].intercept) intercept = static_cast<int>(term);
  }

  x.resize(rows(), panel.terms.size());
  columns.resize(x.count());
  for (int term = 0; term < static_cast<int>(x.count()); ++term) {
    columns[term] = term == intercept ? MedianAndMad{1, 0} : column_mad_(panel.column(term));
    arrange(layout, panel.column(term).data(), centre(term), x[term]);
  }
  load_response(panel);
}

void Data::load_response(const Panel& panel) {
  y.resize(rows());
  arrange(layout, panel.response.data(), 0, y.data());
  offset.assign(rows(), 0);
  if (!panel.offset.empty()) arrange(layout, panel.offset.data(), 0, offset.data());

  y_centre = 0;
  if (family == Family::gaussian && !panel.offset.empty()) {
    for (std::size_t i = 0; i < rows(); ++i) y[i] -= std::exchange(offset[i], 0);
  }
  const auto [median, mad] = response_mad_(y);
  tied_response = mad == 0 || family == Family::binomial;
  if (family != Family::gaussian) return;

  if (intercept) y_centre = median;
  for (double& value : y) value -= y_centre;
  least_scale = 1e-9 * mad + 1e-14 * std::abs(median);
}

Terms Data::all_terms() const {
  Terms terms(x.count());
  std::iota(terms.begin(), terms.end(), 0);
  return terms;
}

}  // namespace geesim
