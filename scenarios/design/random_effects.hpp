#pragma once

#include <cstddef>
#include <vector>

#include "scenarios/design/mean_model.hpp"

namespace geesim {

/// Normal effects b of each subject on the linear predictor. The stated model stays the marginal
/// one: a row's predictor is replaced by the η for which E h(η + zᵀb) is the stated mean, as in the
/// marginalised models of Heagerty (1999).
class RandomEffects {
 public:
  static yaml::Key key();

  RandomEffects() = default;
  /// Throws an InputError.
  RandomEffects(const yaml::Setting& setting, const MeanModel& model, Family family,
                const LinkKind& link, DesignDescription& description);

  [[nodiscard]] bool empty() const { return effects_.empty(); }

  /// Turns each row's marginal mean into its mean given its subject's effects.
  void apply(const Streams& streams, const Panel& panel, std::span<double> mean) const;

 private:
  struct Effect {
    enum class On { intercept, time, term };
    On on = On::term;
    std::size_t term = 0;
    double sd = 0;
  };

  std::vector<Effect> effects_;
  double correlation_ = 0;  ///< Of every pair of effects.
  yaml::Place place_;
};

/// The η for which the mean of h(η + sd · z) over a standard normal z is `mean`.
double conditional_predictor(const LinkKind& link, double mean, double sd);

}  // namespace geesim
