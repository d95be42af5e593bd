#include "estimators/start/stages.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "estimators/quantiles.hpp"

namespace geesim {
namespace {

/// Tukey's constant at which E ρ = 1/2 for a normal variable, with ρ rising from 0 to 1.
constexpr double s_constant = 1.548;

/// Solves mean ρ(r / s) = target for s, by Newton's method in log s.
double m_scale(const Rows& residuals, double target, double scale, Rows& loss, Rows& slope) {
  const std::size_t rows = residuals.size();
  for (int iteration = 0; iteration < 50; ++iteration) {
    for_each_row(rows, [r = residuals.data(), rho = loss.data(), change = slope.data(),
                        factor = 1 / (s_constant * scale)](std::size_t i) {
      const double t = smaller(r[i] * factor * r[i] * factor, 1);
      rho[i] = 1 - (1 - t) * (1 - t) * (1 - t);
      change[i] = 6 * t * (1 - t) * (1 - t);
    });
    const double excess = kernels().sum(loss.data(), rows) - target * static_cast<double>(rows);
    const double step = std::clamp(excess / (kernels().sum(slope.data(), rows) + 1e-9), -0.5, 0.5);
    scale *= std::exp(step);
    if (std::abs(step) < 1e-2) break;
  }
  return scale;
}

}  // namespace

void descend_to_huber(Descent& descent) {
  descent.minimise(huber_score, huber_score.usual_constant, 0.05, 200,
                   [&] { return descent.mad_scale(); });
}

/// An S-estimate fits its half of the data too well when p / N is large, so the target of its scale
/// is (1 − p / N) / 2, as in robustbase. The scale is then near that of an efficient fit's
/// residuals, which is what the last stage needs. Inflating it to the errors' own lets outliers
/// back in.
double descend_to_s_estimate(Descent& descent) {
  const Rows& residuals = descent.residuals();
  const auto rows = static_cast<double>(residuals.size());
  const double share = static_cast<double>(descent.model().terms.size()) / rows;
  Rows loss(residuals.size());
  Rows slope(residuals.size());
  double scale = descent.mad_scale();
  const auto rescale = [&] {
    return scale = std::max(m_scale(residuals, (1 - share) / 2, scale, loss, slope),
                            descent.data().least_scale);
  };
  descent.minimise(tukey_score, s_constant, 0.01, 50, rescale);
  return rescale();
}

void screen_forward(Descent& descent, const double* core) {
  constexpr std::size_t patience = 10;
  const Data& data = descent.data();
  const std::size_t rows = data.rows();
  const auto terms = static_cast<Index>(data.x.count());
  const double threshold = chi_squared_cut(1, 0.05 / static_cast<double>(terms));

  Vector squares(terms);  // Infinite once a term has been tried.
  for (Index j = 0; j < terms; ++j)
    kernels().cross({data.x[j], rows, 1}, core, {data.x[j], rows, 1}, false, &squares[j]);
  squares = (squares.array() > 0).select(squares, std::numeric_limits<double>::infinity());

  Vector statistic(terms);
  Terms found;
  if (data.intercept && descent.add({*data.intercept})) found.push_back(*data.intercept);
  std::size_t worthwhile = found.size();
  while (found.size() < std::min(worthwhile + patience, rows / 3)) {
    descend_to_huber(descent);
    const Rows& psi = descent.scored(huber_score, huber_score.usual_constant, descent.mad_scale());
    const double variance = dot(psi.data(), psi.data(), rows) / static_cast<double>(rows);
    kernels().project(data.x.all(), psi.data(), statistic.data());
    statistic = statistic.array().square() / (squares.array() * variance);

    int best = 0;
    if (!(statistic.maxCoeff(&best) > 0)) break;
    squares[best] = std::numeric_limits<double>::infinity();
    if (!descent.add({best})) continue;
    found.push_back(best);
    if (statistic[best] > threshold) worthwhile = found.size();
  }
  descent.keep_first(std::max(worthwhile, std::min<std::size_t>(found.size(), 2)));
}

bool extend_to_all_terms(Descent& descent, double scale, Rows& core) {
  const Data& data = descent.data();
  if (2 * data.x.count() > data.rows()) return false;
  const Score& score = data.tied_response ? huber_score : tukey_score;
  const Rows& psi = descent.scored(score, score.usual_constant, scale);
  for (std::size_t i = 0; i < core.size(); ++i) {
    if (descent.residuals()[i] != 0) core[i] = psi[i] * scale / descent.residuals()[i];
  }
  Terms rest = data.all_terms();
  for (const int term : descent.model().terms) std::erase(rest, term);
  if (!descent.add(rest)) return false;
  descent.minimise(identity_score, not_available, 0, 1, [&] { return scale; });
  return true;
}

std::vector<std::size_t> disagreeing_rows(std::span<const FarRow> far, const Rows& residuals,
                                          double scale) {
  constexpr double large = 2.5 * 2.5;
  const auto loss = [&](double r) { return std::min(r * r / (scale * scale), large); };
  struct Tally {
    double loss = 0;
    double rows = 0;
  };
  Tally near{0, static_cast<double>(residuals.size() - far.size())};
  for (const double r : residuals) near.loss += loss(r);
  std::map<std::size_t, Tally> directions;
  for (const FarRow& one : far) {
    near.loss -= loss(residuals[one.row]);
    directions[one.direction].loss += loss(residuals[one.row]);
    ++directions[one.direction].rows;
  }

  std::vector<std::size_t> rows;
  for (const FarRow& one : far) {
    // The loss has a standard deviation of about 2, so a few rows are not judged as a group.
    const Tally& group = directions[one.direction];
    const double excess = group.loss / group.rows - near.loss / near.rows;
    if (loss(residuals[one.row]) == large || excess > 0.5 + 4 / std::sqrt(group.rows)) {
      rows.push_back(one.row);
    }
  }
  return rows;
}

}  // namespace geesim
