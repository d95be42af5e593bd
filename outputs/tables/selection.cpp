#include "outputs/tables/selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <set>

#include "geesim/error.hpp"
#include "metrics/estimand.hpp"
#include "outputs/tables/labels.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {

std::vector<std::string> names_in(std::string_view list, std::string_view option, const char* noun,
                                  std::span<const std::string> choices,
                                  const std::function<bool(const std::string&)>& is_known) {
  std::vector<std::string> names;
  for (std::size_t start = 0; start <= list.size();) {
    std::size_t end = list.size();
    const auto piece = [&] { return std::string(trim(list.substr(start, end - start))); };
    while (!is_known(piece())) {
      const std::size_t comma = list.substr(start, end - start).rfind(',');
      if (comma == std::string_view::npos) {
        throw InputError(fmt::format("{}: '{}' is none of the {}, which are {}{}", option,
                                     excerpt(piece()), noun, excerpt(join(choices, "; "), 300),
                                     suggestion(piece(), choices)));
      }
      end = start + comma;
    }
    position_in(names, piece());
    start = end + 1;
  }
  return names;
}

std::vector<CellRange> parse_cell_ranges(std::string_view text) {
  if (lower_case(trim(text)) == "all") return {{1, std::numeric_limits<std::size_t>::max()}};
  std::vector<CellRange> ranges;
  for (const std::string& piece : split(text, ',')) {
    const std::size_t dash = piece.find('-');
    const std::size_t first = parse_count(trim(piece.substr(0, dash))).value_or(0);
    const std::size_t last =
        dash == std::string::npos ? first : parse_count(trim(piece.substr(dash + 1))).value_or(0);
    if (first == 0 || last < first) {
      throw InputError("'" + piece +
                       "' must be a cell's number from 1, a range such as 4-6, or 'all'");
    }
    ranges.push_back({first, last});
  }
  return ranges;
}

std::vector<std::size_t> cells_in(std::span<const CellRange> ranges, std::size_t count,
                                  const std::string& study) {
  std::set<std::size_t> cells;
  for (const auto [first, last] : ranges) {
    if (first > count) {
      throw InputError(
          fmt::format("--cells: {} has no cell {}, only {}", study, first, counted(count, "cell")));
    }
    for (std::size_t i = first - 1; i < std::min(last, count); ++i) cells.insert(i);
  }
  return {cells.begin(), cells.end()};
}

std::vector<std::string> terms_named(std::string_view list, std::string_view option,
                                     std::span<const CellOutline* const> cells) {
  std::set<std::string> known;
  std::vector<std::string> terms;
  for (const CellOutline* cell : cells) {
    for (const std::string& term : estimand_names(*cell)) {
      if (known.insert(term).second) terms.push_back(term);
    }
  }
  if (list == "all" && !known.contains("all")) return terms;
  return names_in(list, option, "terms", terms,
                  [&](const std::string& name) { return known.contains(name); });
}

std::vector<std::string> estimators_named(std::string_view list, std::string_view option,
                                          std::span<const EstimatorOutline> estimators) {
  std::vector<std::string> labels;
  for (const EstimatorOutline& estimator : estimators) position_in(labels, estimator.label);
  const auto is_known = [&](const std::string& name) {
    return std::ranges::any_of(estimators, [&](const auto& one) { return one.answers_to(name); });
  };
  std::vector<std::string> chosen;
  for (const std::string& name : names_in(list, option, "estimators", labels, is_known)) {
    // A label means its estimator alone, even if it is the name of a method too.
    const bool is_label = std::ranges::count(labels, name) > 0;
    for (const EstimatorOutline& estimator : estimators) {
      if (is_label ? estimator.label == name : estimator.answers_to(name)) {
        position_in(chosen, estimator.label);
      }
    }
  }
  return chosen;
}

}  // namespace geesim
