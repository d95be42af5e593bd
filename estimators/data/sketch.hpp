#pragma once

#include <vector>

#include "estimators/data/row_order.hpp"
#include "numerics/matrix.hpp"

namespace geesim {

/// The design matrix to eight binary digits, in a quarter of its memory. It only ranks the terms
/// that are worth an exact test, which takes a pass over all of them in every round of every fit.
/// That of a design too large for any cache is not kept, but drawn block by block in each pass.
class Sketch {
 public:
  /// The design must stay as it is until the next call.
  void draw(const ColumnBuffer& x);

  /// For each term, with u_i = x_iᵀ v_i over the rows of subject i: Σ u_i and Σ u_i².
  void moments(const RowOrder& order, ConstSpan v, Vector& totals, Vector& squares);

  Vector column_squares;  ///< Σ x², exactly.

 private:
  [[nodiscard]] std::size_t pairs() const { return (x_->count() + 1) / 2; }
  [[nodiscard]] bool is_kept() const { return x_->rows() * x_->count() <= 1U << 24U; }
  void make_room(std::size_t rows);
  void draw_pair(std::size_t pair, std::size_t first_row, std::size_t rows);

  const ColumnBuffer* x_ = nullptr;
  std::vector<unsigned, CacheAligned<unsigned>> words_;  ///< Of the columns scaled to length 1.
  std::size_t stride_ = 0;
  std::vector<float, CacheAligned<float>> block_;
};

}  // namespace geesim
