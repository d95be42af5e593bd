#pragma once

#include "estimators/layout.hpp"
#include "estimators/rows.hpp"

namespace geesim {

/// Solves systems in the correlation of a Markov chain, in time linear in its length. `rho` is each
/// row's correlation with the subject's row before, and 0 at its first.
class MarkovChain {
 public:
  /// The spans must stay as they are until the next call. `inflation` is that of CorrelatedRows.
  void factorise(const Layout& layout, ConstSpan rho, ConstSpan inflation);

  void solve(const Block& block, ConstSpan v, Span out);

 private:
  void filter_variances(const Block& block, ConstSpan inflation);
  void solve_unweighted(const Block& block, ConstSpan v, Span out);

  ConstSpan rho_;
  bool weighted_ = false;
  Rows precision_;  ///< Of each row's innovation.
  Rows gain_;       ///< How far the innovation moves the prediction of the next row.
  Rows state_;
};

}  // namespace geesim
