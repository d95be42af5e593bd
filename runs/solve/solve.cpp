#include "runs/solve/solve.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/plan/feasibility.hpp"
#include "metrics/estimand.hpp"
#include "outputs/store/summaries.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/selectors.hpp"
#include "outputs/tables/table_content.hpp"
#include "runs/solve/key_range.hpp"
#include "runs/solve/ledger.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

// In the order of SearchStatus.
constexpr const char* status_names[] = {"unfinished", "found", "out_of_reach", "always_met",
                                        "no_test"};

/// With no summaries: enough for the functions that name things.
Results outlines_of(const Study& study, const Variants& variants) {
  Results results{.name = study.name, .title = study.title};
  for (std::size_t base = 0; base < variants.count(); ++base) {
    CellResults& cell =
        results.cells.emplace_back(CellResults{.outline = variants.base(base).outline});
    for (const StudyEstimator& one : variants.base(base).estimators)
      cell.estimators.push_back(one.outline);
  }
  return results;
}

class PowerSolver {
 public:
  PowerSolver(const Study& study, const SolveRequest& request, const RunOptions& options)
      : request_(request),
        options_(options),
        variants_(study, request.origin, request.key),
        ledger_(study, variants_, request.key),
        outlines_(outlines_of(study, variants_)),
        on_mismatch_(request.on_mismatch),
        retry_failed_(request.retry_failed) {
    for (std::size_t base = 0; base < variants_.count(); ++base) {
      ranges_.emplace_back(variants_, base, request.test, request.range);
    }
  }

  // The first round always runs, since it is the run that judges whether stored fits may be used.
  SolveOutcome solve() {
    std::string stored = adopt_stored();
    SolveOutcome outcome{.solution = solution()};
    if (ledger_.is_empty()) {
      outcome.run.finished = true;
      return outcome;
    }
    const auto is_unfinished = [](const PowerAnswer& answer) {
      return answer.status == "unfinished";
    };
    while (std::ranges::any_of(outcome.solution.answers, is_unfinished)) {
      if (stored.empty()) stored = stored_form(outcome.solution);
      if (!run(std::exchange(stored, ""), Shard{}, outcome.run)) return outcome;
      outcome.solution = solution();
    }
    run(stored_form(outcome.solution), std::nullopt, outcome.run);
    return outcome;
  }

 private:
  /// Returns the stored solution, which need not be replaced unless there is a new one.
  std::string adopt_stored() {
    if (on_mismatch_ == OnMismatch::overwrite) return "";
    Store store(request_.path);
    store.refresh();
    if (!store.manifest()) return "";
    const std::string& stored = store.manifest()->solution;
    if (stored.empty() || solution_in(stored).key != request_.key) {
      throw InputError(fmt::format(
          "{} holds {}. Name another file with -o, or replace it with --overwrite", request_.path,
          stored.empty() ? "an ordinary run" : "a search for " + solution_in(stored).key));
    }
    ledger_.adopt(*store.manifest(), on_mismatch_ == OnMismatch::prune);
    return stored;
  }

  /// Computes what the searches lack. As a shard it leaves parts, and only the last run merges
  /// them.
  bool run(std::string solution, std::optional<Shard> shard, RunOutcome& outcome) {
    Study study = ledger_.study();
    study.solution = std::move(solution);
    vet_memory(study, options_.threads);
    StoredRun run(study, request_.path, shard, std::exchange(on_mismatch_, OnMismatch::refuse),
                  {.retry_failed = std::exchange(retry_failed_, false)});
    if (run.is_narrower()) {
      throw InputError(request_.path +
                       " holds cells or estimators that the study no longer has. Name another file "
                       "with -o, or drop them with --prune");
    }
    const std::size_t computed = outcome.computed_fits;
    outcome = run.run(options_);
    outcome.computed_fits += computed;
    if (!outcome.finished || !shard) return outcome.finished;
    Store store(request_.path);
    store.read([&] { ledger_.read_from(answering(run.manifest(), store.records())); });
    return true;
  }

