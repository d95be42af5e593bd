#include "estimators/start/stages.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

/// Tukey's constant at which E ρ = 1/2 for a normal variable, with ρ rising from 0 to 1.
constexpr double s_constant = 1.548;

/// Solves mean ρ(r / s) = target over the core rows for s, by Newton's method in log s.
double m_scale(ConstSpan residuals, ConstSpan core, double target, double scale, Buffer& loss,
               Buffer& slope) {
  const double total = target * sum(core);
  for (int iteration = 0; iteration < 50; ++iteration) {
    for_each_row(residuals.size(), [=, rho = Span(loss), change = Span(slope),
                                    factor = 1 / (s_constant * scale)](std::size_t i) {
      const double t = smaller(residuals[i] * factor * residuals[i] * factor, 1);
      rho[i] = 1 - (1 - t) * (1 - t) * (1 - t);
      change[i] = 6 * t * (1 - t) * (1 - t);
    });
    const double step =
        std::clamp((dot(loss, core) - total) / (dot(slope, core) + 1e-9), -0.5, 0.5);
    scale *= std::exp(step);
    if (std::abs(step) < 1e-2) break;
  }
  return scale;
}

}  // namespace

/// Σ s² ρ(r / s) falls with every step, and with s, which may therefore never rise.
void descend_to_huber(Descent& descent) {
  double scale = descent.mad_scale();
  descent.try_least_squares(scale);
  descent.minimise(huber_loss, 0.05, 200,
                   [&] { return scale = std::min(scale, descent.mad_scale()); });
}

void keep_better_than_zero(Descent& descent, ConstSpan response) {
  MedianFinder finder;
  if (finder.median_distance(response, 0) < finder.median_distance(descent.residuals(), 0))
    descent.reset(response);
}

/// A scale that counts rows collapses when one long subject, or a few that the terms can fit
/// exactly, hold half of them: it then measures the spread within those subjects, and ψ rejects the
/// others. The errors' scale is at least that of the subjects' levels. The levels that the terms
/// could have fitted do not count, and the floor is raised where few remain, and lowered where many
/// do, so that it then seldom acts.
double scale_between_subjects(const Descent& descent) {
  const Data& data = descent.data();
  std::vector<double> levels;
  std::vector<double> own;
  for (const Block& block : data.order.blocks) {
    for (std::size_t s = 0; s < block.subjects; ++s) {
      own.clear();
      for (std::size_t v = 0; v < block.visits; ++v)
        own.push_back(descent.residuals()[block.row(v) + s]);
      const Interval middle = middle_values(own);
      levels.push_back(std::abs(middle.low) < std::abs(middle.high) ? middle.low : middle.high);
    }
  }
  const Interval middle = middle_values(levels);
  const double centre = data.intercept ? (middle.low + middle.high) / 2 : 0;
  for (double& level : levels) level = std::abs(level - centre);

  const auto subjects = static_cast<double>(levels.size());
  const double fitted = std::min(data.between_terms(descent.model().terms), subjects - 1);
  const auto rank = levels.begin() + static_cast<std::ptrdiff_t>((subjects + fitted) / 2);
  std::nth_element(levels.begin(), rank, levels.end());
  return std::max(mad_to_sd * *rank * std::min(0.7 + 6 / (subjects - fitted), 2.0),
                  data.least_scale);
}

/// An S-estimate fits its half of the data too well when p / N is large, so the target of its scale
/// is (1 − p / N) / 2, as in robustbase. The scale is then near that of an efficient fit's
/// residuals, which is what the last stage needs. Inflating it to the errors' own lets outliers
/// back in.
double descend_to_s_estimate(Descent& descent, double least_scale) {
  const Buffer& residuals = descent.residuals();
  const double share = static_cast<double>(descent.model().terms.size()) / sum(descent.core());
  Buffer loss(residuals.size());
  Buffer slope(residuals.size());
  double scale = descent.mad_scale();
  const auto rescale = [&] {
    return scale = std::max(m_scale(residuals, descent.core(), (1 - share) / 2, scale, loss, slope),
                            least_scale);
  };
  descent.minimise({&tukey_score, s_constant}, 0.01, 50, rescale);
  return rescale();
}

void screen_forward(Descent& descent) {
  constexpr std::size_t patience = 10;
  const Data& data = descent.data();
  const std::size_t rows = data.rows();
  const auto terms = static_cast<Index>(data.x.count());
  const double threshold = chi_squared_cut(1, 0.05 / static_cast<double>(terms));

  Vector squares(terms);  // Infinite once a term has been tried.
  for (Index j = 0; j < terms; ++j) squares[j] = sum_of_squares(data.x[j], descent.core());
  squares = (squares.array() > 0).select(squares, std::numeric_limits<double>::infinity());

  Vector statistic(terms);
  Terms found;
  if (data.intercept && descent.add({*data.intercept})) found.push_back(*data.intercept);
  std::size_t worthwhile = found.size();
  while (found.size() < std::min(worthwhile + patience, rows / 3)) {
    descend_to_huber(descent);
    const Buffer& psi = descent.scored(huber_loss, descent.mad_scale());
    const double variance = sum_of_squares(psi) / static_cast<double>(rows);
    project(data.x.all(), psi, statistic);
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

bool extend_to_all_terms(Descent& descent, double scale, Buffer& core) {
  const Data& data = descent.data();
  if (2 * data.x.count() > data.rows()) return false;
  const Buffer& psi = descent.scored(data.tied_response ? huber_loss : tukey_loss, scale);
  for (std::size_t i = 0; i < core.size(); ++i) {
    if (descent.residuals()[i] != 0) core[i] = psi[i] * scale / descent.residuals()[i];
  }
  Terms rest = data.all_terms();
  for (const int term : descent.model().terms) std::erase(rest, term);
  if (!descent.add(rest)) return false;
  descent.fit_least_squares();
  return true;
}

std::vector<std::size_t> disagreeing_rows(std::span<const FarRow> far, const Buffer& residuals,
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
