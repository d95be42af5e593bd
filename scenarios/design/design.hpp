#pragma once

#include <cstdint>
#include <vector>

#include "scenarios/design/contamination.hpp"
#include "scenarios/design/covariates.hpp"
#include "scenarios/design/mean_model.hpp"
#include "scenarios/design/response.hpp"
#include "scenarios/design/schedule.hpp"

namespace geesim {

/// All that decides the law of a cell's data.
struct Design {
  Schedule schedule;
  Covariates covariates;
  MeanModel mean;
  Response response;
  std::vector<Contamination> contamination;
  std::uint64_t key = 0;  ///< The digest of its identity.

  static const yaml::Shape& shape();
  /// Throws an InputError.
  static Design read(const yaml::Node& node, DataFiles& files, DesignDescription& description);

  /// n and p.
  [[nodiscard]] Variables variables() const;

  void draw(const Streams& streams, Sample& sample) const;
};

}  // namespace geesim
