#include "estimators/correlations/visit_matrix.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "estimators/details.hpp"
#include "numerics/kernels/row_loop.hpp"

namespace geesim {

void VisitMatrix::prepare(const CorrelatedRows& rows) {
  const RowOrder& order = *rows.order;
  if (&order != rows_.order || order.revision != revision_) patterns_.clear();
  rows_ = rows;
  revision_ = order.revision;
  if (patterns_.empty()) {
    for (const Block& block : order.blocks) find_patterns(block);
  }

  squares_.resize(rows.present.size());
  moments_.subjects.setZero(static_cast<Index>(order.visits), static_cast<Index>(order.visits));
  for (const Pattern& pattern : patterns_) {
    const auto size = static_cast<Index>(pattern.visits.size());
    part_.setConstant(size, size, static_cast<double>(pattern.shape.rows));
    if (!rows.present.empty()) {
      gram(pattern.by_visit(rows.present.subspan(pattern.first_row)), {}, part_);
    }
    add_to(moments_.subjects, pattern);
  }
}

void VisitMatrix::find_patterns(const Block& block) {
  std::vector<int> visits(block.visits);
  for (std::size_t s = 0; s < block.subjects; ++s) {
    for (std::size_t v = 0; v < block.visits; ++v) visits[v] = rows_.order->visit[block.row(v) + s];
    if (s == 0 || visits != patterns_.back().visits) {
      patterns_.push_back({{nullptr, 0, block.visits, block.subjects},
                           block.first_row + s,
                           block.first_subject + s,
                           visits});
    }
    ++patterns_.back().shape.rows;
  }
}

/// Adds `part_` to a matrix over all visits.
void VisitMatrix::add_to(Matrix& total, const Pattern& pattern) const {
  for (Index b = 0; b < part_.cols(); ++b) {
    for (Index a = 0; a < part_.rows(); ++a)
      total(pattern.visits[a], pattern.visits[b]) += part_(a, b);
  }
}

ConstSpan VisitMatrix::centred(ConstSpan psi) {
  const auto for_each_visit = [&](auto body) {
    for (const Pattern& pattern : patterns_) {
      for (std::size_t v = 0; v < pattern.visits.size(); ++v) {
        body(pattern.visits[v], Span(centred_).subspan(pattern.first_row + v * pattern.shape.stride,
                                                       pattern.shape.rows));
      }
    }
  };
  centred_.assign(psi.begin(), psi.end());
  Vector mean = Vector::Zero(moments_.subjects.rows());
  for_each_visit([&](int visit, Span values) { mean[visit] += sum(values); });
  mean = mean.cwiseQuotient(moments_.subjects.diagonal().cwiseMax(1));
  for_each_visit([&](int visit, Span values) {
    set_rows(
        values, [by = mean[visit]](double value) { return value - by; }, values);
  });
  if (!rows_.present.empty()) multiply(centred_, rows_.present, centred_);
  return centred_;
}

void VisitMatrix::estimate(ConstSpan psi) {
  if (centres_visits()) psi = centred(psi);
  for (Matrix* total : {&moments_.products, &moments_.squares, &r_}) {
    total->setZero(moments_.subjects.rows(), moments_.subjects.cols());
  }
  multiply(psi, psi, squares_);
  for (const Pattern& pattern : patterns_) {
    const auto own = [&](ConstSpan all) {
      return pattern.by_visit(all.subspan(pattern.first_row));
    };
    gram(own(psi), {}, part_);
    add_to(moments_.products, pattern);
    if (rows_.present.empty()) {
      for (Index a = 0; a < part_.rows(); ++a) part_.row(a).setConstant(part_(a, a));
    } else {
      cross(own(squares_), own(rows_.present), false, part_);
    }
    add_to(moments_.squares, pattern);
  }
  correlate(moments_, r_);
  bound();
  for (Pattern& pattern : patterns_) factorise(pattern);
}

/// 1 / ‖R⁻¹‖∞ bounds the smallest eigenvalue from below, and nearly always spares finding it.
void VisitMatrix::bound() {
  const double least_eigenvalue = rows_.bounds ? safeguard::least_eigenvalue : correlation_margin;
  inverse_ = r_;
  bounded_ = !(invert(inverse_) &&
               inverse_.cwiseAbs().colwise().sum().maxCoeff() <= 1 / least_eigenvalue) &&
             floor_eigenvalues(r_, least_eigenvalue);
  if (!bounded_) return;
  const Vector factor = r_.diagonal().cwiseSqrt().cwiseInverse();
  inverse_ = r_ = factor.asDiagonal() * r_ * factor.asDiagonal();
  invert(inverse_);
}

void VisitMatrix::factorise(Pattern& pattern) {
  const auto size = static_cast<Index>(pattern.visits.size());
  part_.resize(size, size);
  for (Index b = 0; b < size; ++b) {
    for (Index a = 0; a < size; ++a) part_(a, b) = r_(pattern.visits[a], pattern.visits[b]);
  }
  pattern.inverse = size == r_.rows() ? inverse_ : part_;
  if (size < r_.rows()) invert(pattern.inverse);
  if (rows_.inflation.empty()) return;

  given_others_ = pattern.inverse.diagonal().cwiseInverse();
  pattern.factors.resize(pattern.shape.rows * size * (size + 1) / 2);
  kernels().factorise_each(part_.data(), given_others_.data(),
                           pattern.by_visit(rows_.inflation.subspan(pattern.first_row)),
                           pattern.factors.data());
}

void VisitMatrix::solve(const Block& block, ConstSpan v, Span out) const {
  auto pattern = std::partition_point(patterns_.begin(), patterns_.end(), [&](const Pattern& one) {
    return one.first_row < block.first_row;
  });
  for (std::size_t done = 0; done < block.subjects; done += pattern++->shape.rows) {
    const Columns own = pattern->by_visit(v.subspan(done));
    if (rows_.inflation.empty()) {
      kernels().times_matrix(own, columns_of(pattern->inverse), &out[done]);
    } else {
      kernels().solve_each(pattern->factors.data(), own, &out[done]);
    }
  }
}

void VisitMatrix::describe(FitDetails& details) const {
  const std::vector<double>& schedule = rows_.order->schedule;
  details.visit_times = schedule;
  details.correlation.clear();
  for (Index j = 0; j < r_.rows(); ++j) {
    details.correlation.emplace_back(r_.col(j).begin(), r_.col(j).end());
    if (schedule.empty()) details.visit_times.push_back(static_cast<double>(j + 1));
  }
  if (schedule.empty()) {
    details.notes.emplace_back(
        "the subjects share no schedule of times, so the correlation is over each subject's "
        "first, second, ... row");
  }
  if (bounded_) {
    details.notes.push_back(fmt::format(
        "the correlation is held at a bound: its smallest eigenvalues were raised to {}",
        rows_.bounds ? safeguard::least_eigenvalue : correlation_margin));
  }
}

}  // namespace geesim
