#include "scenarios/study/hypothesis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "metrics/fingerprint.hpp"

namespace geesim {
namespace {

/// Its value at the truth, where terms that cancel give exactly 0. Not available if it depends on
/// the means of a data set.
double true_value_of(const Contrast& contrast, std::span<const double> truth) {
  double sum = contrast.constant;
  double size = std::abs(sum);
  for (const auto& [term, weight, at_mean_of] : contrast.weights) {
    if (!at_mean_of.empty() && truth[term] != 0) return not_available;
    sum += weight * truth[term];
    size += std::abs(weight * truth[term]);
  }
  return std::abs(sum) <= 1e-13 * size ? 0 : sum;
}

/// Result files hold it, so it never changes.
std::uint64_t key_of(const Hypothesis& hypothesis) {
  Fingerprint print;
  print.add(hypothesis.joint ? "joint" : "contrast");
  for (const Contrast& row : hypothesis.contrasts.rows) {
    std::multiset<std::string> parts;
    for (const auto& [term, weight, at_mean_of] : row.weights) {
      parts.insert(fmt::format("{} {:.14e} {}", term, weight, fmt::join(at_mean_of, " ")));
    }
    print.add(
        fmt::format("{:.14e},{}", hypothesis.joint ? row.constant : 0, fmt::join(parts, ",")));
  }
  return print.value();
}

std::set<std::size_t> terms_in(const JointHypothesis& contrasts) {
  std::set<std::size_t> terms;
  for (const Contrast& row : contrasts.rows) {
    for (const Contrast::Weight& entry : row.weights) terms.insert(entry.term);
  }
  return terms;
}

}  // namespace

Hypothesis Hypothesis::read(StudyTest& test, std::span<const Term> terms,
                            std::span<const double> true_coefficients, const ModelMatrix* model) {
  Hypothesis hypothesis{.joint = test.joint};
  if (test.joint) {
    hypothesis.contrasts = read_joint(test.text, terms, model);
    for (const std::size_t term : terms_in(hypothesis.contrasts)) test.weights.push_back({term});
    const bool holds = std::ranges::all_of(hypothesis.contrasts.rows, [&](const Contrast& row) {
      return true_value_of(row, true_coefficients) == 0;
    });
    test.truth = holds ? 0 : not_available;
  } else {
    const Contrast& row = hypothesis.contrasts.rows.emplace_back(read_contrast(test.text, terms));
    for (const Contrast::Weight& entry : row.weights)
      test.weights.push_back({entry.term, entry.weight});
    test.constant = row.constant;
    test.truth = true_value_of(row, true_coefficients);
  }
  test.key = hypothesis.key = key_of(hypothesis);
  return hypothesis;
}

// Without a covariance, the fits that kept only one of the terms could still answer, but they are
// no fair sample of all fits.
TestAnswer Hypothesis::answer(const Fit& fit, const Panel& panel,
                              const EstimatorOptions& options) const {
  if (fit.covariance.empty() && terms_in(contrasts).size() > 1) return {key};
  if (joint) {
    const JointTest test = test_jointly(contrasts, fit, panel, options);
    return {key, test.statistic, not_available, test.denominator_df, test.p_value};
  }
  const Coefficient contrast = estimate_contrast(contrasts.rows[0], fit, panel, options);
  return {key, contrast.estimate - contrasts.rows[0].constant, contrast.se, contrast.df};
}

}  // namespace geesim
