#include "scenarios/design/periods.hpp"

#include <numeric>

namespace geesim {

void Periods::label(Panel& panel) const {
  panel.time.resize(panel.rows());
  panel.period.resize(panel.rows());
  panel.member.resize(cohort ? panel.rows() : 0);
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    std::size_t row = panel.first_row[i];
    const std::size_t members = members_of(panel.first_row[i + 1] - row);
    for (std::size_t period = 0; period < count; ++period) {
      for (std::size_t member = 0; member < members; ++member, ++row) {
        panel.time[row] = static_cast<double>(period + 1);
        panel.period[row] = static_cast<int>(period);
        if (cohort) panel.member[row] = static_cast<int>(member);
      }
    }
  }
}

void Periods::count_rows(Panel& panel) const {
  for (std::size_t i = 0; count > 0 && i < panel.subjects(); ++i) {
    std::iota(panel.time.data() + panel.first_row[i], panel.time.data() + panel.first_row[i + 1],
              1.0);
  }
}

}  // namespace geesim
