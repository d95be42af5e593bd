#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "scenarios/design/contamination.hpp"
#include "scenarios/design/covariates.hpp"
#include "scenarios/design/dependent_covariates.hpp"
#include "scenarios/design/generator.hpp"
#include "scenarios/design/mean_model.hpp"
#include "scenarios/design/response.hpp"
#include "scenarios/design/schedule.hpp"

namespace geesim {

/// All that decides the law of a cell's data.
struct Design {
  std::optional<Generator> generator;
  Schedule schedule;
  Covariates covariates;
  DependentCovariates dependent;
  MeanModel mean;
  Response response;
  std::vector<Contamination> contamination;
  std::uint64_t key = 0;  ///< The digest of its identity.

  static const yaml::Shape& shape();
  /// Throws an InputError.
  static Design read(const yaml::Node& node, DataFiles& files, DesignDescription& description);

  /// n and p.
  [[nodiscard]] Variables variables() const;

  /// The fewest subjects among whom every balanced covariate and all sequences are dealt out
  /// exactly.
  [[nodiscard]] std::size_t allocation_block() const;

  /// Runs a generator with a seed. It sets the sample's subjects, times, responses and covariates.
  using GeneratorRunner = std::function<void(std::uint64_t seed, Sample&)>;

  /// A design that has a generator needs `run`. Throws an InputError.
  void draw(const Streams& streams, Sample& sample, const GeneratorRunner& run = {}) const;

  /// Gives a drawn sample's panel its frame: every covariate, and the time as formulas know it.
  void fill_frame(Sample& sample) const;
};

}  // namespace geesim
