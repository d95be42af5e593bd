#include "runs/solve/search.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "metrics/monte_carlo.hpp"
#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

/// How far from the answer a pair of values lies: by so much in the probit of the power, but by no
/// more than that ratio, beyond which a curve that levels off is no longer straight.
struct Flanks {
  double probit;
  double ratio;
  double share;  ///< Of a round's replicates, for each of the two.

  [[nodiscard]] double offset(double slope) const {
    return std::min(probit / std::abs(slope), std::log(ratio));
  }
};

// The far pair gives the line its slope. The near pair has most replicates, so that the answer
// hardly depends on the line being straight.
constexpr Flanks far_flanks{0.3, 1.5, 0.1};
constexpr Flanks near_flanks{0.1, 1.12, 0.4};

/// Of the probit of the power in the log of the subjects, at 0.8 for a test at 5%. Where a curve is
/// flatter, the precision that is asked for is that much looser: the power is then known as well.
constexpr double usual_slope = 1.4;

class PowerSearch {
 public:
  PowerSearch(const SearchGoal& goal, const SearchSpace& space, const TallySource& source)
      : goal_(goal),
        space_(space),
        source_(source),
        // Ten misses are expected at the goal, so that even a power of 0.99 can be clearly passed.
        batch_(std::max(200.0, std::round(10 / (1 - goal.power)))) {}

  SearchResult run() {
    if (bracket()) refine();
    result_.tallies = tallies();
    return result_;
  }

 private:
  /// The further replicates that are wanted at each x.
  using Round = std::map<double, double>;

  /// False if some are not stored yet. The source hears of them all.
  bool measure(const Round& round) {
    std::vector<Tally> stored;
    for (const auto& [x, more] : round) {
      const std::size_t before = tallies_.contains(x) ? tallies_.at(x).replicates : 0;
      const auto hundreds = static_cast<std::size_t>(std::ceil(more / 100));
      if (const auto tally = source_({x, before + 100 * hundreds})) stored.push_back(*tally);
    }
    if (stored.size() < round.size()) return false;
    for (const Tally& tally : stored) tallies_[tally.x] = tally;
    return true;
  }

  [[nodiscard]] std::vector<Tally> tallies(double from = 0, double to = HUGE_VAL) const {
    std::vector<Tally> all;
    for (const auto& [x, tally] : tallies_) {
      if (from <= x && x <= to) all.push_back(tally);
    }
    return all;
  }

  [[nodiscard]] double spent() const {
    std::size_t replicates = 0;
    for (const auto& [x, tally] : tallies_) replicates += tally.replicates;
    return static_cast<double>(replicates);
  }

  /// The nearest multiple of the step, or the nearest number of that many significant digits.
  [[nodiscard]] double rounded(double x, int digits = 3) const {
    if (space_.step > 0) return space_.step * std::max(std::round(x / space_.step), 1.0);
    const double unit = std::pow(10.0, std::floor(std::log10(x)) + 1 - digits);
    return unit * std::round(x / unit);
  }

  /// The allowed value nearest to `to` on the way from the allowed value `from`.
  [[nodiscard]] double reach(double from, double to) const {
    to = std::clamp(rounded(to), space_.least, space_.most);
    if (space_.allows(to)) return to;
    for (double middle = rounded((from + to) / 2); middle != from && middle != to;
         middle = rounded((from + to) / 2)) {
      (space_.allows(middle) ? from : to) = middle;
    }
    return from;
  }

  /// 1 above the goal, −1 below it, and 0 where chance could explain the difference.
  [[nodiscard]] int side_of(const Tally& tally, double tail = 0.005) const {
    if (!clearly_differs(tally.rate(), tally.replicates, goal_.power, tail)) return 0;
    return tally.rate() > goal_.power ? 1 : -1;
  }

  /// Takes as the bracket the first two values that are clearly on opposite sides of the goal, with
  /// no clear one between them.
  bool straddle() {
    const Tally* last = nullptr;
    for (const auto& [x, tally] : tallies_) {
      const int side = side_of(tally);
      if (side == 0) continue;
      if (last != nullptr && side != side_of(*last) && (side > 0 || !space_.rises)) {
        low_ = last->x;
        high_ = x;
        rises_ = side > 0;
        return true;
      }
      last = &tally;
    }
    return false;
  }

