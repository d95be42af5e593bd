#include "scenarios/design/categories.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "panel/csv_file.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

double level_holding(const std::vector<double>& cumulative, double share) {
  return static_cast<double>(std::upper_bound(cumulative.begin(), cumulative.end() - 1, share) -
                             cumulative.begin());
}

}  // namespace

std::vector<std::string> read_levels(const Setting& levels) {
  if (levels.items().size() < 2) levels.refuse("must list two levels at least");
  std::set<std::string> known;
  for (const Setting& level : levels.items()) {
    if (trim(level.text).empty()) level.refuse("must not be empty");
    if (!known.insert(level.text).second) level.refuse("'" + level.text + "' is listed twice");
  }
  return levels.texts();
}

std::vector<Key> Categories::keys() {
  return {
      optional_key("levels", list_shape(text_shape()),
                   "Makes the covariate categorical; the first level is the reference"),
      optional_key("shares", list_shape(number_shape(positive)),
                   "The levels' shares or ratios; by default equal"),
      optional_key("balanced", flag_shape(),
                   "Give each level exactly its share, as a trial allocates its arms", "false"),
  };
}

Categories Categories::read(const Setting& column) {
  const Setting& shares = column["shares"];
  if (!column["levels"].given) {
    if (shares.given) shares.refuse("goes with 'levels'");
    if (column["balanced"].flag()) column["balanced"].refuse("goes with 'levels'");
    return {};
  }
  if (states_law(column)) column.refuse("has 'levels', and so takes 'shares' in place of a law");
  Categories categories{read_levels(column["levels"]), shares.numbers(), column["balanced"].flag()};
  std::vector<double>& cumulative = categories.cumulative;
  if (!shares.given) cumulative.assign(categories.levels.size(), 1);
  if (cumulative.size() != categories.levels.size()) {
    shares.refuse(fmt::format("has {} for {}", counted(cumulative.size(), "value"),
                              counted(categories.levels.size(), "level")));
  }
  const bool are_ratios = std::ranges::max(cumulative) >= 1;
  std::partial_sum(cumulative.begin(), cumulative.end(), cumulative.begin());
  const double total = cumulative.back();
  if (!are_ratios && std::abs(total - 1) > 0.011) {
    shares.refuse(fmt::format("must add up to 1, not {:g}, or be ratios such as [2, 1]", total));
  }
  for (double& share : cumulative) share /= total;
  return categories;
}

Law Categories::law() const {
  std::vector<std::string> words;
  std::string identity = balanced ? "balanced" : "levels";
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const double share = cumulative[k] - (k == 0 ? 0 : cumulative[k - 1]);
    words.push_back(fmt::format("{} {:.3g}%", levels[k], 100 * share));
    identity += fmt::format(" {}={:.12g}", levels[k], share);
  }
  return {.value = [shares = cumulative](double z,
                                         double) { return level_holding(shares, normal_cdf(z)); },
          .words = (balanced ? "balanced (" : "categorical (") + first_few(words, 8) + ")",
          .identity = identity};
}

std::size_t Categories::block() const {
  constexpr std::size_t largest = 100;
  for (std::size_t size = 1; size <= largest; ++size) {
    const auto is_whole = [size](double share) {
      return std::abs(std::remainder(share * static_cast<double>(size), 1)) < 1e-9;
    };
    if (std::ranges::all_of(cumulative, is_whole)) return size;
  }
  return 1;
}

void Categories::deal(Random& random, std::span<double> values) const {
  const double start = random.uniform();
  const auto count = static_cast<double>(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = level_holding(cumulative, (static_cast<double>(i) + start) / count);
    std::swap(values[i], values[random.below(i + 1)]);
  }
}

}  // namespace geesim
