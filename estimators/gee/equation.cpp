#include "estimators/gee/equation.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/details.hpp"
#include "geesim/error.hpp"

namespace geesim {
namespace {

/// A redescending ψ with a tiny constant can have a mean slope of zero or less.
constexpr double least_slope = 0.02;

/// Stands for a weight of 0. The largest covariate that a row can hold is still lost beside it.
constexpr double least_weight = 1e-60;

/// A block's values times its part of factors for all rows, or themselves if there are none.
ConstSpan scaled(const Block& block, ConstSpan values, ConstSpan factors, Span buffer) {
  if (factors.empty()) return values;
  multiply(values, block.rows_of(factors), buffer.first(block.rows()));
  return buffer.first(block.rows());
}

}  // namespace

void Equation::bind(const Data& data, const Specification& specification) {
  data_ = &data;
  specification_ = specification;
  for (Buffer* buffer : {&residuals_.pearson, &residuals_.psi, &residuals_.slope, &row_scores_,
                         &slope_buffer_, &scratch_}) {
    buffer->resize(data.rows());
  }

  const ConstSpan weight = specification.as_published ? ConstSpan() : specification.weight;
  inflation_.resize(weight.size());
  present_.resize(weight.size());
  set_rows(
      inflation_, [](double w) { return (1 - w) / larger(w, least_weight); }, weight);
  set_rows(
      present_, [](double w) { return w > 0 ? 1.0 : 0.0; }, weight);
  if (sum(present_) == static_cast<double>(data.rows())) present_.clear();

  const auto make = residual_model_for(data);
  std::unique_ptr<ResidualModel>& known = residual_models_[make];
  if (!known) known = make();
  residual_model_ = known.get();
  residual_model_->restart();
  const CorrelationKind& kind = kind_of(specification.correlation);
  if (data.order.visits > kind.most_visits)
    throw InputError(too_many_visits(kind, data.order.visits));
  if (!correlations_.contains(kind.id)) correlations_[kind.id] = kind.make();
  correlation_ = correlations_[kind.id].get();
  correlation_->prepare({&data.order, specification.lag, inflation_, present_,
                         data.highest_correlation, specification.order,
                         specification.as_published});
}

Scoring Equation::scoring() const {
  const Specification& given = specification_;
  return {given.score,        constant_,         given.dispersion,     present_,
          given.as_published, given.least_scale, given.excess_variance};
}

bool Equation::find_scale(const Model& model) {
  combine(data_->offset, data_->x.only(model.terms), model.beta, residuals_.pearson);
  if (!residuals_.standardise(*data_, scoring())) return false;
  residuals_.scale = residual_model_->scale_of(*data_, scoring(), residuals_);
  return residuals_.scale > 0 && std::isfinite(residuals_.scale);
}

void Equation::score_residuals(double constant) {
  constant_ = constant;
  residual_model_->score(*data_, scoring(), residuals_);
}

bool Equation::evaluate(const Model& model, Renew renew) {
  if (!find_scale(model)) return false;
  score_residuals(model.constant);
  if (!present_.empty()) multiply(residuals_.psi, present_, residuals_.psi);
  if (renew == Renew::all || (renew == Renew::as_specified && !specification_.hold_correlation)) {
    correlation_->estimate(residuals_.psi);
  }
  for (const Block& block : data_->order.blocks) {
    decorrelate(block, block.rows_of(residuals_.psi), weights_on_scores(),
                block.rows_of(row_scores_));
  }
  return true;
}

ConstSpan Equation::weights_on_scores() const {
  return specification_.as_published ? specification_.weight : ConstSpan();
}

/// out = sensitivity ∘ V⁻¹ (factors ∘ values). `values` and `out` hold the block's rows alone;
/// `factors` holds all rows, or none for ones.
void Equation::decorrelate(const Block& block, ConstSpan values, ConstSpan factors, Span out) {
  correlation_->solve(block, scaled(block, values, factors, scratch_), out);
  if (!residuals_.sensitivity.empty()) multiply(out, block.rows_of(residuals_.sensitivity), out);
}

void Equation::score(const Terms& terms, Vector& u) const {
  project(data_->x.only(terms), row_scores_, u);
  u *= 1 / residuals_.scale;
}

void Equation::subject_scores(const Terms& terms, ColumnBuffer& out) const {
  out.resize(data_->subjects(), terms.size());
  for (const Block& block : data_->order.blocks) {
    project_by_subject(block, terms, block.rows_of(row_scores_), out);
  }
  for (std::size_t j = 0; j < terms.size(); ++j) {
    set_rows(
        out[j], [factor = 1 / residuals_.scale](double u) { return u * factor; }, out[j]);
  }
}

/// Sets row i of `out` to X_iᵀ v_i for each subject of the block, whose rows alone `v` holds.
void Equation::project_by_subject(const Block& block, const Terms& terms, ConstSpan v,
                                  ColumnBuffer& out) const {
  for (std::size_t j = 0; j < terms.size(); ++j) {
    kernels().row_dots(block.by_visit(block.rows_of(data_->x[terms[j]])), v.data(),
                       block.subjects_of(out[j]).data());
  }
}

bool Equation::slope_varies() const {
  return data_->real() && specification_.score->robust && !specification_.as_published;
}

void Equation::choose_slope(Slope slope) {
  common_slope_ = 1 / (residuals_.scale * residuals_.scale);
  if (slope == Slope::secant && data_->family->outcomes != Outcomes::binary) {
    row_slopes_ = residual_weights();
  } else if (!data_->real() && slope == Slope::variance) {
    multiply(residuals_.slope, residuals_.slope, slope_buffer_);
    row_slopes_ = slope_buffer_;
  } else if (!data_->real() || slope == Slope::observed) {
    row_slopes_ = residuals_.slope;
  } else {
    const double mean = present_.empty()
                            ? sum(residuals_.slope) / static_cast<double>(data_->rows())
                            : dot(residuals_.slope, present_) / sum(present_);
    common_slope_ *= std::max(mean, least_slope);
    row_slopes_ = {};
  }
  for (const ConstSpan factors : {ConstSpan(residuals_.sensitivity), weights_on_scores()}) {
    if (factors.empty()) continue;
    if (!row_slopes_.empty()) multiply(row_slopes_, factors, slope_buffer_);
    row_slopes_ = row_slopes_.empty() ? factors : slope_buffer_;
  }
}

void Equation::information(const Terms& terms, Matrix& s, Slope slope) {
  choose_slope(slope);
  const bool symmetric = row_slopes_.empty() || !specification_.score->robust ||
                         specification_.correlation == Correlation::independence;
  s.setZero(std::ssize(terms), std::ssize(terms));
  for (const Block& block : data_->order.blocks) {
    block_columns_.resize(block.rows(), terms.size());
    for (std::size_t j = 0; j < terms.size(); ++j) {
      decorrelate(block, block.rows_of(data_->x[terms[j]]), row_slopes_, block_columns_[j]);
    }
    cross(block.part_of(data_->x.only(terms)), block_columns_.all(), symmetric, block_information_);
    s += common_slope_ * block_information_;
  }
}

void Equation::subject_information_times(const Terms& terms, const ColumnBuffer& delta, Slope slope,
                                         ColumnBuffer& out) {
  choose_slope(slope);
  out.resize(data_->subjects(), terms.size());
  for (const Block& block : data_->order.blocks) {
    block_columns_.resize(block.rows(), 2);
    const Span change = block_columns_[0];  // Of the predictor, times the common slope.
    std::fill(change.begin(), change.end(), 0.0);
    for (std::size_t j = 0; j < terms.size(); ++j) {
      for (std::size_t visit = 0; visit < block.visits; ++visit) {
        set_rows(
            block.at_visit(change, visit),
            [k = common_slope_](double so_far, double x, double d) { return so_far + k * d * x; },
            block.at_visit(change, visit), block.at_visit(block.rows_of(data_->x[terms[j]]), visit),
            block.subjects_of(delta[j]));
      }
    }
    decorrelate(block, change, row_slopes_, block_columns_[1]);
    project_by_subject(block, terms, block_columns_[1], out);
  }
}

void Equation::subject_information_with(int term, const Terms& terms, ColumnBuffer& out) {
  choose_slope(Slope::mean);
  out.resize(data_->subjects(), terms.size());
  for (const Block& block : data_->order.blocks) {
    block_columns_.resize(block.rows(), 1);
    const Span column = block_columns_[0];
    decorrelate(block, block.rows_of(data_->x[term]), row_slopes_, column);
    set_rows(
        column, [k = common_slope_](double value) { return k * value; }, column);
    project_by_subject(block, terms, column, out);
  }
}

void Equation::subject_variances(const Terms& terms, const Matrix& directions, Slope slope,
                                 ColumnBuffer& out, Vector& one_event) {
  double level = level_variance() / (residuals_.scale * residuals_.scale);
  if (!data_->real())
    level *= static_cast<double>(data_->rows()) / sum_of_squares(residuals_.slope);
  choose_slope(data_->real() ? slope : Slope::variance);
  // Discrete responses vary by their nature, though ψ may have rejected all that show it.
  const double least = data_->family->discrete() ? 1 : 0;
  const double factor = std::max(score_dispersion(), least) * common_slope_;
  out.resize(data_->subjects(), static_cast<std::size_t>(directions.cols()));
  one_event.setZero(directions.cols());
  Vector shares = one_event;
  for (const Block& block : data_->order.blocks) {
    block_columns_.resize(block.rows(), 3);
    const Span predictor = block_columns_[0];
    const Span work = block_columns_[1];
    const Span weights = block_columns_[2];  // √φ bᵀU_i is Σ weights · ψ.
    for (Index j = 0; j < directions.cols(); ++j) {
      const Span variances = block.subjects_of(out[j]);
      combine({}, block.part_of(data_->x.only(terms)), directions.col(j), predictor);
      correlation_->solve(block, scaled(block, predictor, residuals_.sensitivity, work), weights);
      kernels().row_dots(block.by_visit(weights),
                         scaled(block, predictor, row_slopes_, work).data(), variances.data());
      const Span totals = work.first(block.subjects);
      if (!data_->real()) multiply(weights, block.rows_of(residuals_.slope), weights);
      block.sum_visits(weights, totals);
      set_rows(
          variances,
          [=](double by_model, double total) {
            const double by_level = level * total * total;
            return by_level > std::abs(factor * by_model) ? by_level : factor * by_model;
          },
          variances, totals);
      if (!data_->family->discrete()) continue;
      effect_of_event(block, weights, work);
      multiply(work, weights, work);
      one_event[j] += sum_of_squares(work);
      shares[j] += sum_of_squares(weights);
    }
  }
  if (data_->family->discrete()) one_event.array() /= shares.array();
}

/// What one more event in each row adds to Σ weights · e / √φ.
void Equation::effect_of_event(const Block& block, ConstSpan weights, Span out) const {
  const double dispersion = residuals_.scale * residuals_.scale;
  set_rows(
      out, [=](double weight, double precision) { return weight * precision / dispersion; },
      weights, block.rows_of(residuals_.precision));
  if (!data_->weight.empty()) set_rows(out, std::divides(), out, block.rows_of(data_->weight));
}

/// The mean over subjects of the mean product of ψ within each, less its standard error.
double Equation::level_variance() {
  double count = 0;
  double total = 0;
  double squares = 0;
  for (const Block& block : data_->order.blocks) {
    if (block.visits == 1) continue;
    const ConstSpan psi = block.rows_of(residuals_.psi);
    const Span sums = Span(scratch_).first(block.subjects);
    const Span products = Span(scratch_).subspan(block.subjects, block.subjects);
    block.sum_visits(psi, sums);
    kernels().row_dots(block.by_visit(psi), psi.data(), products.data());
    const auto pairs = static_cast<double>(block.visits * (block.visits - 1));
    set_rows(
        products, [=](double all, double own) { return (all * all - own) / pairs; }, sums,
        products);
    count += static_cast<double>(block.subjects);
    total += sum(products);
    squares += sum_of_squares(products);
  }
  if (count == 0) return 0;
  return std::max(total - std::sqrt(std::max(squares - total * total / count, 0.0)), 0.0) / count;
}

double Equation::weighted_deviance() {
  ConstSpan h = residuals_.psi;
  if (!specification_.weight.empty()) {
    multiply(h, specification_.weight, scratch_);
    h = scratch_;
  }
  if (residuals_.sensitivity.empty()) return dot(h, row_scores_);
  set_rows(scratch_, std::divides(), h, residuals_.sensitivity);
  return dot(scratch_, row_scores_);
}

double Equation::score_dispersion() {
  const ConstSpan weight = specification_.weight;
  if (!data_->real())
    return sum_of_squares(residuals_.psi, weight) / sum_of_squares(residuals_.slope, weight);
  const double slopes = weight.empty() ? sum(residuals_.slope) : dot(residuals_.slope, weight);
  return sum_of_squares(residuals_.psi, weight) /
         std::max(slopes, least_slope * static_cast<double>(data_->rows()));
}

ConstSpan Equation::residual_weights() {
  specification_.score->apply(residuals_.pearson, residuals_.scale, constant_, slope_buffer_,
                              scratch_);
  set_rows(
      slope_buffer_,
      [scale = residuals_.scale](double psi, double r) {
        const double weight = psi * scale / r;
        return r == 0 ? 1 : smaller(weight, 1);
      },
      slope_buffer_, residuals_.pearson);
  return slope_buffer_;
}

void Equation::describe(FitDetails& details) {
  details.scale = residuals_.scale * residuals_.scale;
  correlation_->describe(details);
  if (std::abs(details.alpha) > 1 - 2 * correlation_margin && details.lag_unit == 1) {
    details.notes.emplace_back(
        "the residuals hardly vary within subjects, so the estimates rest on tiny differences; try "
        "the independence correlation");
  }

  if (!details.wants_rows) return;
  const RowOrder& order = data_->order;
  details.residual = order.in_panel_order(residuals_.pearson);
  for (double& e : details.residual) e *= 1 / residuals_.scale;
  details.residual_weight.assign(order.rows(), 1);
  details.leverage_weight.assign(order.rows(), 1);
  if (specification_.score->robust)
    details.residual_weight = order.in_panel_order(residual_weights());
  if (!specification_.weight.empty()) {
    details.leverage_weight = order.in_panel_order(specification_.weight);
  }
}

}  // namespace geesim
