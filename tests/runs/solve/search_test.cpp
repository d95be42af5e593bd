// The search, on power curves whose answers are known exactly.
#include "runs/solve/search.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <map>
#include <random>

#include "numerics/quantiles.hpp"

namespace geesim {
namespace {

constexpr double z_level = 1.959963984540054;
constexpr double z_goal = 0.8416212335729143;

/// Draws each value's rejections as they are asked for. More replicates extend the earlier ones.
TallySource draws_from(std::function<double(double)> power, unsigned seed) {
  return [power = std::move(power), random = std::mt19937_64(seed),
          drawn = std::map<double, Tally>()](const TallyRequest& wanted) mutable {
    Tally& tally = drawn.try_emplace(wanted.x, Tally{wanted.x}).first->second;
    const auto more = static_cast<long>(wanted.replicates - tally.replicates);
    tally.rejections += std::binomial_distribution<long>(more, power(wanted.x))(random);
    tally.replicates = wanted.replicates;
    return std::optional(tally);
  };
}

auto two_arms(double answer) {
  return [answer](double n) {
    return normal_cdf((z_level + z_goal) * std::sqrt(n / answer) - z_level);
  };
}

/// Clusters of m members, with an intraclass correlation of 0.05, whose power levels off.
auto clusters(double limit) {
  return [limit](double m) { return normal_cdf(limit * std::sqrt(m / (m + 19)) - z_level); };
}

const SearchSpace subjects{
    .start = 60, .least = 2, .most = 100000, .step = 2, .exponent = 0.5, .rises = true};
const SearchSpace members{.start = 10, .least = 1, .most = 20000, .step = 1, .rises = true};

struct Success {
  double coverage = 0;
  double worst_error = 0;
  double near_share = 0;  ///< Of the replicates, within a fifth of the answer.
};

Success success_of(const SearchGoal& goal, const SearchSpace& space,
                   const std::function<double(double)>& power, double answer) {
  constexpr unsigned searches = 400;
  Success success;
  for (unsigned seed = 0; seed < searches; ++seed) {
    const SearchResult result = search_for(goal, space, draws_from(power, seed));
    REQUIRE(result.status == SearchStatus::found);
    REQUIRE((result.lower <= result.x && result.x <= result.upper));
    if (result.lower <= answer && answer <= result.upper) success.coverage += 1.0 / searches;
    success.worst_error = std::max(success.worst_error, std::abs(result.x / answer - 1));
    double near = 0;
    double all = 0;
    for (const Tally& tally : result.tallies) {
      all += static_cast<double>(tally.replicates);
      if (std::abs(tally.x / answer - 1) < 0.2) near += static_cast<double>(tally.replicates);
    }
    success.near_share += near / all / searches;
  }
  return success;
}

TEST_CASE("a sample size is found within 3%, from below or above, and its interval covers") {
  for (const double root : {9.3, 41.0, 351.0, 20001.0}) {
    const Success success = success_of({}, subjects, two_arms(root), 2 * std::ceil(root / 2));
    CHECK(success.worst_error <= 0.03);
    CHECK(success.coverage >= 0.92);
    if (root > 100) CHECK(success.near_share > 0.7);
  }
}

TEST_CASE("a high goal is found too") {
  const double root = 351 * std::pow((z_level + 2.3263478740408408) / (z_level + z_goal), 2);
  const Success success =
      success_of({.power = 0.99}, subjects, two_arms(351), 2 * std::ceil(root / 2));
  CHECK(success.worst_error <= 0.03);
  CHECK(success.coverage >= 0.92);
}

TEST_CASE("the interval covers where the power levels off just above the goal") {
  for (const double limit : {2.9, 3.0, 3.3, 4.0}) {
    const double share = std::pow((z_level + z_goal) / limit, 2);
    CHECK(success_of({}, members, clusters(limit), std::ceil(19 * share / (1 - share))).coverage >=
          0.92);
  }
}

TEST_CASE("a power that falls with the key is followed without being told") {
  const auto power = [](double sd) { return normal_cdf((z_level + z_goal) * 7.3 / sd - z_level); };
  const Success success = success_of({}, {.start = 1, .least = 0.001, .most = 1000}, power, 7.3);
  CHECK(success.worst_error <= 0.03);
  CHECK(success.coverage >= 0.92);
}

TEST_CASE("a goal beyond the plateau is out of reach, and one that the least value meets says so") {
  for (unsigned seed = 0; seed < 100; ++seed) {
    const SearchResult capped = search_for({}, members, draws_from(clusters(2.6), seed));
    CHECK(capped.status == SearchStatus::out_of_reach);
    CHECK(capped.x == members.most);
    const SearchResult easy = search_for({}, subjects, draws_from(two_arms(1), seed));
    CHECK(easy.status == SearchStatus::always_met);
    CHECK(easy.x == 2);
  }
}

TEST_CASE("only allowed multiples of the step are tried") {
  SearchSpace space{
      .start = 60, .least = 3, .most = 90000, .step = 3, .exponent = 0.5, .rises = true};
  space.allows = [](double n) { return n <= 200; };
  for (const double root : {190.0, 400.0}) {
    const SearchResult result = search_for({}, space, draws_from(two_arms(root), 1));
    CHECK(result.status == (root < 200 ? SearchStatus::found : SearchStatus::out_of_reach));
    CHECK(result.tallies.back().x == 198);
    for (const Tally& tally : result.tallies) CHECK(std::fmod(tally.x, 3) == 0);
  }
}

}  // namespace
}  // namespace geesim
