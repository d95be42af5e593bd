#include "analysis/mimic/fitted_errors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/mimic/resemblance.hpp"
#include "analysis/mimic/residual_correlation.hpp"
#include "estimators/options.hpp"
#include "scenarios/design/latent_correlation.hpp"

namespace geesim {
namespace {

const LinkKind& link_of_fit(const Panel& panel, const DataFit& result) {
  return link_of(panel.family, result.options.link ? result.options.link : panel.link);
}

std::string family_lines(const Panel& panel, const DataFit& result) {
  const FamilyKind& family = kind_of(panel.family);
  const LinkKind& link = link_of_fit(panel, result);
  return fmt::format("  family: {}\n", family.name) +
         (link.id == family.links.front() ? "" : fmt::format("  link: {}\n", link.name));
}

/// The family's own law, with the fitted scale and a correlation of the residuals.
FittedErrors from_law(const Panel& panel, const DataFit& result,
                      const ResidualCorrelation& correlation) {
  const FamilyKind& family = kind_of(panel.family);
  const double scale = result.details.scale;
  std::string lines = family_lines(panel, result);
  const std::string as_found = correlation.lines([](double value) { return value; });
  if (family.at_normal == nullptr) {
    return {{fmt::format("{}  errors:   # as the residuals have them\n    sd: {:.6g}\n{}", lines,
                         std::sqrt(scale), as_found)}};
  }
  double dispersion = 1;
  if (family.tabulate != nullptr) {
    dispersion = std::clamp(scale, family.discrete() ? 1 : 1e-6, 100.0);
    lines += fmt::format("  dispersion: {:.4g}{}\n", dispersion,
                         dispersion == scale
                             ? ""
                             : fmt::format("   # the nearest that can be drawn to {:.4g}", scale));
  }
  lines += "  errors:   # as the residuals have them\n";
  const double mean = std::accumulate(result.fitted.begin(), result.fitted.end(), 0.0) /
                      static_cast<double>(panel.rows());
  LatentCorrelation solver(family, dispersion);
  const std::string as_latent =
      correlation.lines([&](double value) { return solver.solve(mean, mean, value).latent; });
  const std::string latent =
      lines + "    # Of latent normals, which give it at the average mean.\n" + as_latent;
  const std::string weaker =
      lines + "    # Of latent normals, so the responses' own is weaker.\n" + as_found;
  // The latent correlation of counts hardly changes with their means, and is slow to solve for.
  if (family.outcomes == Outcomes::counts) return {{latent, weaker}};
  return {{lines + as_found + "    correlation_scale: response\n", latent, weaker}};
}

FittedErrors holding(const Panel& panel, const DataFit& result, const std::vector<double>& about,
                     const char* setting) {
  FittedErrors errors{{family_lines(panel, result) + "  errors: {residuals: " + setting + "\n"},
                      panel.response};
  for (std::size_t row = 0; row < panel.rows(); ++row) errors.residuals[row] -= about[row];
  return errors;
}

/// Means that are safely inside the family's range, or nothing if its variance ignores them.
std::vector<double> means_to_hold(Family family, std::vector<double> means) {
  if (kind_of(family).at_normal == nullptr) return {};
  const double most = kind_of(family).outcomes == Outcomes::binary ? 1 - 1e-10 : HUGE_VAL;
  for (double& mean : means) mean = std::clamp(mean, 1e-100, most);
  return means;
}

/// A fit leans towards each subject, and so shrinks its residuals. Those about the coefficients
/// β − d_i, where d_i is the subject's influence, are (I − H_i)⁻¹ r_i for a linear fit: the ones
/// from which the corrected sandwich is made. The plain sandwich is made from r_i.
FittedErrors flipped_residuals(const Panel& panel, const DataFit& result) {
  const LinkKind& link = link_of_fit(panel, result);
  const std::vector<Coefficient>& terms = result.fit.coefficients;
  const std::vector<std::vector<double>>& influence = result.details.influence;
  std::vector<double> about = result.fitted;
  const bool is_corrected = covariance_of(result.options) != Covariance::sandwich;
  for (std::size_t i = 0; is_corrected && i < influence.size(); ++i) {
    for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
      double lean = 0;
      for (std::size_t k = 0; k < influence[i].size(); ++k) {
        lean += influence[i][k] * panel.column(terms[k].term)[row];
      }
      const double moved = link.mean(link.predictor(about[row]) - lean);
      if (std::isfinite(moved)) about[row] = moved;
    }
  }
  FittedErrors errors =
      holding(panel, result, about, "flipped}   # each subject's own, with a random sign");
  errors.fitted = means_to_hold(panel.family, result.fitted);
  errors.source = FittedErrors::Source::flipped_residuals;
  return errors;
}

/// The rows that count for nothing in the fit, and whose covariates are far out.
std::vector<std::size_t> rows_set_aside(const DataFit& result) {
  const std::vector<double>& leverage = result.details.leverage_weight;
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < leverage.size(); ++row) {
    if (leverage[row] < 1 && result.weight(row) == 0) rows.push_back(row);
  }
  return rows;
}

