#pragma once

#include <memory>
#include <optional>
#include <span>

#include "families/family.hpp"
#include "scenarios/design/description.hpp"
#include "scenarios/design/resample.hpp"

namespace geesim {

/// Errors that are the residuals of real data. A resampled subject brings its own, so they keep all
/// of their spread and dependence, and their ties to its times and covariates.
class HeldResiduals {
 public:
  /// The key `residuals` of `errors`.
  static yaml::Key key();
  /// Nothing if the design does not use them. `source` may be null. Throws an InputError.
  static std::optional<HeldResiduals> read(const yaml::Setting& design,
                                           std::shared_ptr<const ResampledData> source,
                                           Family family, DesignDescription& description);

  [[nodiscard]] const char* words() const {
    return flipped_ ? "the residuals of each resampled subject, with a random sign"
                    : "the residuals of each resampled subject";
  }

  /// Sets each row's response to its residual, with the sign that its subject has drawn.
  void draw(const Streams& streams, Panel& panel) const;

  /// Turns those into responses with these means, for a family whose variance follows its mean.
  void carry_to(std::span<const double> means, const Streams& streams, Panel& panel) const;

 private:
  [[nodiscard]] std::vector<double> column(ResampledData::Role role, const Streams& streams,
                                           const Panel& panel) const;

  std::shared_ptr<const ResampledData> source_;
  bool flipped_ = true;
};

}  // namespace geesim
