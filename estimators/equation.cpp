#include "estimators/equation.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/details.hpp"

namespace geesim {
namespace {

/// A redescending ψ with a tiny constant can have a mean slope of zero or less.
constexpr double least_slope = 0.02;

}  // namespace

Equation::Equation()
    : families_{make_gaussian_residuals(), make_poisson_residuals(), make_binomial_residuals()},
      correlations_{make_independence(), make_exchangeable(), make_ar1(), make_unstructured()} {}

void Equation::bind(const Data& data, const Specification& specification) {
  data_ = &data;
  specification_ = specification;
  family_ = families_.at(static_cast<std::size_t>(data.family)).get();
  family_->restart();
  correlation_ = correlations_.at(static_cast<std::size_t>(specification.correlation)).get();
  correlation_->prepare(data.layout, specification.lag);

  for (Rows* buffer :
       {&residuals_.pearson, &residuals_.psi, &residuals_.slope, &pull_, &row_gains_, &scratch_}) {
    buffer->resize(data.rows());
  }
  weight_.assign(specification.leverage_weight.begin(), specification.leverage_weight.end());
  if (!specification.set_aside.empty()) weight_.resize(data.rows(), 1);
  for (const std::size_t row : specification.set_aside) weight_[row] = 0;
}

bool Equation::evaluate(const Model& model) {
  constant_ = model.constant;
  const double* offset = data_->family == Family::gaussian ? nullptr : data_->offset.data();
  kernels().combine(offset, data_->x.only(model.terms), model.beta.data(),
                    residuals_.pearson.data());
  family_->evaluate(
      *data_,
      {specification_.score, constant_, specification_.dispersion, specification_.set_aside},
      residuals_);
  if (!(residuals_.scale > 0 && std::isfinite(residuals_.scale))) return false;

  for (const std::size_t row : specification_.set_aside) {
    residuals_.psi[row] = residuals_.slope[row] = 0;
  }
  correlation_->estimate(residuals_.psi.data());
  for (const Block& block : data_->layout.blocks) {
    pull_of(block, residuals_.psi.data() + block.first_row, weights(),
            pull_.data() + block.first_row);
  }
  return true;
}

/// out = √v ∘ R⁻¹ (weights ∘ values). `values` and `out` hold the block's rows alone; `weights`
/// holds all rows, or is null for ones.
void Equation::pull_of(const Block& block, const double* values, const double* weights,
                       double* out) {
  if (weights != nullptr) {
    multiply(values, weights + block.first_row, block.rows(), scratch_.data());
    values = scratch_.data();
  }
  correlation_->solve(block, values, out);
  if (!residuals_.root_variance.empty()) {
    multiply(out, residuals_.root_variance.data() + block.first_row, block.rows(), out);
  }
  const std::span<const std::size_t> aside = specification_.set_aside;
  for (auto row = std::lower_bound(aside.begin(), aside.end(), block.first_row);
       row != aside.end() && *row < block.row(block.visits); ++row) {
    out[*row - block.first_row] = 0;
  }
}

void Equation::score(const Terms& terms, Vector& u) const {
  u.resize(static_cast<Index>(terms.size()));
  kernels().project(data_->x.only(terms), pull_.data(), u.data());
  u *= 1 / residuals_.scale;
}

void Equation::subject_scores(const Terms& terms, Table& out) const {
  out.resize(data_->subjects(), terms.size());
  for (const Block& block : data_->layout.blocks) {
    project_by_subject(block, terms, pull_.data() + block.first_row, out);
  }
  for (std::size_t j = 0; j < terms.size(); ++j) {
    for_each_row(out.rows(),
                 [u = out[j], factor = 1 / residuals_.scale](std::size_t i) { u[i] *= factor; });
  }
}

/// Sets row i of `out` to X_iᵀ v_i for each subject of the block, whose rows alone `v` holds.
void Equation::project_by_subject(const Block& block, const Terms& terms, const double* v,
                                  Table& out) const {
  for (std::size_t j = 0; j < terms.size(); ++j) {
    kernels().row_dots(block.by_visit(data_->x[terms[j]] + block.first_row), v,
                       out[j] + block.first_subject);
  }
}

void Equation::prepare_gain(Slope slope) {
  const std::size_t rows = data_->rows();
  const bool continuous = data_->family == Family::gaussian;
  gain_ = 1 / (residuals_.scale * residuals_.scale);
  row_gain_ = weights();
  if (continuous && slope == Slope::expected) {
    const auto kept = static_cast<double>(rows - specification_.set_aside.size());
    gain_ *= std::max(kernels().sum(residuals_.slope.data(), rows) / kept, least_slope);
    return;
  }
  double* const gains = row_gains_.data();
  if (continuous) {
    for_each_row(rows, [gains, psi = residuals_.psi.data(), r = residuals_.pearson.data(),
                        scale = residuals_.scale](std::size_t i) {
      const double weight = psi[i] * scale / r[i];
      gains[i] = r[i] == 0 ? 1 : weight;
    });
  } else {
    multiply(residuals_.slope.data(), residuals_.root_variance.data(), rows, gains);
  }
  if (row_gain_ != nullptr) multiply(gains, row_gain_, rows, gains);
  row_gain_ = gains;
}

void Equation::information(const Terms& terms, Matrix& s, Slope slope) {
  prepare_gain(slope);
  const auto size = static_cast<Index>(terms.size());
  s.setZero(size, size);
  block_information_.resize(terms.size() * terms.size());
  for (const Block& block : data_->layout.blocks) {
    carried_.resize(block.rows(), terms.size());
    for (std::size_t j = 0; j < terms.size(); ++j) {
      pull_of(block, data_->x[terms[j]] + block.first_row, row_gain_, carried_[j]);
    }
    kernels().cross(block.part_of(data_->x.only(terms)), nullptr, carried_.all(), false,
                    block_information_.data());
    s += gain_ * Matrix::Map(block_information_.data(), size, size);
  }
}

void Equation::subject_information_times(const Terms& terms, const Table& delta, Table& out) {
  prepare_gain(Slope::expected);
  out.resize(data_->subjects(), terms.size());
  for (const Block& block : data_->layout.blocks) {
    carried_.resize(block.rows(), 2);
    std::fill_n(carried_[0], block.rows(), 0.0);
    for (std::size_t j = 0; j < terms.size(); ++j) {
      for (std::size_t v = 0; v < block.visits; ++v) {
        for_each_row(block.subjects, [gain = gain_, x = data_->x[terms[j]] + block.row(v),
                                      step = delta[j] + block.first_subject,
                                      change = carried_[0] + v * block.subjects](std::size_t i) {
          change[i] += gain * step[i] * x[i];
        });
      }
    }
    pull_of(block, carried_[0], row_gain_, carried_[1]);
    project_by_subject(block, terms, carried_[1], out);
  }
}

const double* Equation::h() {
  if (weight_.empty()) return residuals_.psi.data();
  multiply(residuals_.psi.data(), weight_.data(), data_->rows(), scratch_.data());
  return scratch_.data();
}

double Equation::weighted_deviance() {
  const double* const scores = h();
  if (residuals_.root_variance.empty()) return dot(scores, pull_.data(), data_->rows());
  double sum = 0;
  for (std::size_t i = 0; i < data_->rows(); ++i) {
    sum += scores[i] * pull_[i] / residuals_.root_variance[i];
  }
  return sum;
}

double Equation::score_dispersion() {
  const std::size_t rows = data_->rows();
  const double* const slope = residuals_.slope.data();
  const double slopes =
      weight_.empty() ? kernels().sum(slope, rows) : dot(slope, weight_.data(), rows);
  const double* const scores = h();
  return dot(scores, scores, rows) / std::max(slopes, least_slope * static_cast<double>(rows));
}

void Equation::describe(FitDetails& details) {
  const std::size_t rows = data_->rows();
  details.scale = residuals_.scale * residuals_.scale;
  correlation_->describe(details);
  if (std::abs(details.alpha) > 1 - 2 * correlation_margin) {
    details.notes.emplace_back(
        "the residuals hardly vary within subjects, so the correlation is at its bound and the "
        "estimates rest on tiny differences; try the independence correlation");
  }

  carried_.resize(rows, 2);
  specification_.score->apply(residuals_.pearson.data(), rows, residuals_.scale, constant_,
                              carried_[0], carried_[1]);
  for (auto* values : {&details.residual, &details.residual_weight, &details.leverage_weight}) {
    values->resize(rows);
  }
  for (std::size_t i = 0; i < rows; ++i) {
    const std::size_t row = data_->layout.panel_row[i];
    const double e = residuals_.pearson[i] * (1 / residuals_.scale);
    details.residual[row] = e;
    details.residual_weight[row] = e == 0 ? 1 : carried_[0][i] / e;
    details.leverage_weight[row] = weight_.empty() ? 1 : weight_[i];
  }
}

}  // namespace geesim
