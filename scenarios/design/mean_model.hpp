#pragma once

#include <optional>
#include <vector>

#include "scenarios/design/description.hpp"
#include "scenarios/laws/law.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// The true mean: g(intercept + Xβ + offset).
struct MeanModel {
  std::vector<Term> terms;
  std::vector<double> coefficients;  ///< One for each term.
  std::optional<Law> offset;

  /// The keys intercept, coefficients and offset.
  static std::vector<yaml::Key> keys();
  static MeanModel read(const yaml::Setting& design, std::size_t p, DesignDescription& description);

  void draw_offset(const Streams& streams, Panel& panel) const;

  /// Sets the sample's true mean from its covariates as they stand.
  void evaluate(Sample& sample) const;
};

}  // namespace geesim
