#include "scenarios/design/error_correlation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "scenarios/design/shared_effects.hpp"
#include "scenarios/laws/law.hpp"
#include "scenarios/limits.hpp"
#include "scenarios/long_loops.hpp"

namespace geesim {
namespace {

using namespace yaml;

constexpr std::string_view correlation_path = "design.errors.correlation";

/// Each pair of rows of a cluster up to this size has its own latent correlation. Studies keep
/// their data only while it stays as it is.
constexpr std::size_t most_solved_in_pairs = 100;

bool all_equal(std::span<const double> values) {
  return std::equal(values.begin() + 1, values.end(), values.begin());
}

}  // namespace

std::vector<Key> ErrorCorrelation::keys() {
  return {
      optional_key("correlation", Dependence::shape_within(),
                   "The true correlation within a subject", "independence"),
      optional_key("lag", either_shape({number_shape(positive), choice_shape({"visit", "time"})}),
                   "What counts as a lag of 1: a visit, a unit of time, or this much time",
                   "visit"),
      optional_key("correlation_scale", choice_shape({"latent", "response"}),
                   "Whether the correlation is that of the normals from which counts and binary or "
                   "gamma responses are made, or that of the responses",
                   "latent"),
  };
}

ErrorCorrelation::ErrorCorrelation(const Setting& errors, const Schedule& schedule, Family family,
                                   double dispersion)
    : family_(family), dispersion_(dispersion) {
  if (!errors.given) return;
  const Setting& correlation = errors["correlation"];
  place_ = correlation.place;
  read_lag(errors["lag"], correlation, schedule);
  if (errors["correlation_scale"].is_default) return;
  if (kind_of(family).at_normal == nullptr && errors.text != "normal") {
    errors["correlation_scale"].refuse("goes with counts and with binary or gamma responses");
  }
  of_responses_ =
      kind_of(family).at_normal != nullptr && dependence_.kind() != Dependence::Kind::independence;
}

void ErrorCorrelation::read_lag(const Setting& lag, const Setting& correlation,
                                const Schedule& schedule) {
  const std::string form = correlation.is_map() ? correlation.first_given().key : "";
  if (!lag.is_default && schedule.visits.periods().count == 0 &&
      (form == "matrix" || form == "m_dependent")) {
    if (lag.text != "time") lag.refuse("can be a number only under ar1");
    grid_ = schedule.times();
    if (grid_.empty()) lag.refuse("under " + form + ", 'time' needs times that are not random");
  }
  dependence_ = grid_.empty() ? Dependence(correlation, schedule.visits, false)
                              : Dependence(correlation, grid_.size(), "distinct time");
  if (lag.is_default || dependence_.kind() != Dependence::Kind::ar1) return;
  if (dependence_.between(1, 0) < 0) lag.refuse("must be 'visit' for an ar1 below 0");
  unit_ = lag.text == "time" ? 1 : lag.number;
}

std::string ErrorCorrelation::words() const {
  return dependence_.words() + (unit_ > 0        ? " over a time of " + canonical_number(unit_)
                                : !grid_.empty() ? " over the distinct times"
                                                 : "");
}

void ErrorCorrelation::identify(DesignDescription& description) const {
  description.identify("errors.correlation", dependence_.identity());
  if (unit_ > 0) description.identify("errors.lag", canonical_number(unit_));
  if (!grid_.empty()) description.identify("errors.lag", "time");
  if (of_responses_) description.identify("errors.correlation_scale", "response");
  description.stored_values += dependence_.stored_values();
}

double ErrorCorrelation::between(std::span<const double> times, std::size_t j,
                                 std::size_t k) const {
  if (dependence_.kind() == Dependence::Kind::nested)
    return dependence_.nested().between(j, k, times.size());
  if (unit_ > 0) return std::pow(dependence_.between(1, 0), (times[j] - times[k]) / unit_);
  const auto position = [&](std::size_t visit) -> std::size_t {
    return grid_.empty() ? visit : std::ranges::lower_bound(grid_, times[visit]) - grid_.begin();
  };
  return dependence_.between(position(j), position(k));
}

double ErrorCorrelation::latent_for(LatentCorrelation& solver, double one_mean, double other_mean,
                                    double target) const {
  if (!of_responses_) return target;
  const LatentCorrelation::Solution solution = solver.solve(one_mean, other_mean, target);
  if (solution.found) return solution.latent;
  place_.refuse(correlation_path,
                fmt::format("two {} responses with the means {:.3g} and {:.3g} can be drawn with a "
                            "correlation of at {} {:.3g}, not {:.3g}; weaken it, narrow the means "
                            "within a subject, or use 'correlation_scale: latent'",
                            kind_of(family_).name, one_mean, other_mean,
                            target > 0 ? "most" : "least", solution.reached, target));
}

bool ErrorCorrelation::correlate_cluster(std::span<const double> mean, LatentCorrelation& solver,
                                         Random& random, std::span<double> z) const {
  const NestedCorrelation& target = dependence_.nested();
  const bool is_nested = dependence_.kind() == Dependence::Kind::nested;
  if (!is_nested && dependence_.kind() != Dependence::Kind::exchangeable) return false;
  if (!is_nested && target.period > 0 && z.size() > 1 && all_equal(mean)) {
    correlate_exchangeable(latent_for(solver, mean[0], mean[0], target.period), z, 1);
    return true;
  }
  const bool is_large = z.size() > most_solved_in_pairs;
  const bool is_binary = kind_of(family_).outcomes == Outcomes::binary;
  if (is_binary && (is_large || is_nested) && share_risks(target, mean, random, z)) return true;
  if (is_large && share_normals(target, mean, solver, random, z)) return true;
  if (z.size() <= limits::visits) return false;

  const auto [least, most] = std::ranges::minmax(mean);
  if (!is_nested) latent_for(solver, least, most, target.period);  // Names a bound that is passed.
  place_.refuse(
      correlation_path,
      fmt::format("effects that a cluster's members share cannot give it to responses "
                  "with means from {:.3g} to {:.3g}, and {} rows pass the limit of {} for "
                  "any other way; narrow the means, or use 'correlation_scale: latent'",
                  least, most, z.size(), limits::visits));
}

// Cholesky's method, row by row, and then z = L z from the last visit back.
void ErrorCorrelation::correlate_subject(std::span<const double> times,
                                         std::span<const double> mean, LatentCorrelation& solver,
                                         std::vector<double>& factor, std::span<double> z) const {
  const std::size_t m = z.size();
  factor.resize(m * m);
  for (std::size_t j = 0; j < m; ++j) {
    if (of_responses_ || j > most_solved_in_pairs) check_interruption();
    double* row = &factor[j * m];
    for (std::size_t k = 0; k < j; ++k) {
      const double* above = &factor[k * m];
      const double r = latent_for(solver, mean[k], mean[j], between(times, j, k));
      row[k] = (r - std::inner_product(row, row + k, above, 0.0)) / above[k];
    }
    const double pivot = 1 - std::inner_product(row, row + j, row, 0.0);
    if (!(pivot > 0)) {
      const auto [least, most] = std::ranges::minmax(mean.first(j + 1));
      place_.refuse(correlation_path,
                    fmt::format("no latent normals give it to all of {} responses with means from "
                                "{:.3g} to {:.3g}; weaken it, narrow the means within a subject, "
                                "or use 'correlation_scale: latent'",
                                j + 1, least, most));
    }
    row[j] = std::sqrt(pivot);
  }
  for (std::size_t j = m; j-- > 0;) {
    z[j] = std::inner_product(z.data(), z.data() + j + 1, &factor[j * m], 0.0);
  }
}

void ErrorCorrelation::correlate(const Panel& panel, std::span<const double> mean, Random& random,
                                 std::span<double> z) const {
  if (!of_responses_ && unit_ == 0 && grid_.empty()) {
    return dependence_.correlate_within(panel.first_row, z);
  }
  LatentCorrelation solver(kind_of(family_), dispersion_);
  std::vector<double> factor;
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    const std::size_t first = panel.first_row[i];
    const std::size_t size = panel.first_row[i + 1] - first;
    const std::span<const double> times = std::span(panel.time).subspan(first, size);
    const std::span<const double> means = mean.subspan(first, size);
    check_interruption();
    const std::span<double> x = z.subspan(first, size);
    // Long series and large clusters have short cuts, in time proportional to their size.
    if (unit_ > 0 && !of_responses_) {
      for (std::size_t j = 1; j < size; ++j) {
        const double r = between(times, j, j - 1);
        x[j] = r * x[j - 1] + std::sqrt(1 - r * r) * x[j];
      }
    } else if (!correlate_cluster(means, solver, random, x)) {
      correlate_subject(times, means, solver, factor, x);
    }
  }
}

}  // namespace geesim
