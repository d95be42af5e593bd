#pragma once

#include <optional>
#include <vector>

#include "families/family.hpp"
#include "scenarios/design/description.hpp"
#include "scenarios/design/error_correlation.hpp"
#include "scenarios/design/held_residuals.hpp"
#include "scenarios/design/random_effects.hpp"
#include "scenarios/laws/law.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// How the response varies about its mean. Each subject has correlated standard normals z. A
/// continuous response adds errors made from them; any other is the quantile of
/// its law at Φ(z), so its mean is exact and its correlation is somewhat below that of z.
/// Random effects come first, and move the mean about which all this happens.
struct Response {
  Family family = Family::gaussian;
  std::optional<Link> link;  ///< Unset if it is the usual one.
  ErrorCorrelation correlation;
  RandomEffects effects;
  std::optional<HeldResiduals> held;  ///< In place of the normals and their law.
  Law law;
  bool mixing_per_subject = true;
  std::optional<Expression> variance;  ///< Multiplies the errors' variance.
  yaml::Place variance_place;
  double dispersion = 1;
  yaml::Place coefficients_place;

  /// The keys family, link, errors, dispersion and random_effects.
  static std::vector<yaml::Key> keys();
  static Response read(const yaml::Setting& design, const Variables& variables,
                       const Schedule& schedule, const MeanModel& model,
                       DesignDescription& description);

  /// Throws an InputError unless the family can have each of these means.
  void check_means(std::span<const double> means) const;

  /// Throws an InputError where the variance is negative or the response overflows.
  void draw(const Streams& streams, Sample& sample) const;

  /// The two halves of `draw`. The first leaves errors or latent normals in the response, and reads
  /// the means only if the correlation is that of the responses.
  void draw_errors(const Streams& streams, Sample& sample) const;
  void add_means(const Streams& streams, Sample& sample) const;
};

}  // namespace geesim
