// The baselines that choose nothing.

#include "estimators/selectors/selector.hpp"
#include "geesim/error.hpp"

namespace geesim {
namespace {

Solution fit_first_terms(Fitting& fitting) {
  return fitting.fit(fitting.from_start(fitting.recipe.selector->first_terms(fitting)));
}

Terms terms_of_truth(const Fitting& fitting) {
  const std::span<const double> truth = fitting.problem.true_coefficients;
  Terms terms = fitting.data.all_terms();
  if (truth.size() != terms.size())
    throw InputError("the oracle needs the true coefficients, which only a simulation has");
  std::erase_if(terms, [&](int term) { return truth[term] == 0 && !fitting.exempt[term]; });
  return terms;
}

}  // namespace

const SelectorKind every_term{.select = fit_first_terms, .first_terms = [](const Fitting& fitting) {
                                return fitting.data.all_terms();
                              }};

const SelectorKind true_terms{.select = fit_first_terms, .first_terms = terms_of_truth};

}  // namespace geesim
