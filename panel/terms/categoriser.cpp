#include "panel/terms/categoriser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "geesim/error.hpp"
#include "panel/csv_file.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// With three digits, or as many more as it takes to tell them apart.
std::vector<std::string> written_breaks(const std::vector<double>& breaks) {
  std::vector<std::string> texts;
  for (int digits = 3; digits <= 17; ++digits) {
    texts.clear();
    for (const double point : breaks) {
      texts.push_back(std::isinf(point) ? (point < 0 ? "-Inf" : "Inf")
                                        : fmt::format("{:.{}g}", point == 0 ? 0.0 : point, digits));
    }
    if (std::adjacent_find(texts.begin(), texts.end()) == texts.end()) break;
  }
  return texts;
}

/// The number 1 is the level "1.0" too. The result is the levels' number if there is none.
std::size_t place_of_level(const Coding& coding, const std::string& wanted) {
  const std::vector<std::string>& levels = coding.levels;
  auto found = std::find(levels.begin(), levels.end(), wanted);
  if (const std::optional<double> number = parse_number(wanted); number && found == levels.end()) {
    found = std::find_if(levels.begin(), levels.end(),
                         [&](const std::string& level) { return parse_number(level) == number; });
  }
  return found - levels.begin();
}

}  // namespace

double Categoriser::key_of(double value) const {
  if (breaks.empty()) return value;
  if (includes_end && closed_right && value == breaks.front()) return 0;
  const auto above = closed_right || (includes_end && value == breaks.back())
                         ? std::lower_bound(breaks.begin(), breaks.end(), value)
                         : std::upper_bound(breaks.begin(), breaks.end(), value);
  return above == breaks.end() ? -1 : static_cast<double>(above - breaks.begin() - 1);
}

void Categoriser::learn(std::span<const double> values) {
  if (breaks.empty() && intervals > 0) {
    // As in R, the outer breaks lie a thousandth of the range beyond it.
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    const double range = *most > *least ? *most - *least : 1;
    for (std::size_t k = 0; k <= intervals; ++k) {
      breaks.push_back(*least + static_cast<double>(k) * (range / static_cast<double>(intervals)));
    }
    breaks.front() -= range / 1000;
    breaks.back() += range / 1000;
  }
  std::set<double> keys;
  for (const double value : values) keys.insert(key_of(value));
  seen.assign(keys.begin(), keys.end());
}

Coding Categoriser::interval_coding() const {
  const std::vector<std::string> ends = written_breaks(breaks);
  Coding coding;
  for (std::size_t k = 0; k + 1 < ends.size(); ++k) {
    const bool holds_left = !closed_right || (includes_end && k == 0);
    const bool holds_right = closed_right || (includes_end && k + 2 == ends.size());
    coding.levels.push_back(fmt::format("{}{},{}{}", holds_left ? '[' : '(', ends[k], ends[k + 1],
                                        holds_right ? ']' : ')'));
    coding.keys.push_back(static_cast<double>(k));
  }
  return coding;
}

Coding Categoriser::arranged(Coding coding, std::string_view label) const {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format("'{}': {}", excerpt(label), cause));
  };
  if (!levels.empty()) {
    Coding wanted{levels, {}};
    for (const std::string& level : levels) {
      const std::size_t place = place_of_level(coding, level);
      wanted.keys.push_back(place < coding.keys.size() ? coding.keys[place] : std::nan(""));
    }
    coding = std::move(wanted);
  }
  if (!labels.empty() && labels.size() != coding.levels.size()) {
    refuse(fmt::format("it has {} for {}", counted(labels.size(), "label"),
                       counted(coding.levels.size(), "level")));
  }
  if (!labels.empty()) coding.levels = labels;
  const auto occurs = [&](std::size_t k) {
    return k < coding.keys.size() && !std::isnan(coding.keys[k]) &&
           (seen.empty() || std::binary_search(seen.begin(), seen.end(), coding.keys[k]));
  };
  std::size_t first = reference_place > 0 ? reference_place - 1 : 0;
  if (!reference.empty()) first = place_of_level(coding, reference);
  if ((reference_place > 0 || !reference.empty()) && !occurs(first)) {
    refuse(reference.empty()
               ? fmt::format("it has no level in place {}; a name goes in quotes", reference_place)
               : fmt::format("no row has the level '{}'; its levels are {}", excerpt(reference),
                             first_few(coding.levels, 12)));
  }
  Coding result;
  const auto add = [&](std::size_t k) {
    if (!occurs(k)) return;
    result.levels.push_back(coding.levels[k]);
    result.keys.push_back(coding.keys[k]);
  };
  add(first);
  for (std::size_t k = 0; k < coding.keys.size(); ++k) {
    if (k != first) add(k);
  }
  if (result.levels.empty()) refuse("no row has any of its levels");
  return result;
}

}  // namespace geesim
