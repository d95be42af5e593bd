#include "estimators/data/sketch.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "numerics/kernels/row_loop.hpp"

namespace geesim {
namespace {

std::size_t padded(std::size_t count) {
  return (count + sketch_slack - 1) / sketch_slack * sketch_slack;
}

unsigned rounded_bits(double value) {
  return std::bit_cast<unsigned>(static_cast<float>(value)) + 0x8000U;
}

}  // namespace

void Sketch::draw(const ColumnBuffer& x) {
  x_ = &x;
  if (is_kept()) make_room(x.rows());
  column_squares.resize(static_cast<Index>(x.count()));
  share_out(pairs(), x.rows(), [&](std::size_t pair) {
    for (std::size_t j = 2 * pair; j < std::min(2 * pair + 2, x.count()); ++j)
      column_squares[static_cast<Index>(j)] = sum_of_squares(x[j]);
    if (is_kept()) draw_pair(pair, 0, x.rows());
  });
}

void Sketch::make_room(std::size_t rows) {
  stride_ = padded(rows);
  words_.resize(pairs() * stride_ + sketch_slack);
  std::fill(words_.end() - sketch_slack, words_.end(), 0);
}

void Sketch::draw_pair(std::size_t pair, std::size_t first_row, std::size_t rows) {
  const auto factor = [&](std::size_t j) {
    const double squares = column_squares[static_cast<Index>(j)];
    return squares > 0 ? 1 / std::sqrt(squares) : 0;
  };
  const std::size_t second = std::min(2 * pair + 1, x_->count() - 1);
  const std::span words = std::span(words_).subspan(pair * stride_, stride_);
  for_each_row(
      rows, [=, a = (*x_)[2 * pair].subspan(first_row), b = (*x_)[second].subspan(first_row),
             by_a = factor(2 * pair), by_b = factor(second)](std::size_t i) {
        words[i] = (rounded_bits(a[i] * by_a) & 0xffff0000U) | rounded_bits(b[i] * by_b) >> 16U;
      });
  std::ranges::fill(words.subspan(rows), 0);
}

void Sketch::moments(const RowOrder& order, ConstSpan v, Vector& totals, Vector& squares) {
  const Index terms = column_squares.size();
  const double length = std::sqrt(sum_of_squares(v));
  totals.setZero(terms + 1);
  squares.setZero(terms + 1);
  for (const Block& block : order.blocks) {
    if (!(length > 0)) break;
    const std::size_t stride = padded(block.subjects);
    block_.assign(stride * block.visits, 0);
    for (std::size_t visit = 0; visit < block.visits; ++visit) {
      for_each_row(
          block.subjects,
          [from = block.at_visit(block.rows_of(v), visit), to = &block_[visit * stride],
           factor = 1 / length](std::size_t i) { to[i] = static_cast<float>(from[i] * factor); });
    }
    if (!is_kept()) {
      make_room(block.rows());
      for (std::size_t pair = 0; pair < pairs(); ++pair)
        draw_pair(pair, block.first_row, block.rows());
    }
    kernels().sketch_moments(
        {&words_[is_kept() ? block.first_row : 0], stride_, pairs(), block.subjects, block.visits},
        block_.data(), stride, totals.data(), squares.data());
  }
  totals = (length * totals.head(terms).cwiseProduct(column_squares.cwiseSqrt())).eval();
  squares = (length * length * squares.head(terms).cwiseProduct(column_squares)).eval();
}

}  // namespace geesim
