#include "panel/terms/basis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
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
  for (std::size_t k = basis.knots.size() + 1; k < basis.columns; ++k) {
    const double position =
        static_cast<double>((inside.size() - 1) * k) / static_cast<double>(basis.columns);
    const auto below = static_cast<std::size_t>(position);
    const double gap = inside[std::min(below + 1, inside.size() - 1)] - inside[below];
    basis.knots.push_back(inside[below] + (position - static_cast<double>(below)) * gap);
  }
}

/// Cubic B-splines, less the first, in the combinations that are straight beyond the boundary. Of
/// all bases of that space, R's is the one that Householder's reflections give.
class NaturalSpline {
 public:
  explicit NaturalSpline(const Basis& basis) : knots_(4, basis.boundary[0]) {
    knots_.insert(knots_.end(), basis.knots.begin(), basis.knots.end());
    knots_.insert(knots_.end(), 4, basis.boundary[1]);
    for (std::size_t side = 0; side < 2; ++side) {
      std::vector<double> normal(knots_.size() - 5);
      add_b_splines(basis.boundary[side], 2, 1, normal);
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
    row_.assign(knots_.size() - 5, 0);
    const double nearest = std::clamp(x, knots_.front(), knots_.back());
    add_b_splines(nearest, 0, 1, row_);
    if (x != nearest) add_b_splines(nearest, 1, x - nearest, row_);
    reflect(row_);
    return std::span(row_).subspan(2);
  }

 private:
  /// Adds a multiple of a derivative of the B-splines, by de Boor's recurrence.
  void add_b_splines(double x, std::size_t derivative, double multiple,
                     std::span<double> sums) const {
    const std::size_t above =
        std::upper_bound(knots_.begin() + 4, knots_.end() - 4, x) - knots_.begin();
    std::array<double, 4> values{multiple};
    for (std::size_t degree = 1; degree < 4; ++degree) {
      const bool differentiates = degree + derivative > 3;
      const auto slope = static_cast<double>(degree);
      double carried = 0;
      for (std::size_t r = 0; r < degree; ++r) {
        const double left = knots_[above + r - degree];
        const double right = knots_[above + r];
        const double share = values[r] / (right - left);
        values[r] = carried + (differentiates ? -slope : right - x) * share;
        carried = (differentiates ? slope : x - left) * share;
      }
      values[degree] = carried;
    }
    for (std::size_t r = above == 4 ? 1 : 0; r < 4; ++r) sums[above + r - 5] += values[r];
  }

  void reflect(std::span<double> row) const {
    for (std::size_t side = 0; side < normals_.size(); ++side) {
      const double step = dot_product(normals_[side], row) / normals_[side][side];
      for (std::size_t j = 0; j < row.size(); ++j) row[j] -= step * normals_[side][j];
    }
  }

  std::vector<double> knots_;
  std::vector<std::vector<double>> normals_;
  std::vector<double> row_;
};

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
  if (kind == Kind::spline) return !boundary.empty() && knots.size() + 1 == columns;
  return kind == Kind::powers || !norms.empty();
}

Basis Basis::fixed_by(std::span<const double> x, std::string_view label) const {
  Basis basis = *this;
  if (is_fixed()) return basis;
  if (!has_more_values_than(x, columns)) {
    throw InputError(
        fmt::format("'{}' needs at least {} different values", excerpt(label), columns + 1));
  }
  if (kind != Kind::spline) {
    find_recurrence(x, basis);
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
    NaturalSpline spline(*this);
    for (std::size_t i = 0; i < x.size(); ++i) {
      const std::span<const double> row = spline(x[i]);
      for (std::size_t k = 0; k < columns; ++k) values[k * x.size() + i] = row[k];
    }
  } else {
    evaluate_recurrence(*this, x, values);
  }
}

}  // namespace geesim
