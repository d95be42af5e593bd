#include "inference/subpanel.hpp"

#include <numeric>

#include "support/large_pages.hpp"

namespace geesim {

Positions positions_below(std::size_t count) {
  Positions positions(count);
  std::iota(positions.begin(), positions.end(), 0);
  return positions;
}

Panel subpanel(const Panel& panel, const Positions& subjects, const Positions& terms) {
  Panel part{.family = panel.family, .link = panel.link};
  std::vector<std::pair<std::size_t, std::size_t>> runs;
  for (const std::size_t i : subjects) {
    part.first_row.push_back(part.rows() + panel.first_row[i + 1] - panel.first_row[i]);
    if (runs.empty() || runs.back().second != panel.first_row[i]) {
      runs.emplace_back(panel.first_row[i], 0);
    }
    runs.back().second = panel.first_row[i + 1];
  }
  const auto append = [&](const auto& column, auto& to) {
    if (column.empty()) return;
    for (const auto& [first, end] : runs) {
      to.insert(to.end(), column.data() + first, column.data() + end);
    }
  };
  for (const auto column : {&Panel::time, &Panel::response, &Panel::offset, &Panel::weight,
                            &Panel::trials, &Panel::sampling_weight}) {
    append(panel.*column, part.*column);
  }
  append(panel.period, part.period);
  append(panel.member, part.member);
  for (const Variate& variate : panel.frame) {
    part.frame.push_back({variate.name, {}, variate.levels});
    append(variate.values, part.frame.back().values);
  }
  reserve_in_large_pages(part.design, part.rows() * terms.size());
  for (const std::size_t term : terms) {
    part.terms.push_back(panel.terms[term]);
    append(panel.column(term), part.design);
  }
  return part;
}

}  // namespace geesim