/// Residuals that keep their signs also keep whatever a dropped term would explain. So they are
/// taken about a fit of all terms, where the data allow one, and a dropped term is then truly null.
FittedErrors kept_residuals(const Dataset& data, const DataFit& result) {
  constexpr std::size_t least_rows_per_term = 10;
  const Panel& panel = data.panel;
  std::vector<double> about = result.fitted;
  if (result.follows_selection && panel.rows() >= least_rows_per_term * panel.terms.size()) {
    DataFit full = fit_dataset(data, without_selection(result.options));
    if (full.converged()) about = std::move(full.fitted);
  }
  FittedErrors errors = holding(panel, result, about, "kept}   # each subject's own, as they are");
  errors.fitted = means_to_hold(panel.family, about);
  errors.source = FittedErrors::Source::kept_residuals;
  return errors;
}

}  // namespace

// Flipped residuals make the stated truth exact and keep all of the dependence, but only a
// continuous response can always be mirrored about its mean. For the other families their own law
// comes first, since it is exact too and holds no residuals. Kept residuals suit any response, but
// make the truth that of this estimator alone.
std::vector<std::function<FittedErrors()>> ways_to_vary(const Dataset& data, const DataFit& result,
                                                        bool may_hold_residuals) {
  const Panel& panel = data.panel;
  const Outcomes outcomes = kind_of(panel.family).outcomes;
  const bool has_sizes = !panel.weight.empty() || !panel.trials.empty();
  if (has_sizes && !may_hold_residuals) {
    throw InputError("--no-residuals: data with weights or totals are mimicked by their residuals");
  }
  std::vector<std::function<FittedErrors()>> ways;
  if (!has_sizes && (outcomes != Outcomes::real || !may_hold_residuals)) {
    for (const ResidualCorrelation& correlation : residual_correlations(panel, result.details)) {
      ways.emplace_back([&, correlation] { return from_law(panel, result, correlation); });
    }
  }
  if (!may_hold_residuals) return ways;
  if (outcomes != Outcomes::binary || !panel.trials.empty()) {
    ways.emplace_back([&] { return flipped_residuals(panel, result); });
    // Other signs may bring such rows back into a fit, with information that the data's lacks.
    if (!rows_set_aside(result).empty()) {
      ways.emplace_back([&] {
        FittedErrors errors = flipped_residuals(panel, result);
        errors.left_out = rows_set_aside(result);
        return errors;
      });
    }
  }
  ways.emplace_back([&] { return kept_residuals(data, result); });
  return ways;
}

std::string gross_errors(Family family, const DataFit& result) {
  const Outcomes outcomes = kind_of(family).outcomes;
  return "{target: response, fraction: 5%, " +
         (outcomes == Outcomes::binary ? "flip: true"
          : outcomes != Outcomes::real ? "multiply: 10"
                                       : fmt::format("add: {{law: normal, sd: {:.3g}}}",
                                                     10 * std::sqrt(result.details.scale))) +
         "}";
}

}  // namespace geesim
