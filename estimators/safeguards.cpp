#include "estimators/safeguards.hpp"

#include "support/text.hpp"

namespace geesim {

std::span<const std::string> safeguard_names() {
  static const std::string names[] = {
      "held_correlation",  "plain_start",  "credibility",  "correlation_bounds", "screened_start",
      "tied_start",        "zero_start",   "strict_start", "subject_scale",      "planned_values",
      "skewed_covariates", "few_subjects", "two_events"};
  return names;
}

Safeguards::Safeguards(std::span<const std::string> without) {
  for (const std::string& name : without) off_.set(choose(name, safeguard_names()));
}

Safeguards Safeguards::unused() const {
  Safeguards same = *this;
  same.acted_.reset();
  return same;
}

std::vector<std::string> Safeguards::acted() const {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < acted_.size(); ++k) {
    if (acted_[k]) names.push_back(safeguard_names()[k]);
  }
  return names;
}

}  // namespace geesim