  /// The next values beyond those tried, in each direction in which the goal may lie.
  [[nodiscard]] Round outward() const {
    const Tally& first = tallies_.begin()->second;
    const Tally& last = tallies_.rbegin()->second;
    Round round;
    for (const bool up : {false, true}) {
      const Tally& end = up ? last : first;
      if (space_.rises && side_of(end) == (up ? 1 : -1)) continue;
      const bool is_far =
          end.rate() < goal_.power / 2 || end.rejections == end.replicates || tallies_.size() > 4;
      const double factor = is_far ? 4 : 2;
      const double next = reach(end.x, up ? end.x * factor : end.x / factor);
      if (next != end.x) round[next] = batch_;
    }
    return round;
  }

  /// Step 1: walks outward from the start until the goal lies clearly between two values. If the
  /// allowed values end first, the one nearest to the goal gets replicates until its side is clear.
  /// A goal that is never clearly passed counts as out of reach, since the power may level off just
  /// below it.
  bool bracket() {
    constexpr double most_batches = 64;
    for (Round round{{space_.start, batch_}}; measure(round);) {
      if (straddle()) return true;
      const std::vector<Tally> all = tallies();
      const auto is_untested = [](const Tally& tally) {
        return tally.untested == tally.replicates;
      };
      if (all.size() > 2 && std::ranges::all_of(all, is_untested))
        return end(SearchStatus::no_test, all[0]);
      round = outward();
      if (!round.empty()) continue;
      const auto passed =
          std::ranges::find_if(all, [&](const Tally& one) { return side_of(one) > 0; });
      const bool falls_short = passed == all.end() || (space_.rises && side_of(all.back()) < 0);
      const auto [worst, best] = std::ranges::minmax(all, {}, &Tally::rate);
      const Tally& nearest = space_.rises  ? (falls_short ? all.back() : all.front())
                             : falls_short ? best
                                           : worst;
      const auto replicates = static_cast<double>(nearest.replicates);
      if (side_of(nearest, 1e-6) == 0 && replicates < most_batches * batch_) {
        round[nearest.x] = 3 * replicates;
        continue;
      }
      return end(falls_short ? SearchStatus::out_of_reach : SearchStatus::always_met, nearest);
    }
    return false;
  }

  bool end(SearchStatus status, const Tally& nearest) {
    result_ = {.status = status, .x = nearest.x, .power = nearest.rate()};
    return false;
  }

  /// The tallies that lie no further from x than its far flanks do, or a little, and at least the
  /// next one on each side.
  [[nodiscard]] std::vector<Tally> tallies_near(double x, double slope) const {
    const double ratio = std::exp(1.4 * far_flanks.offset(slope));
    auto above = tallies_.upper_bound(x);
    if (above == tallies_.end()) --above;
    if (above == tallies_.begin()) ++above;
    return tallies(std::min(x / ratio, std::prev(above)->first), std::max(x * ratio, above->first));
  }

  /// A value about `offset` away from log x. One that was tried already serves if it is near.
  [[nodiscard]] double flank(double x, double offset) const {
    double wanted = x * std::exp(offset);
    if (space_.step > 0) {
      const double below = space_.step * std::floor(x / space_.step);
      wanted = offset < 0 ? std::min(wanted, below) : std::max(wanted, below + space_.step);
    }
    wanted = reach(low_, wanted);
    for (const auto& [tried, tally] : tallies_) {
      if (std::abs(std::log(tried / wanted)) <= std::abs(offset) / 3 &&
          (tried <= x) == (offset < 0))
        return tried;
    }
    return wanted;
  }

  /// The value that reaches the goal, from where the curve crosses it.
  [[nodiscard]] double answer_from(double root) const {
    if (space_.step == 0) return rounded(root, 4);
    const double steps = root / space_.step;
    return space_.step * std::max(rises_ ? std::ceil(steps) : std::floor(steps), 1.0);
  }

