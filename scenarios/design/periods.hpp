#pragma once

#include <cstddef>

#include "geesim/panel.hpp"

namespace geesim {

/// A subject that is a cluster may be seen in periods. Its planned rows are then a table, with the
/// same number of members in each period, and are stored period after period. While data are
/// drawn, a row's time is its period, from 1.
struct Periods {
  std::size_t count = 0;  ///< 0 if a subject has plain visits, with one row at each.
  bool cohort = false;    ///< The same members are seen in every period.

  /// The rows at each visit of a subject that has so many planned rows. That is also the distance
  /// from a row to the same member's next.
  [[nodiscard]] std::size_t members_of(std::size_t rows) const {
    return count == 0 ? 1 : rows / count;
  }

  /// Whether a row follows an earlier one of the same person.
  [[nodiscard]] bool has_past() const { return count == 0 || cohort; }

  /// Sets the planned rows' periods, members and times.
  void label(Panel& panel) const;

  /// Makes the times of finished data count each cluster's rows, as estimators expect.
  void count_rows(Panel& panel) const;
};

}  // namespace geesim
