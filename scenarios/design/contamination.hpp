#pragma once

#include <cstddef>
#include <vector>

#include "families/family.hpp"
#include "scenarios/design/covariates.hpp"
#include "scenarios/design/description.hpp"
#include "scenarios/laws/law.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

/// Outliers in a share of the rows or of the subjects.
struct Contamination {
  enum class Action { add, replace, multiply, flip };
  enum class Stage { before_response, after_response };

  /// Which rows it strikes. Entries with equal choices strike the same rows.
  struct Choice {
    double fraction = 0;
    bool whole_subjects = false;
    std::size_t stream = 0;
  };

  std::size_t position = 0;  ///< Among the design's entries, from 1.
  Choice choice;
  bool response = false;
  std::vector<ColumnRange> columns;
  Stage stage = Stage::after_response;  ///< Of the columns.
  Action action = Action::add;
  Law law;
  yaml::Place place;

  static yaml::Key key();
  /// Leaves out entries that strike no row.
  static std::vector<Contamination> read(const yaml::Setting& setting, const Covariates& covariates,
                                         Family family, DesignDescription& description);

  /// Makes the changes that belong to this stage.
  void apply(Stage now, const Streams& streams, Sample& sample) const;
};

}  // namespace geesim
