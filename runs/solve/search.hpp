#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "runs/solve/power_curve.hpp"

// Finds the positive number x at which a power reaches a goal. The search is a function of the
// tallies that it asks for and of nothing else, and it keeps no state: it stops where one is
// lacking, and is started again once that is stored. So the searches of a study share their rounds
// of work, and going on after an interruption is no special case.

namespace geesim {

/// The values that x may take, and what is known beforehand of the power along them.
struct SearchSpace {
  double start = 1;
  double least = 0;
  double most = 0;
  double step = 0;                 ///< If not 0, x is a multiple of it, and so are the three above.
  std::optional<double> exponent;  ///< As in ProbitLine, if it is known.
  bool rises = false;  ///< The power is known to rise with x. Otherwise it may go either way.
  /// Whether the design exists at x. Those values must form one interval around the start.
  std::function<bool(double)> allows = [](double) { return true; };
  /// The rows of a data set at an allowed x.
  std::function<double(double)> rows = [](double) { return 0.0; };
};

struct SearchGoal {
  double power = 0.8;
  /// Half the length of the 95% interval, as a share of x. By default it is from 1% to 2%.
  std::optional<double> precision;
  std::size_t most_replicates = 200'000;
};

struct TallyRequest {
  double x = 0;
  std::size_t replicates = 0;
};

/// Nothing if those replicates are not stored yet.
using TallySource = std::function<std::optional<Tally>(const TallyRequest&)>;

enum class SearchStatus {
  unfinished,
  found,
  out_of_reach,  ///< No allowed x clearly gives the power.
  always_met,    ///< None clearly fails to.
  no_test        ///< No fit gave a test.
};

struct SearchResult {
  SearchStatus status = SearchStatus::unfinished;
  /// In steps, the last x that still reaches the goal, or the first if the power rises. If no x is
  /// found, the one that came nearest to the goal.
  double x = not_available;
  double lower = not_available;  ///< The 95% Monte Carlo interval of an x that is found.
  double upper = not_available;
  double power = not_available;  ///< At x.
  bool is_precise = false;
  std::vector<Tally> tallies;  ///< In rising order of x.
};

SearchResult search_for(const SearchGoal& goal, const SearchSpace& space,
                        const TallySource& source);

}  // namespace geesim
