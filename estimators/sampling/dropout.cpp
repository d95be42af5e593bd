#include "estimators/sampling/dropout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "geesim/error.hpp"
#include "numerics/spectrum.hpp"
#include "panel/terms/model_matrix.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// One subject's chance to leave before one visit.
struct Risk {
  std::size_t subject = 0;
  std::size_t last_row = 0;  ///< That was seen before it.
  std::size_t visit = 0;
  bool left = false;
};

/// Each row's visit, from 0: the rank of its time, if some subject was seen at every time. If none
/// was, the times are no schedule, and each subject counts its own rows.
std::vector<std::size_t> planned_visits(const Panel& panel) {
  std::vector<double> times = panel.time;
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  bool scheduled = false;
  for (std::size_t i = 0; i < panel.subjects(); ++i)
    scheduled |= panel.first_row[i + 1] - panel.first_row[i] == times.size();

  std::vector<std::size_t> visit(panel.rows());
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
      const auto rank = std::ranges::lower_bound(times, panel.time[row]) - times.begin();
      visit[row] = scheduled ? static_cast<std::size_t>(rank) : row - panel.first_row[i];
    }
  }
  return visit;
}

/// A subject who misses a visit and comes back did not leave before it.
std::vector<Risk> risks_of(const Panel& panel, std::span<const std::size_t> visit) {
  const std::size_t last_visit = *std::ranges::max_element(visit);
  std::vector<Risk> risks;
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    const std::size_t last = panel.first_row[i + 1] - 1;
    for (std::size_t row = panel.first_row[i]; row < last; ++row) {
      for (std::size_t v = visit[row] + 1; v <= visit[row + 1]; ++v) risks.push_back({i, row, v});
    }
    if (visit[last] < last_visit) risks.push_back({i, last, visit[last] + 1, true});
  }
  return risks;
}

/// The formula with each previous(x) as the name of a column, `previous(x)`.
std::string with_previous_as_names(std::string_view formula) {
  std::string text;
  while (!formula.empty()) {
    const std::size_t length = std::max<std::size_t>(leading_name(formula), 1);
    const std::string_view token = formula.substr(0, length);
    formula.remove_prefix(length);
    if (lower_case(token) != "previous" || !trim(formula).starts_with('(')) {
      text += token;
      continue;
    }
    formula.remove_prefix(formula.find('(') + 1);
    const std::size_t end = find_outside(formula, ')');
    std::string name(trim(formula.substr(0, end)));
    if (end == formula.size() || name.empty() || leading_name(name) != name.size())
      throw InputError("previous() takes the name of one column, as in previous(y)");
    std::erase(name, '`');
    text += "`previous(" + name + ")`";
    formula.remove_prefix(end + 1);
  }
  return text;
}

/// The model of the covariates, followed by the previous value of each.
ModelMatrix dropout_terms(std::string_view formula, std::vector<Covariate> covariates,
                          const std::vector<bool>& is_response) {
  const std::size_t count = covariates.size();
  for (std::size_t j = 0; j < count; ++j) {
    Covariate previous = covariates[j];
    previous.name = "previous(" + previous.name + ")";
    previous.in_dot = false;
    covariates[j].in_dot = covariates[j].in_dot && !is_response[j];
    covariates.push_back(std::move(previous));
  }
  ModelMatrix model(with_previous_as_names(formula), covariates);
  if (!model.formula().response.empty() || !model.formula().offsets.empty())
    throw InputError("it takes only terms, as in previous(y) + arm");
  for (const std::size_t j : model.formula().inputs()) {
    if (j >= count || !is_response[j]) continue;
    throw InputError(
        fmt::format("'{0}' is not seen at the visit that a subject stays away from; write "
                    "previous({0})",
                    covariates[j].name));
  }
  return model;
}

/// A variate at each risk: that of the visit if the schedule decides it, or else the last one seen.
std::vector<double> at_risks(const Variate& variate, bool is_time, std::span<const Risk> risks,
                             std::span<const std::size_t> visit) {
  const std::size_t visits = *std::ranges::max_element(visit) + 1;
  std::vector<double> mean(visits);
  std::vector<double> count(visits);
  bool by_visit = true;
  for (std::size_t row = 0; row < visit.size(); ++row) {
    const std::size_t v = visit[row];
    by_visit = by_visit && (count[v] == 0 || variate.values[row] == mean[v]);
    mean[v] += (variate.values[row] - mean[v]) / ++count[v];
  }
  std::vector<double> values;
  for (const Risk& risk : risks)
    values.push_back(by_visit || is_time ? mean[risk.visit] : variate.values[risk.last_row]);
  return values;
}

/// The distinct values, for factor(); none if they are too many to be levels.
std::vector<double> few_values(std::vector<double> values) {
  constexpr std::size_t most_levels = 200;
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values.size() <= most_levels ? values : std::vector<double>();
}

