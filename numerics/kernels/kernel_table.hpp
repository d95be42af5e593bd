#pragma once

#include <cstddef>

namespace geesim {

/// A view of columns of equal length, such as the active terms of a design matrix.
struct Columns {
  const double* data = nullptr;
  std::size_t rows = 0;
  std::size_t count = 0;
  std::size_t stride = 0;      ///< From one stored column to the next.
  const int* index = nullptr;  ///< If set, column j of the view is stored column index[j].
};

/// How many values fell below an interval, and how many inside it.
struct Split {
  std::size_t below = 0;
  std::size_t inside = 0;
};

struct Interval {
  double low = 0;
  double high = 0;
};

/// The loops in which a fit spends its time, for one instruction set. Matrices are stored column
/// after column. Every sum runs in an order that the sizes alone decide.
struct KernelTable {
  /// out = base + X·weights. `base` may be `out`, or null for zero.
  void (*combine)(const double* base, Columns x, const double* weights, double* out);
  /// out = X·M, where `out` is laid out like X, which has no index.
  void (*times_matrix)(Columns x, Columns m, double* out);
  /// out = Xᵀv.
  void (*project)(Columns x, const double* v, double* out);
  /// out = Aᵀ diag(weights) B, where null weights are ones. If the caller knows that the result is
  /// symmetric, half of it is computed and mirrored.
  void (*cross)(Columns a, const double* weights, Columns b, bool symmetric, double* out);
  /// out[i] = Σ_j A[i, j] · B[i, j], where `b` is laid out like A.
  void (*row_dots)(Columns a, const double* b, double* out);
  double (*sum)(const double* values, std::size_t count);
  /// Σ weights · values².
  double (*weighted_squares)(const double* values, const double* weights, std::size_t count);
  /// One Gauss–Jordan pivot on a square matrix. All of them invert it, and repeating one undoes
  /// it.
  void (*sweep)(double* matrix, std::size_t size, std::size_t pivot);

  /// Factorises one matrix for each row i of `extra`, which is m columns wide: the m × m matrix
  /// `common` with extra[i, j] · unit[j] added to its diagonal. `factors` takes m (m + 1) / 2
  /// values for each row.
  void (*factorise_each)(const double* common, const double* unit, Columns extra, double* factors);
  /// Solves the system of each row of V with those factors. `out` is laid out like V.
  void (*solve_each)(const double* factors, Columns v, double* out);

  /// Copies to `out` the values, or with a centre their distances from it, that lie in the
  /// interval.
  Split (*gather)(const double* values, std::size_t count, const double* centre, Interval interval,
                  double* out);
  /// The least and the greatest value.
  Interval (*extremes)(const double* values, std::size_t count);
  /// The values of two ranks, counted from 0, in quadratic time: for a few dozen values.
  Interval (*ranked)(const double* values, std::size_t count, std::size_t low, std::size_t high);
};

}  // namespace geesim