  [[nodiscard]] std::vector<std::string> notes() const {
    const StudyTest* test = find_test(outlines_, request_.test);
    std::vector<std::string> all{test != nullptr
                                     ? describe(*test)
                                     : request_.test + " is tested two-sided at the level 0.05.",
                                 selector_note(outlines_),
                                 "The interval is for Monte Carlo error alone. The type I error is "
                                 "that of the same design without the tested effect."};
    for (const KeyRange& range : ranges_) {
      if (range.space.step > 1)
        position_in(all,
                    fmt::format("Balanced arms need a multiple of {} subjects.", range.space.step));
    }
    std::erase(all, "");
    return all;
  }

  /// As far as the stored fits go. The ledger hears what else is needed.
  PowerSolution solution() {
    PowerSolution found{.title = title_of(outlines_),
                        .key = request_.key,
                        .test = request_.test,
                        .power = request_.goal.power,
                        .factors = variants_.factors(),
                        .notes = notes()};
    const Settings settings(outlines_);
    for (std::size_t base = 0; base < variants_.count(); ++base) {
      const CellResults& cell = outlines_.cells[base];
      for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
        PowerAnswer& answer = found.answers.emplace_back(
            PowerAnswer{variants_.levels(base), cell.estimators[e].label,
                        cell.estimators[e].display, settings.name_of(cell, e)});
        if (ranges_[base].has_no_effect) {
          answer.status = "no_effect";
          answer.warnings = {"the goal is out of reach, since the null hypothesis of " +
                             request_.test + " holds here."};
          continue;
        }
        search(base, e, answer);
        if (!std::isnan(answer.value)) check_level(base, e, answer);
      }
    }
    return found;
  }

  void search(std::size_t base, std::size_t estimator, PowerAnswer& answer) {
    const KeyRange& range = ranges_[base];
    const SearchResult result =
        search_for(request_.goal, range.space, [&](const TallyRequest& wanted) {
          std::optional<Tally> tally = ledger_.tally({base, "", range.value_at(wanted.x)},
                                                     estimator, request_.test, wanted.replicates);
          if (tally) tally->x = wanted.x;
          return tally;
        });
    answer.status = status_names[static_cast<int>(result.status)];
    if (result.status == SearchStatus::found || result.status == SearchStatus::always_met) {
      answer.value = range.value_at(result.x);
      answer.lower = range.value_at(range.sign > 0 ? result.lower : result.upper);
      answer.upper = range.value_at(range.sign > 0 ? result.upper : result.lower);
      answer.power = result.power;
    }
    for (const Tally& tally : result.tallies) {
      answer.tallies.emplace_back(tally).x = range.value_at(tally.x);
      answer.replicates += tally.replicates;
    }
    constexpr int segments = 60;
    for (int i = 0; i <= segments && result.tallies.size() > 1; ++i) {
      const double first = result.tallies.front().x;
      const double x =
          first * std::pow(result.tallies.back().x / first, static_cast<double>(i) / segments);
      answer.curve.emplace_back(
          range.value_at(x), smoothed_power(result.tallies, range.space.exponent.value_or(0), x));
    }
    if (result.status != SearchStatus::unfinished) warn_of(result, range, answer);
  }

  void warn_of(const SearchResult& result, const KeyRange& range, PowerAnswer& answer) const {
    const std::string place = request_.key + " = " + value_text(range.value_at(result.x));
    const auto [least, most] = std::ranges::minmax(answer.tallies, {}, &Tally::x);
    const std::string tried = fmt::format("from {} to {}", value_text(least.x), value_text(most.x));
    if (result.status == SearchStatus::no_test) {
      answer.warnings.push_back(
          "no fit gave a test of " + request_.test +
          ". 'geesim status' shows why fits failed; a "
          "method of your own must return standard errors, and for a contrast its covariance.");
      return;
    }
    if (result.status == SearchStatus::out_of_reach) {
      answer.warnings.push_back(fmt::format(
          "the goal is out of reach {}: the power is {:.2f} at {}. --range sets other limits.",
          tried, result.power, place));
    } else if (result.status == SearchStatus::always_met) {
      answer.warnings.push_back(
          fmt::format("every value {} reaches the goal, as far as chance lets one tell, and the "
                      "search could go no further.",
                      tried));
    } else if (!result.is_precise) {
      answer.warnings.push_back(
          fmt::format("the interval is wider than asked for after {} replicates, since the power "
                      "changes slowly here. --max-replicates allows more.",
                      answer.replicates));
    }
    const Tally& nearest = *std::ranges::min_element(
        result.tallies, {}, [&](const Tally& tally) { return std::abs(tally.x - result.x); });
    if (100 * nearest.untested > nearest.replicates) {
      answer.warnings.push_back(fmt::format(
          "{:.0f}% of the fits near {} gave no test. They count as not rejecting.",
          100.0 * static_cast<double>(nearest.untested) / static_cast<double>(nearest.replicates),
          place));
    }
  }

  // About 200 false rejections are expected, so that an excess of a quarter is seen four times in
  // five, and a test that holds its level is blamed once in 200 times.
  void check_level(std::size_t base, std::size_t estimator, PowerAnswer& answer) {
    const double level = level_of(outlines_, request_.test);
    const auto replicates =
        static_cast<std::size_t>(std::clamp(std::round(200 / level), 1000.0, 40000.0));
    std::optional<Tally> tally;
    try {
      tally =
          ledger_.tally({base, request_.test, answer.value}, estimator, request_.test, replicates);
    } catch (const InputError& error) {
      answer.warnings.push_back(fmt::format(
          "the level was not checked, since the design is refused without the effect: {}",
          error.what()));
      return;
    }
    if (!tally) {
      answer.status = "unfinished";
      return;
    }
    answer.replicates += replicates;
    answer.type_1_error = share(tally->rejections, replicates);
    answer.exceeds_level =
        tally->rate() > level && clearly_differs(tally->rate(), replicates, level, 0.005);
    if (!answer.exceeds_level) return;
    answer.warnings.push_back(
        fmt::format("the test does not hold its level of {} at {} = {}. Its type I error is "
                    "{:.3f}, which flatters the power.",
                    level, request_.key, value_text(answer.value), tally->rate()));
  }

  const SolveRequest& request_;
  const RunOptions& options_;
  Variants variants_;
  Ledger ledger_;
  Results outlines_;
  std::vector<KeyRange> ranges_;  ///< One for each base.
  OnMismatch on_mismatch_;        ///< Like the next, for the first run alone.
  bool retry_failed_;
};

}  // namespace

std::string test_to_solve(const Study& study, const std::string& name) {
  Results outlines;
  for (const Cell& cell : study.cells) outlines.cells.push_back({.outline = cell.outline});
  const std::vector<std::string> asked = asked_terms(outlines);
  if (name.empty() && asked.size() != 1) {
    throw InputError("--test must name the test or the term whose power counts" +
                     (asked.empty() ? "" : ", such as " + excerpt(join(asked, " or "), 200)));
  }
  const std::string& test = name.empty() ? asked.front() : name;
  for (const Cell& cell : study.cells) {
    if (find_estimand(cell.outline, test)) continue;
    std::vector<std::string> names = estimand_names(cell.outline);
    std::rotate(names.begin(), names.begin() + std::ssize(cell.outline.terms), names.end());
    throw InputError(
        fmt::format("--test: '{}' is none of the tests and terms of {}, which are {}{}",
                    excerpt(test), cell_name(study.factors, cell.outline),
                    excerpt(join(names, ", "), 300), suggestion(test, names)));
  }
  return test;
}

SolveOutcome solve(const Study& study, const SolveRequest& request, const RunOptions& options) {
  return PowerSolver(study, request, options).solve();
}

}  // namespace geesim
