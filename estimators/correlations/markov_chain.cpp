#include "estimators/correlations/markov_chain.hpp"

#include <algorithm>

#include "numerics/kernels/row_loop.hpp"

namespace geesim {

void MarkovChain::factorise(const RowOrder& order, ConstSpan rho, ConstSpan inflation) {
  rho_ = rho;
  weighted_ = !inflation.empty();
  for (Buffer* buffer : {&precision_, &gain_}) buffer->resize(order.rows());
  state_.resize(Block::most_subjects);
  if (weighted_) {
    for (const Block& block : order.blocks) filter_variances(block, block.rows_of(inflation));
  } else {
    set_rows(
        precision_, [](double r) { return 1 / (1 - r * r); }, rho);
  }
}

/// An inflated row is the chain's state plus noise, so Kalman's filter factorises V. With a and b
/// the squares of a row's ρ and the next one's, its variance given the others is
/// (1 − a) (1 − b) / (1 − a b).
void MarkovChain::filter_variances(const Block& block, ConstSpan inflation) {
  const ConstSpan rho = block.rows_of(rho_);
  const Span variance(state_.data(), block.subjects);  // Of the state, given the rows before.
  std::fill(variance.begin(), variance.end(), 1.0);
  for (std::size_t visit = 0; visit < block.visits; ++visit) {
    // After the last visit come the zeros of the first.
    const ConstSpan next = block.at_visit(rho, visit + 1 < block.visits ? visit + 1 : 0);
    for_each_row(block.subjects,
                 [=, own = block.at_visit(rho, visit), extra = block.at_visit(inflation, visit),
                  precision = block.at_visit(block.rows_of(precision_), visit),
                  gain = block.at_visit(block.rows_of(gain_), visit)](std::size_t i) {
                   const double a = own[i] * own[i];
                   const double b = next[i] * next[i];
                   const double p = variance[i];
                   const double f = (1 - a * b) / (p * (1 - a * b) + (1 - a) * (1 - b) * extra[i]);
                   precision[i] = f;
                   gain[i] = next[i] * p * f;
                   variance[i] = b * p * (1 - p * f) + 1 - b;
                 });
  }
}

/// Forwards, each row's innovation over its variance; backwards, Durbin and Koopman's smoother.
void MarkovChain::solve(const Block& block, ConstSpan v, Span out) const {
  if (!weighted_) return solve_unweighted(block, v, out);
  const ConstSpan rho = block.rows_of(rho_);
  const ConstSpan gains = block.rows_of(gain_);
  const Span state(state_.data(), block.subjects);
  const auto after = [&](std::size_t visit) {
    return block.at_visit(rho, visit + 1 < block.visits ? visit + 1 : 0);
  };

  std::fill(state.begin(), state.end(), 0.0);
  for (std::size_t visit = 0; visit < block.visits; ++visit) {
    for_each_row(block.subjects,
                 [=, x = block.at_visit(v, visit), z = block.at_visit(out, visit),
                  next = after(visit), gain = block.at_visit(gains, visit),
                  precision = block.at_visit(block.rows_of(precision_), visit)](std::size_t i) {
                   const double innovation = x[i] - state[i];
                   z[i] = precision[i] * innovation;
                   state[i] = next[i] * state[i] + gain[i] * innovation;
                 });
  }
  for (std::size_t visit = block.visits; visit-- > 0;) {
    for_each_row(block.subjects, [=, z = block.at_visit(out, visit), next = after(visit),
                                  gain = block.at_visit(gains, visit)](std::size_t i) {
      const double smoothed = z[i] - gain[i] * state[i];
      z[i] = smoothed;
      state[i] = smoothed + next[i] * state[i];
    });
  }
}

/// R⁻¹ is tridiagonal: with z = (v − ρ v_before) / (1 − ρ²), R⁻¹v = z − ρ_after z_after.
void MarkovChain::solve_unweighted(const Block& block, ConstSpan v, Span out) const {
  const std::size_t n = block.subjects;
  const Span z = Span(gain_).first(block.rows());
  const ConstSpan rho = block.rows_of(rho_).subspan(n);
  std::copy_n(v.begin(), n, z.begin());
  set_rows(
      z.subspan(n),
      [](double x, double before, double r, double f) { return (x - r * before) * f; },
      v.subspan(n), v, rho, block.rows_of(precision_).subspan(n));
  set_rows(
      out.first(rho.size()), [](double own, double after, double r) { return own - r * after; }, z,
      z.subspan(n), rho);
  std::copy_n(z.last(n).begin(), n, out.last(n).begin());
}

}  // namespace geesim
