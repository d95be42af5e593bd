#include "metrics/truth.hpp"

#include <string_view>
#include <unordered_set>

namespace geesim {

std::vector<std::size_t> measured_terms(const CellOutline& cell) {
  const std::unordered_set<std::string_view> reported(cell.reported.begin(), cell.reported.end());
  std::vector<std::size_t> terms;
  for (std::size_t j = 0; j < cell.terms.size(); ++j) {
    if (cell.coefficients[j] != 0 || reported.contains(cell.terms[j])) terms.push_back(j);
  }
  return terms;
}

Truth::Truth(const CellOutline& cell) : coefficients_(cell.coefficients) {
  for (std::size_t j = 0; j < coefficients_.size(); ++j) {
    if (coefficients_[j] != 0) support_.push_back(j);
    if (cell.terms[j] == "intercept") intercept_ = j;
    if (coefficients_[j] == 0 && j != intercept_) ++zeros_;
  }
}

Outcome Truth::score(const Record& record) const {
  Outcome outcome{.replicate = record.replicate};
  if (record.knows_safeguards) outcome.safeguarded = record.fit.safeguards.empty() ? 0 : 1;
  if (record.fit.status != FitStatus::converged) return outcome;
  outcome.converged = true;
  outcome.mspe = record.mspe;
  outcome.squared_error = 0;
  for (const std::size_t j : support_) {
    const Coefficient fitted = coefficient_of(record.fit, j);
    const double error = fitted.estimate - coefficients_[j];
    outcome.squared_error += error * error;
    if (j != intercept_) ++(fitted.selected ? outcome.right_selections : outcome.wrong_zeros);
  }
  for (const Coefficient& fitted : record.fit.coefficients) {
    if (coefficients_.at(fitted.term) != 0) continue;
    outcome.squared_error += fitted.estimate * fitted.estimate;
    if (fitted.selected && fitted.term != intercept_) ++outcome.wrong_selections;
  }
  outcome.right_zeros = zeros_ - outcome.wrong_selections;
  return outcome;
}

}  // namespace geesim
