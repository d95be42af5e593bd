#include "metrics/estimand.hpp"

#include <algorithm>
#include <cmath>

#include "metrics/truth.hpp"

namespace geesim {
namespace {

TermFit term_in(const Fit& fit, std::size_t term, double truth) {
  Coefficient fitted = coefficient_of(fit, term);
  if (!fit.debiased.empty()) {
    const bool selected = fitted.selected;
    fitted = coefficient_among(fit.debiased, term);
    fitted.selected = selected;
  }
  return {fitted, truth};
}

const TestAnswer* answer_to(const StudyTest& test, const Record& record) {
  const auto found = std::ranges::find(record.answers, test.key, &TestAnswer::key);
  return found == record.answers.end() ? nullptr : &*found;
}

// A contrast of several terms takes its standard error from the stored answer alone. Without one,
// the fits that dropped all its terms but one could still give theirs, but they are no fair sample.
TermFit test_in(const Record& record, const StudyTest& test) {
  Coefficient whole{.estimate = test.constant, .selected = false};
  bool dropped = true;
  for (const auto& [term, weight] : test.weights) {
    const TermFit part = term_in(record.fit, term, not_available);
    whole.estimate += weight * part.estimate;
    whole.se = std::abs(weight) * part.se;
    whole.df = part.df;
    whole.selected |= part.selected();
    dropped &= part.dropped;
  }
  TestAnswer answer;
  if (test.needs_answer()) {
    const TestAnswer* stored = answer_to(test, record);
    if (stored != nullptr) answer = *stored;
    whole.se = answer.se;
    whole.df = answer.df;
    dropped &= stored != nullptr;
  }
  if (test.joint) whole.estimate = not_available;
  TermFit fit(whole, test.truth, dropped);
  fit.test = &test;
  fit.joint_p_value = answer.p_value;
  return fit;
}

}  // namespace

Estimand::Estimand(const CellOutline& cell, std::size_t position)
    : name(cell.terms.at(position)), truth(cell.coefficients.at(position)), term(position) {}

Estimand::Estimand(const StudyTest& asked)
    : name(asked.name), truth(asked.truth), level(asked.level), side(asked.side), test(&asked) {}

bool Estimand::is_null() const {
  if (side == Side::two_sided) return truth == 0;
  return side == Side::greater ? truth <= 0 : truth >= 0;
}

TermFit Estimand::in(const Record& record) const {
  return is_test() ? test_in(record, *test) : term_in(record.fit, term, truth);
}

std::vector<Estimand> estimands(const CellOutline& cell) {
  std::vector<Estimand> all;
  for (const std::size_t term : measured_terms(cell)) all.emplace_back(cell, term);
  for (const StudyTest& test : cell.tests) all.emplace_back(test);
  return all;
}

std::optional<Estimand> find_estimand(const CellOutline& cell, std::string_view name) {
  if (const auto test = std::ranges::find(cell.tests, name, &StudyTest::name);
      test != cell.tests.end()) {
    return Estimand(*test);
  }
  const auto term = std::ranges::find(cell.terms, name);
  if (term == cell.terms.end()) return std::nullopt;
  return Estimand(cell, term - cell.terms.begin());
}

std::vector<std::string> estimand_names(const CellOutline& cell) {
  std::vector<std::string> names = cell.terms;
  for (const StudyTest& test : cell.tests) names.push_back(test.name);
  return names;
}

bool lacks_an_answer(const CellOutline& cell, const Record& record) {
  return record.fit.status == FitStatus::converged &&
         std::ranges::any_of(cell.tests, [&](const StudyTest& test) {
           return test.needs_answer() && answer_to(test, record) == nullptr;
         });
}

}  // namespace geesim
