#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "inference/contrast.hpp"
#include "inference/data_fit.hpp"

namespace geesim {

/// What a user asks of a fit of their data, beside its coefficients.
class Questions {
 public:
  /// Each reads "NAME: TEXT", or the text alone. They throw an InputError.
  void add_contrast(std::string_view text, const Dataset& data);
  void add_joint(std::string_view text, const Dataset& data);

  /// Adds to the result's contrasts and tests.
  void answer(const Panel& panel, DataFit& result) const;

  double size = usual_size;  ///< Of the contrasts' tests, as is the side.
  Side side = Side::two_sided;

 private:
  struct NamedContrast {
    std::string name;
    std::string text;
    Contrast contrast;
  };

  std::vector<NamedContrast> contrasts_;
  std::vector<JointHypothesis> hypotheses_;
};

}  // namespace geesim
