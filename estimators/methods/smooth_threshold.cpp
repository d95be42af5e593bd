#include <fmt/core.h>

#include <algorithm>

#include "estimators/details.hpp"
#include "estimators/methods/methods.hpp"
#include "estimators/options.hpp"
#include "estimators/report.hpp"
#include "estimators/tuning/tuning.hpp"
#include "geesim/error.hpp"

namespace geesim {
namespace {

template <typename Value>
void note(const Problem& problem, fmt::format_string<Value&> text, Value value) {
  if (problem.details == nullptr) return;
  problem.details->notes.push_back(fmt::format(text, value));
}

class SmoothThresholdGee final : public Estimator {
 public:
  SmoothThresholdGee(const Score& score, EstimatorOptions options)
      : score_(score), options_(std::move(options)) {}

  Fit fit(const Problem& problem) override {
    Workspace& workspace = problem.workspace;
    const std::vector<bool> exempt = exempt_terms(problem.panel, options_);
    const Start& start = workspace.start(options_.start);
    if (start.status != FitStatus::converged)
      return failed_fit(start.status, problem.panel.family, "the start");
    if (problem.details != nullptr) describe_start(workspace.data(), start, *problem.details);

    const bool automatic = options_.tuning == Tuning::automatic;
    workspace.solver.bind(workspace.data(), specify(problem, start),
                          automatic ? unit_free_tolerance : paper_tolerance, problem.details);
    Search search{workspace, start, exempt, score_.constants, score_.usual_constant};
    if (options_.constant && score_.robust) {
      search.constants = {&*options_.constant, 1};
      search.usual_constant = *options_.constant;
    }
    const Model model = options_.lambda ? fit_at(search, *options_.lambda)
                        : automatic     ? tune_automatically(search)
                                        : tune_as_in_paper(search);
    return report(workspace, model, covariance_of(options_));
  }

 private:
  [[nodiscard]] Specification specify(const Problem& problem, const Start& start) const {
    Specification specification{&score_, options_.correlation, options_.lag, options_.scale};
    if (!score_.robust || options_.leverage == Leverage::off) return specification;

    const Leverages& leverages = problem.workspace.leverages();
    if (options_.leverage == Leverage::automatic && !leverages.single_out_few()) {
      note(problem,
           "leverage weights are off: their median would be {:.2g}, so most rows count as "
           "far out, as happens with skewed covariates",
           leverages.median_weight);
      return specification;
    }
    specification.leverage_weight = leverages.weight;

    // W cannot disarm a bad leverage point, whose covariates multiply its neighbours' scores. A
    // fixed λ keeps to the paper's equation unless there are more such rows than chance gives.
    const std::size_t bad = start.set_aside.size();
    const bool many = bad > 3 + problem.panel.rows() / 33;
    if (options_.tuning == Tuning::automatic && (many || !options_.lambda)) {
      specification.set_aside = start.set_aside;
      if (many)
        note(problem,
             "{} rows are set aside: their covariates are far out, and they disagree with the rest",
             bad);
    } else if (many) {
      note(problem, "{} rows look like bad leverage points, which only automatic tuning sets aside",
           bad);
    }
    return specification;
  }

  const Score& score_;
  EstimatorOptions options_;
};

}  // namespace

std::unique_ptr<Estimator> make_smooth_threshold_gee(const Score& score,
                                                     const EstimatorOptions& options) {
  return std::make_unique<SmoothThresholdGee>(score, options);
}

std::vector<bool> exempt_terms(const Panel& panel, const EstimatorOptions& options) {
  std::vector<bool> exempt(panel.terms.size());
  for (std::size_t j = 0; j < exempt.size(); ++j) exempt[j] = panel.terms[j].intercept;
  for (const std::string& name : options.keep) {
    const auto term = std::find_if(panel.terms.begin(), panel.terms.end(),
                                   [&](const Term& known) { return known.name == name; });
    if (term == panel.terms.end())
      throw InputError(fmt::format("keep: there is no term '{}'", name));
    exempt[term - panel.terms.begin()] = true;
  }
  return exempt;
}

}  // namespace geesim
