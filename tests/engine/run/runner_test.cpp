#include "engine/run/runner.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <atomic>
#include <map>
#include <random>
#include <set>

#include "engine/plan/pilot.hpp"
#include "engine/run/scheduler.hpp"
#include "support/duration.hpp"
#include "support/interruption.hpp"

namespace geesim {
namespace {

using Numbers = std::set<std::size_t>;

Numbers members(const ReplicateSet& set) {
  Numbers numbers;
  for (const ReplicateRange& range : set.ranges()) {
    for (std::size_t r = range.first; r < range.end; ++r) numbers.insert(r);
  }
  return numbers;
}

ReplicateSet random_set(std::mt19937& random, std::size_t most) {
  ReplicateSet set;
  const auto density = random() % 11;
  for (std::size_t r = 1; r <= most; ++r) {
    if (random() % 10 < density) set.append({r, r + 1});
  }
  return set;
}

/// Its three designs differ a thousandfold in cost.
Study study_of(const std::string& methods, const std::string& subjects = "10, 200, 10000") {
  return parse_study(
      "name: test\n"
      "design: {subjects: 10, visits: 3, covariates: {count: 3}, coefficients: [1]}\n"
      "vary: {subjects: [" +
          subjects +
          "]}\n"
          "estimators: [{method: [" +
          methods + "]}]\n",
      "test.yaml");
}

std::vector<Job> plan(
    const Study& study, std::size_t replicates, Shard shard = {},
    const StoredReplicates& stored = [](SeriesKey) { return ReplicateSet(); }) {
  return plan_work(study, std::vector(study.cells.size(), replicates), shard, stored);
}

void register_function(const std::string& name, const std::function<Fit()>& answer) {
  struct Function final : Estimator {
    std::function<Fit()> answer;
    Fit fit(const Problem& /*problem*/) override { return answer(); }
  };
  register_method({name, name, "", [answer](const EstimatorOptions&) {
                     auto estimator = std::make_unique<Function>();
                     estimator->answer = answer;
                     return estimator;
                   }});
}

TEST_CASE("sets of replicates agree with sets of numbers") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const ReplicateSet a = random_set(random, 30);
    const ReplicateSet b = random_set(random, 30);
    Numbers rest, common, both = members(b);
    for (const std::size_t r : members(a)) {
      (both.insert(r).second ? rest : common).insert(r);
    }
    CHECK(members(a.without(b)) == rest);
    CHECK(members(a.within(b)) == common);
    CHECK(members(a.with(b)) == both);
    CHECK(a.size() == members(a).size());
  }
}

TEST_CASE("the shards plan each missing fit once and no stored one") {
  const Study study = study_of("sgee, rsgee, rtgee");
  std::mt19937 random(2);
  for (int trial = 0; trial < 40; ++trial) {
    const std::size_t replicates = 1 + random() % 60;
    const std::size_t shards = 1 + random() % 12;
    std::map<SeriesKey, ReplicateSet> stored;
    std::map<SeriesKey, Numbers> covered;
    for (const Job& design : designs_of(study)) {
      for (const Series& series : design.series) {
        covered[series.key] = members(stored[series.key] = random_set(random, replicates));
      }
    }
    for (std::size_t index = 1; index <= shards; ++index) {
      for (const Job& job :
           plan(study, replicates, {index, shards}, [&](SeriesKey key) { return stored[key]; })) {
        for (const Series& series : job.series) {
          for (const std::size_t r : members(job.replicates))
            REQUIRE(covered[series.key].insert(r).second);
        }
      }
    }
    for (const auto& [key, numbers] : covered)
      CHECK(numbers == members(ReplicateSet::up_to(replicates)));
  }
}

TEST_CASE("shards differ in cost by no more than the dearest replicate") {
  const Study study = study_of("rtgee");
  for (const std::size_t shards : {2, 7, 64}) {
    std::vector<double> costs(shards);
    for (std::size_t index = 1; index <= shards; ++index) {
      for (const Job& job : plan(study, 101, {index, shards})) {
        costs[index - 1] += job.cost() * static_cast<double>(job.replicates.size());
      }
    }
    const auto [least, most] = std::minmax_element(costs.begin(), costs.end());
    CHECK(*most - *least <= designs_of(study).back().cost() * (1 + 1e-9));
  }
}

TEST_CASE("64 simulated threads finish together and seldom meet at the scheduler") {
  const Study study = study_of("rtgee");
  const std::vector<Job> jobs = plan(study, 200000);
  Scheduler scheduler(jobs, 64);
  std::multimap<double, std::pair<std::optional<Chunk>, double>> busy_until;
  for (int thread = 0; thread < 64; ++thread) busy_until.insert({0.0, {std::nullopt, 0.0}});
  double work = 0, end = 0, chunks = 0;
  std::size_t replicates = 0;
  while (!busy_until.empty()) {
    const auto [now, last] = *busy_until.begin();
    busy_until.erase(busy_until.begin());
    end = now;
    if (const std::optional<Chunk> chunk = scheduler.next(last.first, last.second)) {
      const double seconds =
          jobs[chunk->job].cost() * static_cast<double>(chunk->replicates.size());
      busy_until.insert({now + seconds, {chunk, seconds}});
      work += seconds;
      replicates += chunk->replicates.size();
      ++chunks;
    }
  }
  CHECK(replicates == 3 * 200000);
  CHECK(work / (64 * end) > 0.99);
  CHECK(work / chunks > 0.02);
}