  /// Where the curve crosses the goal, as far as is known.
  struct Crossing {
    double root = 0;
    double slope = 0;  ///< Of the probit in log x, or 0 if the tallies do not show it.
    double lower = 0;
    double upper = 0;
    double power = not_available;  ///< At the answer.
  };

  /// By a line through these tallies. The bracket stands in for whatever lies beyond them, and if
  /// they show no slope its middle is the best guess.
  [[nodiscard]] Crossing crossing_by(const std::vector<Tally>& near) const {
    const std::vector<Tally> around = tallies(near.front().x / 4, near.back().x * 4);
    const ProbitLine line(near, space_.exponent.value_or(straightest_exponent(around)));
    const auto [lower, upper] = line.interval(goal_.power);
    Crossing found{std::sqrt(low_ * high_), 0, low_, high_, goal_.power};
    if (std::isnan(lower) || (line.slope_at(low_) > 0) != rises_) return found;
    found.root = std::clamp(line.root(goal_.power), low_, high_);
    found.slope = line.slope_at(found.root);
    if (near.front().x <= lower && lower <= found.root) found.lower = std::max(lower, low_);
    if (found.root <= upper && upper <= near.back().x) found.upper = std::min(upper, high_);
    found.power = line.power_at(answer_from(found.root));
    return found;
  }

  /// In steps, the bracket's end that falls short of the goal is no answer.
  [[nodiscard]] double answer_within_bracket(double root) const {
    return std::clamp(answer_from(root), low_ + (rises_ ? space_.step : 0),
                      high_ - (rises_ ? 0 : space_.step));
  }

  /// The replicates fall with the square of the precision. So the default spends the same work on
  /// data sets of 400 to 1600 rows, and keeps larger ones to a quarter of the replicates.
  [[nodiscard]] double precision_at(double root) const {
    if (goal_.precision) return *goal_.precision;
    const auto tried = tallies_.lower_bound(root);  // The bracket's upper end at the latest.
    return std::clamp(0.01 * std::sqrt(space_.rows(tried->first) / 400), 0.01, 0.02);
  }

  /// Step 2: spends replicates on both sides of the current answer, and fits the line again, until
  /// the interval is short enough or holds one step alone. No round more than triples them, since
  /// each is better placed than the last.
  void refine() {
    Crossing crossing = crossing_by(tallies(low_, high_));
    const double before = spent();
    for (double replicates = 10 * batch_;;) {
      Round round;
      for (const Flanks& flanks : {far_flanks, near_flanks}) {
        const double share = spent() == before || crossing.slope == 0 ? 0.25 : flanks.share;
        const double offset = flanks.offset(crossing.slope);
        for (const double side : {-1, 1})
          round[flank(crossing.root, side * offset)] += share * replicates;
      }
      if (!measure(round)) return;
      straddle();
      crossing = crossing_by(tallies_near(crossing.root, crossing.slope));
      const double lower = answer_within_bracket(crossing.lower);
      const double upper = answer_within_bracket(crossing.upper);
      const double flatness =
          crossing.slope == 0 ? 1 : std::max(usual_slope / std::abs(crossing.slope), 1.0);
      const double excess = (crossing.upper - crossing.lower) /
                            (2 * precision_at(crossing.root) * flatness * crossing.root);
      const bool is_precise = excess <= 1 || lower == upper;
      const double left = static_cast<double>(goal_.most_replicates) - spent();
      if (is_precise || left < 4 * batch_) {
        result_ = {
            SearchStatus::found, answer_within_bracket(crossing.root), lower, upper, crossing.power,
            is_precise};
        return;
      }
      const double so_far = spent() - before;
      replicates = std::min(so_far * std::clamp(1.05 * excess * excess - 1, 0.125, 2.0), left);
    }
  }

  const SearchGoal& goal_;
  const SearchSpace& space_;
  const TallySource& source_;
  double batch_;  ///< The replicates of a first look at a value.
  std::map<double, Tally> tallies_;
  double low_ = 0;  ///< The bracket.
  double high_ = 0;
  bool rises_ = true;
  SearchResult result_;
};

}  // namespace

SearchResult search_for(const SearchGoal& goal, const SearchSpace& space,
                        const TallySource& source) {
  return PowerSearch(goal, space, source).run();
}

}  // namespace geesim
