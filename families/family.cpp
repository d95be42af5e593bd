#include "families/family.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace geesim {

extern const FamilyKind gaussian_family, poisson_family, binomial_family, gamma_family;

Kinds<FamilyKind> family_kinds() {
  static constexpr const FamilyKind* all[] = {&gaussian_family, &poisson_family, &binomial_family,
                                              &gamma_family};
  return all;
}

MeanRange FamilyKind::means() const {
  if (outcomes == Outcomes::real) return {};
  return outcomes == Outcomes::binary ? MeanRange{0, 1} : MeanRange{.low = 0};
}

std::string FamilyKind::objection_to(double response) const {
  const char* rule = nullptr;
  if (outcomes == Outcomes::positive && !(response > 0)) rule = "above 0";
  if (outcomes == Outcomes::counts && (response < 0 || response != std::floor(response)))
    rule = "a count";
  if (outcomes == Outcomes::binary && response != 0 && response != 1) rule = "0 or 1";
  return rule == nullptr ? "" : fmt::format("is not {}, as a {} response must be", rule, name);
}

std::string FamilyKind::objection_to(Link link) const {
  if (std::find(links.begin(), links.end(), link) != links.end()) return {};
  std::vector<std::string> names;
  for (const Link allowed : links) names.emplace_back(kind_of(allowed).name);
  return fmt::format("the {} family has no {} link; its links are {}", name, kind_of(link).name,
                     join(names, ", "));
}

}  // namespace geesim
