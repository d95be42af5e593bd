#include "panel/terms/basis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "geesim/error.hpp"
#include "support/encoding.hpp"

namespace geesim {
namespace {

double dot_product(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

bool has_more_values_than(std::span<const double> x, std::size_t count) {
  std::set<double> seen;
  return std::any_of(x.begin(), x.end(), [&](double value) {
    seen.insert(value);
    return seen.size() > count;
  });
}

/// Stieltjes's procedure for the polynomials that are orthonormal over x.
void find_recurrence(std::span<const double> x, Basis& basis) {
  basis.norms = {std::sqrt(static_cast<double>(x.size()))};
  std::vector<double> before(x.size());
  std::vector<double> last(x.size(), 1 / basis.norms[0]);
  for (std::size_t k = 0; k < basis.columns; ++k) {
    double centre = 0;
    for (std::size_t i = 0; i < x.size(); ++i) centre += x[i] * last[i] * last[i];
    for (std::size_t i = 0; i < x.size(); ++i) {
      before[i] = (x[i] - centre) * last[i] - basis.norms[k] * before[i];
    }
    std::swap(before, last);
    const double norm = std::sqrt(dot_product(last, last));
    for (double& value : last) value /= norm;
    basis.centres.push_back(centre);
    basis.norms.push_back(norm);
  }
}

/// Inner knots at R's default quantiles of the values within the boundary.
void find_knots(std::span<const double> x, Basis& basis) {
  std::vector<double> inside(x.begin(), x.end());
  std::sort(inside.begin(), inside.end());
  if (basis.boundary.empty()) basis.boundary = {inside.front(), inside.back()};
  std::erase_if(inside, [&](double v) { return v < basis.boundary[0] || v > basis.boundary[1]; });
  if (inside.empty()) inside = basis.boundary;
  for (std::size_t k = basis.knots.size() + 1; k <= basis.inner_knots(); ++k) {
    const double position =
        static_cast<double>((inside.size() - 1) * k) / static_cast<double>(basis.inner_knots() + 1);
    const auto below = static_cast<std::size_t>(position);
    const double gap = inside[std::min(below + 1, inside.size() - 1)] - inside[below];
    basis.knots.push_back(inside[below] + (position - static_cast<double>(below)) * gap);
  }
}

/// The B-splines of a basis, less the first. Beyond the boundary they go on as polynomials.
class BSplines {
 public:
  explicit BSplines(const Basis& basis)
      : order_(basis.degree + 1), knots_(order_, basis.boundary[0]), values_(order_) {
    knots_.insert(knots_.end(), basis.knots.begin(), basis.knots.end());
    knots_.insert(knots_.end(), order_, basis.boundary[1]);
  }

  [[nodiscard]] std::size_t size() const { return knots_.size() - order_ - 1; }
  [[nodiscard]] double nearest_inside(double x) const {
    return std::clamp(x, knots_.front(), knots_.back());
  }

  /// Adds a multiple of a derivative of each, by de Boor's recurrence.
  void add(double x, std::size_t derivative, double multiple, std::span<double> sums) {
    const auto ends = static_cast<std::ptrdiff_t>(order_);
    const std::size_t above =
        std::upper_bound(knots_.begin() + ends, knots_.end() - ends, x) - knots_.begin();
    values_[0] = multiple;
    for (std::size_t degree = 1; degree < order_; ++degree) {
      const bool differentiates = degree + derivative >= order_;
      const auto slope = static_cast<double>(degree);
      double carried = 0;
      for (std::size_t r = 0; r < degree; ++r) {
        const double left = knots_[above + r - degree];
        const double right = knots_[above + r];
        const double share = values_[r] / (right - left);
        values_[r] = carried + (differentiates ? -slope : right - x) * share;
        carried = (differentiates ? slope : x - left) * share;
      }
      values_[degree] = carried;
    }
    for (std::size_t r = above == order_ ? 1 : 0; r < order_; ++r)
      sums[above + r - order_ - 1] += values_[r];
  }

  std::span<const double> operator()(double x) {
    row_.assign(size(), 0);
    add(x, 0, 1, row_);
    return row_;
  }

 private:
  std::size_t order_;
  std::vector<double> knots_;
  std::vector<double> values_;
  std::vector<double> row_;
};

/// Cubic B-splines, less the first, in the combinations that are straight beyond the boundary. Of
/// all bases of that space, R's is the one that Householder's reflections give.
class NaturalSpline {
 public:
  explicit NaturalSpline(const Basis& basis) : splines_(basis) {
    for (std::size_t side = 0; side < 2; ++side) {
      std::vector<double> normal(splines_.size());
      splines_.add(basis.boundary[side], 2, 1, normal);
      reflect(normal);
      std::fill_n(normal.begin(), side, 0.0);
      const double norm = std::sqrt(dot_product(normal, normal));
      const double signed_norm = normal[side] < 0 ? -norm : norm;
      for (double& value : normal) value /= signed_norm;
      normal[side] += 1;
      normals_.push_back(std::move(normal));
    }
  }

  std::span<const double> operator()(double x) {
    row_.assign(splines_.size(), 0);
    const double nearest = splines_.nearest_inside(x);
    splines_.add(nearest, 0, 1, row_);
    if (x != nearest) splines_.add(nearest, 1, x - nearest, row_);
    reflect(row_);
    return std::span(row_).subspan(2);
  }

 private:
  void reflect(std::span<double> row) const {
    for (std::size_t side = 0; side < normals_.size(); ++side) {
      const double step = dot_product(normals_[side], row) / normals_[side][side];
      for (std::size_t j = 0; j < row.size(); ++j) row[j] -= step * normals_[side][j];
    }
  }

  BSplines splines_;
  std::vector<std::vector<double>> normals_;
  std::vector<double> row_;
};

template <typename Spline>
void evaluate_spline(const Basis& basis, std::span<const double> x, std::span<double> values) {
  Spline spline(basis);
  for (std::size_t i = 0; i < x.size(); ++i) {
    const std::span<const double> row = spline(x[i]);
    for (std::size_t k = 0; k < basis.columns; ++k) values[k * x.size() + i] = row[k];
  }
}

void find_shift(std::span<const double> x, Basis& basis) {
  const auto n = static_cast<double>(x.size());
  const double origin = basis.origin.value_or(std::accumulate(x.begin(), x.end(), 0.0) / n);
  double squares = 0;
  for (const double value : x) squares += (value - origin) * (value - origin);
  basis.origin = origin;
  basis.unit = basis.unit.value_or(std::sqrt(squares / (n - 1)));
}

void evaluate_recurrence(const Basis& basis, std::span<const double> x, std::span<double> values) {
  const double unit =
      basis.kind == Basis::Kind::standardised ? std::sqrt(basis.norms[0] * basis.norms[0] - 1) : 1;
  for (std::size_t i = 0; i < x.size(); ++i) {
    double before = 0;
    double last = 1 / basis.norms[0];
    for (std::size_t k = 0; k < basis.columns; ++k) {
      before = ((x[i] - basis.centres[k]) * last - basis.norms[k] * before) / basis.norms[k + 1];
      std::swap(before, last);
      values[k * x.size() + i] = unit * last;
    }
  }
}

}  // namespace

bool Basis::is_fixed() const {
  if (is_spline()) return !boundary.empty() && knots.size() == inner_knots();
  if (kind == Kind::shifted) return origin && unit;
  return kind == Kind::powers || !norms.empty();
}

Basis Basis::fixed_by(std::span<const double> x, std::string_view label) const {
  Basis basis = *this;
  if (is_fixed()) return basis;
  if (!has_more_values_than(x, columns)) {
    throw InputError(
        fmt::format("'{}' needs at least {} different values", excerpt(label), columns + 1));
  }
  if (!is_spline()) {
    kind == Kind::shifted ? find_shift(x, basis) : find_recurrence(x, basis);
    return basis;
  }
  find_knots(x, basis);
  for (const double knot : basis.knots) {
    if (knot > basis.boundary[0] && knot < basis.boundary[1]) continue;
    throw InputError(
        fmt::format("'{}' has a knot at {:g}, which is not between {:g} and {:g}; lower df, or "
                    "give other knots",
                    excerpt(label), knot, basis.boundary[0], basis.boundary[1]));
  }
  return basis;
}

void Basis::evaluate(std::span<const double> x, std::span<double> values) const {
  if (kind == Kind::powers) {
    std::copy(x.begin(), x.end(), values.begin());
    for (std::size_t i = x.size(); i < values.size(); ++i) {
      values[i] = values[i - x.size()] * x[i % x.size()];
    }
  } else if (kind == Kind::spline) {
    evaluate_spline<NaturalSpline>(*this, x, values);
  } else if (kind == Kind::b_spline) {
    evaluate_spline<BSplines>(*this, x, values);
  } else if (kind == Kind::shifted) {
    for (std::size_t i = 0; i < x.size(); ++i)
      values[i] = (x[i] - origin.value_or(0)) / unit.value_or(1);
  } else {
    evaluate_recurrence(*this, x, values);
  }
}

}  // namespace geesim
