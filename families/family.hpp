#pragma once

#include <optional>
#include <vector>

#include "families/links/link.hpp"

namespace geesim {

/// The values that a response can take. They decide how it is checked, contaminated and scored.
enum class Outcomes { real, positive, counts, binary };

/// Points that stand for a law, with masses in any unit.
struct LawPoints {
  std::vector<double> value;
  std::vector<double> mass;
  std::vector<double> likelihood_score;  ///< ∂ log mass / ∂ mean, up to a constant.
};

struct FamilyKind {
  Family id;
  std::string_view name;
  std::string_view help;
  Outcomes outcomes;
  std::span<const Link> links;  ///< Those that make sense, the usual one first.
  /// v(μ) for many rows. The response's variance is φ v(μ).
  void (*variance)(std::span<const double> mean, std::span<double> out);
  double (*deviance)(double response, double mean);

  /// The response at the quantile Φ(z) of its law. Null if a design adds errors to the mean.
  double (*at_normal)(double z, double mean, double dispersion) = nullptr;
  /// For positive outcomes and counts: adds the points of the law of y μ / v(μ), which has this
  /// mean, and this ratio of variance to mean.
  void (*tabulate)(double mean, double dispersion, LawPoints& points) = nullptr;

  [[nodiscard]] bool discrete() const {
    return outcomes == Outcomes::counts || outcomes == Outcomes::binary;
  }
  [[nodiscard]] MeanRange means() const;
  /// "is not a count, as a poisson response must be"; empty if the family can have the value.
  [[nodiscard]] std::string objection_to(double response) const;
  /// Likewise for a link.
  [[nodiscard]] std::string objection_to(Link link) const;
};

Kinds<FamilyKind> family_kinds();

inline const FamilyKind& kind_of(Family id) { return kind_with(family_kinds(), id); }

inline const LinkKind& link_of(Family family, std::optional<Link> link) {
  return kind_of(link.value_or(kind_of(family).links.front()));
}
inline const LinkKind& link_of(const Panel& panel) { return link_of(panel.family, panel.link); }

}  // namespace geesim
