#include "estimators/methods/conclusion.hpp"
#include "estimators/methods/methods.hpp"
#include "estimators/methods/retries.hpp"
#include "estimators/options.hpp"
#include "estimators/workspace.hpp"
#include "geesim/error.hpp"

namespace geesim {
namespace {

enum class Support { all_terms, true_terms };

class PlainGee final : public Estimator {
 public:
  PlainGee(Support support, EstimatorOptions options)
      : support_(support), options_(std::move(options)) {}

  Fit fit(const Problem& problem) override {
    return fit_with_retries(problem, Caution::held_correlation,
                            [&](Caution caution) { return attempt(problem, caution); });
  }

 private:
  Attempt attempt(const Problem& problem, Caution caution) {
    Workspace& workspace = problem.workspace;
    Model model = fit_independence(workspace.data(), terms(problem), workspace.solver);
    if (!model.converged()) return failed_fit(model, "the fit under independence");
    const Vector start = model.among_all(problem.panel.terms.size());

    workspace.solver.bind(workspace.data(), specification_of(options_, caution),
                          unit_free_tolerance, problem.details);
    workspace.solver.solve(model);
    return conclude(workspace, model, start, covariance_of(options_));
  }

  [[nodiscard]] Terms terms(const Problem& problem) const {
    Terms terms = problem.workspace.data().all_terms();
    if (support_ == Support::all_terms) return terms;
    if (problem.true_coefficients.size() != terms.size()) {
      throw InputError("the oracle needs the true coefficients, which only a simulation has");
    }
    const std::vector<bool> exempt = exempt_terms(problem.panel, options_);
    std::erase_if(terms,
                  [&](int term) { return problem.true_coefficients[term] == 0 && !exempt[term]; });
    return terms;
  }

  Support support_;
  EstimatorOptions options_;
};

}  // namespace

std::unique_ptr<Estimator> make_gee(const EstimatorOptions& options) {
  return std::make_unique<PlainGee>(Support::all_terms, options);
}

std::unique_ptr<Estimator> make_oracle(const EstimatorOptions& options) {
  return std::make_unique<PlainGee>(Support::true_terms, options);
}

}  // namespace geesim
