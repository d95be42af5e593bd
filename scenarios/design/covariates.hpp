#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "scenarios/design/categories.hpp"
#include "scenarios/design/column_range.hpp"
#include "scenarios/design/dependence.hpp"
#include "scenarios/design/description.hpp"
#include "scenarios/design/resample.hpp"
#include "scenarios/design/sequences.hpp"
#include "scenarios/laws/law.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// The columns x1 to xp, and then those with names. Some may be copied from a file. The others
/// start as standard normals, are correlated with each other and then over time, and last take on
/// their laws.
struct Covariates {
  struct Group {
    std::vector<ColumnRange> columns;
    Law law;
    Dependence over_time;
    Categories categories;
    Sequences sequences;
    std::string law_path;  ///< Of the setting that states the law. Empty for levels and sequences.
  };

  std::size_t count = 0;         ///< p.
  std::vector<Covariate> named;  ///< Those that are `correlated`, the others, and a file's.
  std::shared_ptr<const ResampledData> resampled;
  ColumnRange copied;      ///< From that file.
  ColumnRange correlated;  ///< By `between`.
  Dependence between;
  std::vector<Group> groups;  ///< Of the correlated columns.
  std::vector<Group> apart;   ///< One for each named column that has a random stream of its own.

  static yaml::Shape shape();
  /// `resampled` may be null.
  static Covariates read(const yaml::Setting& design, std::size_t p, const Visits& visits,
                         std::shared_ptr<const ResampledData> resampled,
                         DesignDescription& description);

  [[nodiscard]] std::size_t size() const { return count + named.size(); }
  /// The position of a named column, in any letter case.
  [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const;
  /// Of some of x1 to xp, or of one named column.
  [[nodiscard]] std::string name_of(ColumnRange range) const;
  /// 0 for a number.
  [[nodiscard]] std::size_t levels_of(std::size_t column) const;
  /// Every column, as a formula knows it.
  [[nodiscard]] std::vector<Covariate> declared() const;

  /// The columns that have their law from the setting at this path.
  [[nodiscard]] std::vector<ColumnRange> with_law_of(const std::string& path) const;

  void draw(const Streams& streams, Sample& sample) const;
};

/// The covariates' columns: the sample's own, or else all the panel's terms but the intercept.
inline auto covariates_of(auto& sample) {
  if (!sample.covariates.empty()) return std::span(sample.covariates);
  auto& panel = sample.panel;
  return std::span(panel.design).subspan(panel.terms[0].intercept ? panel.rows() : 0);
}

/// Draws a law's mixing variable into the sample's scratch: one for each row, or for each subject.
void draw_mixing(const Law& law, bool per_subject, Random& random, Sample& sample);

}  // namespace geesim
