#pragma once

#include "estimators/data/row_order.hpp"
#include "numerics/buffers.hpp"

namespace geesim {

/// Solves systems in the correlation of a Markov chain, in time linear in its length. `rho` is each
/// row's correlation with the subject's row before, and 0 at its first.
class MarkovChain {
 public:
  /// The spans must stay as they are until the next call. `inflation` is that of CorrelatedRows.
  void factorise(const RowOrder& order, ConstSpan rho, ConstSpan inflation);

  void solve(const Block& block, ConstSpan v, Span out) const;

 private:
  void filter_variances(const Block& block, ConstSpan inflation);
  void solve_unweighted(const Block& block, ConstSpan v, Span out) const;

  ConstSpan rho_;
  bool weighted_ = false;
  Buffer precision_;      ///< Of each row's innovation.
  mutable Buffer gain_;   ///< How far the innovation moves the prediction of the next row.
  mutable Buffer state_;  ///< Scratch.
};

}  // namespace geesim