TEST_CASE("an estimator that throws or answers nonsense costs only its own fits") {
  register_function("throws", []() -> Fit { throw std::runtime_error("no luck"); });
  register_function("strays", [] {
    return Fit{.status = FitStatus::converged, .coefficients = {{99, 1}}};
  });
  const Study study = study_of("throws, strays, oracle", "20");
  const std::vector<Job> jobs = plan(study, 50);
  RecordBuffer all;
  REQUIRE(Runner(1, 3, {.sink = [&](const RecordBuffer& records) { all.add(records); }}).run(jobs));
  all.sort();
  const std::string reasons[] = {"no luck", "terms of the panel", ""};
  for (std::size_t e = 0; e < 3; ++e) {
    std::size_t seen = 0;
    all.visit(jobs[0].series[e].key, [&](const Record& record) {
      CHECK(record.replicate == ++seen);
      CHECK((record.fit.status == FitStatus::error) == (e < 2));
      CHECK(record.fit.message.find(reasons[e]) != std::string::npos);
    });
    CHECK(seen == 50);
  }
}

TEST_CASE("an exception of the sink ends the run") {
  const Study study = study_of("oracle", "20");
  Runner runner(1, 2, {.sink = [](const RecordBuffer&) { throw std::runtime_error("full"); }});
  CHECK_THROWS_WITH(runner.run(plan(study, 100000000)), "full");
}

TEST_CASE("a fit that outlasts a stop is abandoned once the others have reached the sink") {
  static std::atomic<int> fits = 0;
  static std::atomic<bool> released = false;
  register_function("sticks", [] {
    for (++fits; fits == 4 && !released;) sleep_seconds(0.01);
    return Fit{};
  });
  const Study study = study_of("sticks", "20");
  std::size_t sunk = 0, sunk_when_abandoned = 0;
  Runner runner(1, 1,
                {.sink = [&](const RecordBuffer& records) { sunk += records.size(); },
                 .should_stop = [] { return fits == 4; },
                 .abandon =
                     [&] {
                       if (!released.exchange(true)) sunk_when_abandoned = sunk;
                     }});
  CHECK_FALSE(runner.run(plan(study, 10)));
  CHECK(sunk_when_abandoned == 3);
}

TEST_CASE("a fit that heeds a stop leaves no record, and is not abandoned") {
  static std::atomic<int> fits = 0;
  register_function("heeds", [] {
    for (++fits; fits == 4;) check_interruption();
    return Fit{};
  });
  const Study study = study_of("heeds", "20");
  std::size_t sunk = 0;
  Runner runner(1, 1,
                {.sink = [&](const RecordBuffer& records) { sunk += records.size(); },
                 .should_stop = [] { return fits == 4; },
                 .abandon = [] { fits = 5; }});
  CHECK_FALSE(runner.run(plan(study, 10)));
  CHECK(sunk == 3);
  CHECK(fits == 4);
}

TEST_CASE("a registered method that lists its dropped terms as zeros has not selected them") {
  register_function("lists", [] {
    return Fit{.status = FitStatus::converged,
               .coefficients = {{0, 0}, {1, 0, 0.5}},
               .debiased = {{1, 2, 3, 4}},
               .extras = {{"k", 2.0}, {"word", "two words"}},
               .safeguards = {"one", "and another"}};
  });
  const Study study = study_of("lists", "20");
  RecordBuffer all;
  Runner runner(1, 1, {.sink = [&](const RecordBuffer& records) { all.add(records); }});
  const std::vector<Job> jobs = plan(study, 2);
  CHECK(runner.run(jobs));
  all.sort();
  std::vector<Fit> fits;
  all.visit(jobs[0].series[0].key, [&](const Record& record) { fits.push_back(record.fit); });
  REQUIRE(fits.size() == 2);
  CHECK_FALSE(fits[1].coefficients.at(0).selected);
  CHECK(fits[1].coefficients.at(1).selected);
  CHECK(fits[1].debiased.at(0).df == 4);
  CHECK(fits[1].extras == decltype(Fit::extras){{"k", 2.0}, {"word", "two words"}});
  CHECK(fits[1].safeguards == std::vector<std::string>{"one", "and_another"});
}

TEST_CASE("the pilot counts every design, also those that it has no time to try") {
  static std::atomic<int> fits = 0;
  register_function("naps", [] {
    ++fits;
    sleep_seconds(0.01);
    return Fit{};
  });
  const Pilot pilot = run_pilot(study_of("naps", "10, 100000"), {.seconds = 0.1});
  CHECK(fits <= 11);
  CHECK(pilot.seconds_per_replicate >= 0.01 * 10000);
}

}  // namespace
}  // namespace geesim
