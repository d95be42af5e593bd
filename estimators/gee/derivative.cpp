#include "estimators/gee/derivative.hpp"

#include <algorithm>

namespace geesim {

Derivative::Derivative(const Evaluation& at, Slope slope)
    : at_(at),
      slopes_(at.binding->outcomes->slopes(slope, at.binding->scoring(at.constant), at.residuals)) {
  slopes_.common /= at.dispersion();
  Buffer& rows = slopes_.rows;
  for (const ConstSpan factors :
       {ConstSpan(at.residuals.sensitivity), at.binding->weight_on_scores()}) {
    if (rows.empty()) {
      rows.assign(factors.begin(), factors.end());
    } else if (!factors.empty()) {
      multiply(rows, factors, rows);
    }
  }
}

void Derivative::by_row(const Block& block, const Terms& terms, ColumnBuffer& out) const {
  ScratchBuffer work(slopes_.rows.empty() ? 0 : block.rows());
  out.resize(block.rows(), terms.size());
  for (std::size_t j = 0; j < terms.size(); ++j)
    at_.decorrelate(block, block.rows_of(at_.data().x[terms[j]]), slopes_.rows, work, out[j]);
}

Vector Derivative::column(int term, const Terms& terms) const {
  const Data& data = at_.data();
  ColumnBuffer rows;
  rows.resize(data.rows(), 2);
  for (const Block& block : data.order.blocks) {
    at_.decorrelate(block, block.rows_of(data.x[term]), slopes_.rows, rows[0],
                    block.rows_of(rows[1]));
  }
  Vector products;
  project(data.x.only(terms), rows[1], products);
  return slopes_.common * products;
}

Matrix Derivative::total(const Terms& terms) const {
  const Data& data = at_.data();
  const bool symmetric = slopes_.rows.empty() || !at_.specification().score->robust ||
                         at_.specification().correlation == Correlation::independence;
  Matrix s = Matrix::Zero(std::ssize(terms), std::ssize(terms));
  Matrix part;
  ColumnBuffer columns;
  for (const Block& block : data.order.blocks) {
    by_row(block, terms, columns);
    cross(block.part_of(data.x.only(terms)), columns.all(), symmetric, part);
    s += slopes_.common * part;
  }
  return s;
}

Vector Derivative::diagonal(const Terms& terms) const {
  Vector diagonal = Vector::Zero(std::ssize(terms));
  ColumnBuffer columns;
  for (const Block& block : at_.data().order.blocks) {
    columns.resize(block.rows(), 2);
    for (Index j = 0; j < diagonal.size(); ++j) {
      const ConstSpan x = block.rows_of(at_.data().x[terms[j]]);
      at_.decorrelate(block, x, slopes_.rows, columns[0], columns[1]);
      diagonal[j] += slopes_.common * dot(x, columns[1]);
    }
  }
  return diagonal;
}

void Derivative::by_subject_times(const Terms& terms, const ColumnBuffer& delta,
                                  ColumnBuffer& out) const {
  const Data& data = at_.data();
  out.resize(data.subjects(), terms.size());
  ColumnBuffer columns;
  for (const Block& block : data.order.blocks) {
    columns.resize(block.rows(), 2);
    const Span change = columns[0];  // Of the predictor, times the common slope.
    std::ranges::fill(change, 0.0);
    for (std::size_t j = 0; j < terms.size(); ++j) {
      for (std::size_t visit = 0; visit < block.visits; ++visit) {
        set_rows(
            block.at_visit(change, visit),
            [k = slopes_.common](double so_far, double x, double d) { return so_far + k * d * x; },
            block.at_visit(change, visit), block.at_visit(block.rows_of(data.x[terms[j]]), visit),
            block.subjects_of(delta[j]));
      }
    }
    at_.decorrelate(block, change, slopes_.rows, change, columns[1]);
    project_by_subject(data, block, terms, columns[1], out);
  }
}

void Derivative::by_subject_column(int term, const Terms& terms, ColumnBuffer& out) const {
  const Data& data = at_.data();
  out.resize(data.subjects(), terms.size());
  ColumnBuffer columns;
  for (const Block& block : data.order.blocks) {
    columns.resize(block.rows(), 2);
    const Span column = columns[1];
    at_.decorrelate(block, block.rows_of(data.x[term]), slopes_.rows, columns[0], column);
    set_rows(
        column, [k = slopes_.common](double value) { return k * value; }, column);
    project_by_subject(data, block, terms, column, out);
  }
}

}  // namespace geesim