/// z, as risks × columns.
Matrix dropout_design(const Panel& panel, std::string_view formula, std::span<const Risk> risks,
                      std::span<const std::size_t> visit) {
  std::vector<Variate> frame = panel.frame;
  for (const Variate& own : {Variate{"y", panel.response}, Variate{"time", panel.time}}) {
    if (std::ranges::find(frame, own.name, &Variate::name) == frame.end()) frame.push_back(own);
  }
  std::vector<Covariate> covariates;
  std::vector<bool> is_response;
  std::vector<std::vector<double>> values(2 * frame.size());
  for (std::size_t j = 0; j < frame.size(); ++j) {
    const Variate& variate = frame[j];
    const bool is_time = variate.values == panel.time;
    covariates.push_back({variate.name, variate.levels, {}, !is_time});
    if (variate.levels.empty()) covariates.back().values = few_values(variate.values);
    is_response.push_back(variate.values == panel.response);
    values[j] = at_risks(variate, is_time, risks, visit);
    for (const Risk& risk : risks)
      values[frame.size() + j].push_back(variate.values[risk.last_row]);
  }
  const ModelMatrix model = dropout_terms(formula, std::move(covariates), is_response);
  const std::vector<std::span<const double>> data(values.begin(), values.end());
  Matrix z(std::ssize(risks), std::ssize(model.columns()));
  if (!risks.empty()) model.fill(data, {z.data(), static_cast<std::size_t>(z.size())});
  // Centring keeps a covariate such as the calendar year from seeming aliased with the intercept.
  for (Index j = 1; j < z.cols() && model.formula().intercept && !risks.empty(); ++j)
    z.col(j).array() -= z.col(j).mean();
  return z;
}

/// The logistic regression's fitted chances, and a whitener of its information.
struct Hazards {
  Vector chance;
  Matrix whitener;
};

/// Newton's method, with a step halved until the likelihood rises. Aliased columns have no effect.
/// Where nobody of some kind leaves, their chances tend to 0, which is the right limit.
Hazards fit_hazards(const Matrix& z, const Vector& left) {
  constexpr int most_steps = 100;
  constexpr double negligible_gain = 1e-11;
  const auto log_likelihood = [&](const Vector& logit) {
    return left.dot(logit) - (logit.array().max(0) + (-logit.array().abs()).exp().log1p()).sum();
  };
  Vector logit = Vector::Zero(z.rows());
  Hazards fit;
  for (int step = 0; step < most_steps; ++step) {
    fit.chance = (1 + (-logit.array()).exp()).inverse();
    const Vector variance = fit.chance.array() * (1 - fit.chance.array());
    fit.whitener = whitener_of(cross_product(z, variance.asDiagonal() * z));
    const Matrix score = cross_product(fit.whitener, cross_product(z, left - fit.chance));
    if (score.squaredNorm() < negligible_gain) break;
    Vector move = product(z, product(fit.whitener, score));
    const double least = log_likelihood(logit) - negligible_gain * static_cast<double>(z.rows());
    while (log_likelihood(logit + move) < least) move /= 2;
    logit += move;
  }
  return fit;
}

/// Whitened by the information, the scores have a mean square near 1 in every direction, but near 0
/// in one whose chances went to 0. Such a direction estimates nothing, and is left out.
Matrix score_basis(const Matrix& z, const Vector& left, const Hazards& fit,
                   std::span<const Risk> risks, std::size_t subjects) {
  constexpr double vanished = 1e-6;
  Matrix scores = Matrix::Zero(static_cast<Index>(subjects), z.cols());
  for (Index k = 0; k < z.rows(); ++k)
    scores.row(static_cast<Index>(risks[k].subject)) += (left[k] - fit.chance[k]) * z.row(k);
  scores = product(scores, fit.whitener);
  const Spectrum spectrum = spectrum_of(cross_product(scores, scores));
  const Index rank = (spectrum.values.array() > vanished).count();
  const Vector scale = spectrum.values.tail(rank).cwiseSqrt().cwiseInverse();
  return product(scores, spectrum.vectors.rightCols(rank) * scale.asDiagonal());
}

DropoutFit weigh_for_dropout(const Panel& panel, std::string_view formula) {
  if (!panel.period.empty())
    throw InputError("it is for subjects who are followed in time, not for clusters in periods");
  const std::vector<std::size_t> visit = planned_visits(panel);
  const std::vector<Risk> risks = risks_of(panel, visit);
  const Matrix z = dropout_design(panel, formula, risks, visit);
  Vector left(z.rows());
  for (Index k = 0; k < z.rows(); ++k) left[k] = risks[k].left ? 1 : 0;

  DropoutFit fit{std::vector<double>(panel.rows(), 1), {}, static_cast<std::size_t>(left.sum())};
  if (fit.leavers == 0) return fit;
  const Hazards hazards = fit_hazards(z, left);
  double weight = 1;
  for (Index k = 0; k < z.rows(); ++k) {
    const Risk& risk = risks[k];
    if (k > 0 && risks[k - 1].subject != risk.subject) weight = 1;
    if (!risk.left) fit.weight[risk.last_row + 1] = weight /= 1 - hazards.chance[k];
  }
  fit.scores = score_basis(z, left, hazards, risks, panel.subjects());
  fit.certain = static_cast<std::size_t>((hazards.chance.array() > 1 - 1e-6).count());
  return fit;
}

[[noreturn]] void refuse_dropout_model(std::string_view formula, const InputError& error) {
  throw InputError(fmt::format("dropout_model '{}': {}", excerpt(formula), error.what()));
}

}  // namespace

DropoutFit fit_dropout(const Panel& panel, std::string_view formula) {
  try {
    return weigh_for_dropout(panel, formula);
  } catch (const InputError& error) {
    refuse_dropout_model(formula, error);
  }
}

void check_dropout_model(std::string_view formula, std::vector<Covariate> covariates) {
  for (const char* own : {"y", "time"}) {
    if (std::ranges::find(covariates, own, &Covariate::name) == covariates.end())
      covariates.push_back({own});
  }
  std::vector<bool> is_response;
  is_response.reserve(covariates.size());
  for (const Covariate& covariate : covariates) is_response.push_back(covariate.name == "y");
  try {
    dropout_terms(formula, std::move(covariates), is_response);
  } catch (const InputError& error) {
    refuse_dropout_model(formula, error);
  }
}

}  // namespace geesim
