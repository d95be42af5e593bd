#include "scenarios/design/held_residuals.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "scenarios/laws/law.hpp"
#include "scenarios/long_loops.hpp"

namespace geesim {
namespace {

using namespace yaml;
using Role = ResampledData::Role;

/// Up or down by chance, so that the mean stays.
double rounded_at_random(double value, Random& random) {
  return std::floor(value + random.uniform());
}

/// μ + e, with e cut so that both of its signs give a response that the family can have. The mean
/// over the signs is then exactly μ.
double about_mean(Outcomes outcomes, double mean, double error, double trials, Random& random) {
  constexpr double least_share = 0.01;  // Of its mean, that a positive response keeps.
  const double room = outcomes == Outcomes::binary     ? std::min(mean, 1 - mean)
                      : outcomes == Outcomes::positive ? (1 - least_share) * mean
                                                       : mean;
  const double value = mean + std::clamp(error, -room, room);
  if (outcomes == Outcomes::positive) return value;
  return rounded_at_random(value * trials, random) / trials;
}

/// The response that was observed about the fitted mean m, moved to the mean μ. It stays as it was
/// if μ = m, and its mean becomes μ if it was m. Towards a lower mean each event survives with the
/// chance μ / m; towards a higher one, each failure does with the chance (1 − μ) / (1 − m). Counts
/// have no failures, so they keep their Pearson residual, as positive responses do.
double moved_response(Outcomes outcomes, double mean, double fitted, double residual, double trials,
                      Random& random) {
  if (outcomes == Outcomes::positive) return std::max(mean * (1 + residual / fitted), 1e-300);
  const double events = std::round((fitted + residual) * trials);
  if (mean <= fitted) return random.binomial(events, mean / fitted) / trials;
  if (outcomes == Outcomes::binary) {
    return (trials - random.binomial(trials - events, (1 - mean) / (1 - fitted))) / trials;
  }
  return rounded_at_random(std::max(mean + residual * std::sqrt(mean / fitted), 0.0), random);
}

void check_fitted(const Setting& setting, const ResampledData& source, const FamilyKind& family,
                  bool flipped) {
  const std::vector<double>& fitted = source[Role::fitted];
  if (fitted.empty()) {
    setting.refuse(fmt::format("of a {} response need their means, as covariates.resample.fitted",
                               family.name));
  }
  const MeanRange range = family.means();
  for (std::size_t row = 0; row < fitted.size(); ++row) {
    if (fitted[row] <= range.low || fitted[row] >= range.high) {
      setting.refuse(fmt::format("the fitted mean {:g} is none that a {} response can have",
                                 fitted[row], family.name));
    }
    const double response = fitted[row] + source[Role::residual][row];
    const double slack = 1e-6 * fitted[row];
    if (flipped || (response >= range.low - slack && response <= range.high + slack)) continue;
    setting.refuse(
        fmt::format("a fitted mean and its residual add up to {:g}, which is no {} "
                    "response",
                    response, family.name));
  }
}

}  // namespace

Key HeldResiduals::key() {
  return optional_key("residuals", choice_shape({"flipped", "kept"}),
                      "Take the errors from the resampled file's residuals, with a random sign for "
                      "each subject or as they are");
}

std::optional<HeldResiduals> HeldResiduals::read(const Setting& design,
                                                 std::shared_ptr<const ResampledData> source,
                                                 Family family, DesignDescription& description) {
  const Setting& errors = design["errors"];
  const auto has = [&](Role role) { return source && !(*source)[role].empty(); };
  if (!errors.given || !errors["residuals"].given) {
    if (!has(Role::weights) && !has(Role::trials)) return std::nullopt;
    design["covariates"]["resample"].refuse(
        "its weights and trials describe the file's own responses, and so need errors.residuals");
  }
  const Setting& setting = errors["residuals"];
  if (!has(Role::residual)) {
    setting.refuse("needs a file of subjects with the column covariates.resample.residual");
  }
  if (states_law(errors))
    errors.refuse("has 'residuals', and so takes no law; 'variance' scales them");
  for (const Setting* key : {&errors["correlation"], &design["dispersion"]}) {
    if (!key->is_default) key->refuse("cannot go with errors.residuals, which have their own");
  }
  const FamilyKind& kind = kind_of(family);
  const Setting& resample = design["covariates"]["resample"];
  if (has(Role::trials) && kind.outcomes != Outcomes::binary) {
    resample["trials"].refuse("goes with family: binomial");
  }
  HeldResiduals held;
  held.flipped_ = setting.text == "flipped";
  if (!held.flipped_ && source->balanced) {
    resample["balanced"].refuse("cannot go with residuals that are kept: no data set would differ");
  }
  if (kind.at_normal != nullptr) check_fitted(setting, *source, kind, held.flipped_);
  held.source_ = std::move(source);
  description.identify("errors.residuals", setting.text);
  return held;
}

std::vector<double> HeldResiduals::column(Role role, const Streams& streams,
                                          const Panel& panel) const {
  std::vector<std::size_t> picks;
  source_->pick_rows(streams, panel.first_row, picks);
  std::vector<double> values;
  values.reserve(picks.size());
  for (const std::size_t pick : picks) values.push_back((*source_)[role][pick]);
  return values;
}

// With a random sign s for each subject, E s r = 0 and Cov(s r) = r rᵀ. So the stated coefficients
// are true for every estimator, and a linear one has the very variance that the sandwich of these
// residuals gives. This is the wild cluster bootstrap.
void HeldResiduals::draw(const Streams& streams, Panel& panel) const {
  panel.response = column(Role::residual, streams, panel);
  Random random = streams("signs");
  for (std::size_t i = 0; flipped_ && i < panel.subjects(); ++i) {
    if (random.uniform() < 0.5) continue;
    for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
      panel.response[row] = -panel.response[row];
    }
  }
}

void HeldResiduals::carry_to(std::span<const double> means, const Streams& streams,
                             Panel& panel) const {
  const FamilyKind& family = kind_of(panel.family);
  const std::vector<double> fitted = column(Role::fitted, streams, panel);
  std::vector<double> variance(means.size());
  std::vector<double> fitted_variance(means.size());
  family.variance(means, variance);
  family.variance(fitted, fitted_variance);
  Random random = streams("errors");
  for (std::size_t row = 0; row < means.size(); ++row) {
    check_interruption_at(row);
    const double trials = panel.trials.empty() ? 1 : panel.trials[row];
    double& y = panel.response[row];
    y = flipped_ ? about_mean(family.outcomes, means[row],
                              y * std::sqrt(variance[row] / fitted_variance[row]), trials, random)
                 : moved_response(family.outcomes, means[row], fitted[row], y, trials, random);
  }
}

}  // namespace geesim
