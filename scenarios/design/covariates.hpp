#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "scenarios/design/column_range.hpp"
#include "scenarios/design/dependence.hpp"
#include "scenarios/design/description.hpp"
#include "scenarios/design/resample.hpp"
#include "scenarios/laws/law.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// The columns x1 to xp. Those of a resampled file come first. The others start as standard
/// normals, are correlated with each other and then over time, and last take on their laws.
struct Covariates {
  struct Group {
    std::vector<ColumnRange> columns;
    Law law;
    Dependence over_time;
  };

  std::size_t count = 0;
  std::shared_ptr<const ResampledData> resampled;
  std::size_t resampled_count = 0;
  Dependence between;
  std::vector<Group> groups;

  static yaml::Shape shape();
  static Covariates read(const yaml::Setting& setting, std::size_t p, std::size_t most_visits,
                         DataFiles& files, DesignDescription& description);

  void draw(const Streams& streams, Sample& sample) const;
};

/// The columns x1 to xp of a generated panel: all but the intercept.
inline std::span<double> covariates_of(Panel& panel) {
  return std::span(panel.design).subspan(panel.terms[0].intercept ? panel.rows() : 0);
}

/// Draws a law's mixing variable into the sample's scratch: one for each row, or for each subject.
void draw_mixing(const Law& law, bool per_subject, Random& random, Sample& sample);

}  // namespace geesim
