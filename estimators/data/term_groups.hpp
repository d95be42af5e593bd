#pragma once

#include <utility>
#include <vector>

#include "geesim/panel.hpp"
#include "numerics/buffers.hpp"

namespace geesim {

/// The union of rising terms.
Terms joined(const Terms& a, const Terms& b);

/// Which terms are selected together, and which groups need others. A group goes by its first
/// term, its leader.
class TermGroups {
 public:
  void find(const std::vector<Term>& terms);

  /// Adds to rising terms the rest of their groups, and the groups that those need.
  void complete(Terms& terms) const;

  /// Whether an interaction among the terms needs this group.
  [[nodiscard]] bool is_needed(int group, const Terms& terms) const;

  std::vector<int> leader;  ///< For each term.
  Terms structured;  ///< The terms that share a group, need one or are needed. Their coding is
                     ///< arbitrary.
  std::vector<bool> in_interaction;

 private:
  std::vector<std::pair<int, int>> needs_;  ///< An interaction, and a group that it contains.
};

}  // namespace geesim
