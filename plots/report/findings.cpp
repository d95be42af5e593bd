#include "plots/report/findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "estimators/options.hpp"
#include "metrics/ranking.hpp"
#include "outputs/tables/cautions.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/table.hpp"
#include "runs/status.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// One estimator's record over the cells.
struct Contender {
  std::string method;
  std::string setting;  ///< "EXC".
  std::vector<std::size_t> leads = std::vector<std::size_t>(metrics().size());
  std::vector<std::size_t> trails = leads;
  std::size_t cells = 0;
};

struct Contest {
  std::vector<std::string> studies;
  bool selects = false;
  bool asks = false;  ///< Some study has a test, or reports a term.
  std::vector<LiberalTest> liberal;
  std::vector<std::string> labels;
  std::vector<Contender> contenders;  ///< One for each label.
  std::vector<std::size_t> ranked_cells = std::vector<std::size_t>(metrics().size());
};

void add_cell(const CellResults& cell, const Settings& settings, Contest& contest) {
  std::vector<bool> is_liberal;
  for (const EstimatorOutline& own : cell.estimators) {
    is_liberal.push_back(std::ranges::count(contest.liberal, own.label, &LiberalTest::label) > 0);
  }
  const std::vector<Ranking> rankings =
      rank_estimators(cell.outline, cell.estimators, cell.records, is_liberal);
  for (std::size_t m = 0; m < rankings.size(); ++m)
    contest.ranked_cells[m] += rankings[m].best ? 1 : 0;
  for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
    const EstimatorOutline& own = cell.estimators[e];
    const std::size_t position = position_in(contest.labels, own.label);
    if (position == contest.contenders.size()) {
      const std::string method = method_label(cell, e);
      contest.contenders.push_back({method, method == own.display ? settings.of(own, " ") : ""});
    }
    Contender& contender = contest.contenders[position];
    ++contender.cells;
    for (std::size_t m = 0; m < rankings.size(); ++m) {
      const Standing& standing = rankings[m].standings[e];
      if (std::isnan(standing.behind)) continue;
      ++(standing.ties_with_best() ? contender.leads : contender.trails)[m];
    }
  }
}

/// "ERSGEE; RTGEE (EXC, AR(1))": a method stands alone if all of its settings are meant.
template <typename Meant>
std::string names_of(std::span<const Contender> contenders, Meant meant) {
  std::vector<std::string> methods;
  for (const Contender& contender : contenders) {
    if (meant(contender)) position_in(methods, contender.method);
  }
  for (std::string& method : methods) {
    std::vector<std::string> settings;
    bool all = true;
    for (const Contender& contender : contenders) {
      if (contender.method != method) continue;
      if (meant(contender)) settings.push_back(contender.setting);
      all = all && meant(contender);
    }
    if (!all) method += " (" + join(settings, ", ") + ")";
  }
  return join(methods, "; ");
}

/// Who leads on a metric most often, and who is behind in most cells.
struct Podium {
  Podium(const Contest& contest, const Metric& metric) {
    const std::size_t m = &metric - metrics().data();
    const std::vector<Contender>& all = contest.contenders;
    std::size_t most = 0;
    for (const Contender& contender : all) most = std::max(most, contender.leads[m]);
    const auto leads = [&](const Contender& own) { return own.leads[m] == most; };
    const auto trails = [&](const Contender& own) {
      return !leads(own) && 2 * own.trails[m] > own.cells;
    };
    is_level = all.size() > 1 && std::all_of(all.begin(), all.end(), leads);
    leaders = names_of(all, leads);
    cells = fmt::format("{} of {}", most, contest.ranked_cells[m]);
    behind = names_of(all, trails);
  }

  [[nodiscard]] std::string sentence(const std::string& subject) const {
    constexpr std::size_t longest = 120;
    if (is_level) return subject + ": no estimator stands out.";
    return fmt::format("{}, leading in {} cells: {}.{}", subject, cells, excerpt(leaders, longest),
                       behind.empty() ? "" : " Behind in most: " + excerpt(behind, longest) + ".");
  }

  bool is_level;
  std::string leaders;
  std::string cells;
  std::string behind;
};

/// Empty if every estimator holds its level, as far as the studies tell.
std::string unranked_on_power(const Contest& contest) {
  std::vector<std::string> names;
  for (const LiberalTest& test : contest.liberal) position_in(names, test.name);
  if (names.empty()) return "";
  return "Not ranked on power, for a type I error clearly above the level: " +
         excerpt(join(names, "; "), 300) + ".";
}

Leaders leaders_of(const Contest& contest) {
  Leaders leaders;
  leaders.others = {.header = {{{"Metric", "Leads most often", "Cells", "Behind in most cells"}}},
                    .label_columns = 2,
                    .text_columns = {3}};
  leaders.summary = leaders.others;
  leaders.summary.title = join(contest.studies, ", ");
  leaders.counts = {.header = {{{"Estimator", "", "Cells"}}}, .label_columns = 2};
  for (const Contender& contender : contest.contenders) {
    leaders.counts.rows.push_back(
        {{contender.method, contender.setting, std::to_string(contender.cells)}});
  }
  const std::string chief_names =
      std::string(contest.selects ? "cf," : "") + "mmspe,amse,bias,sd,coverage,rejection,failed";
  const MetricList chief = parse_metrics(chief_names);
  for (const Metric* metric : parse_metrics(chief_names + ",all")) {
    const std::size_t m = metric - metrics().data();
    if (contest.ranked_cells[m] == 0) continue;
    leaders.counts.header[0].cells.emplace_back(metric->label);
    for (std::size_t i = 0; i < contest.contenders.size(); ++i) {
      leaders.counts.rows[i].cells.emplace_back(std::to_string(contest.contenders[i].leads[m]));
    }
    const Podium podium(contest, *metric);
    (std::ranges::count(chief, metric) > 0 ? leaders.summary : leaders.others)
        .rows.push_back({{metric->label, podium.is_level ? "None stands out" : podium.leaders,
                          podium.cells, podium.behind}});
    if (contest.contenders.size() < 2) continue;
    if (metric->name == "cf" && contest.selects)
      leaders.verdict.push_back(podium.sentence("Correct selection"));
    if (metric->name == "mmspe") leaders.verdict.push_back(podium.sentence("Prediction"));
    if (metric->name == "rejection" && contest.asks)
      leaders.verdict.push_back(podium.sentence("Power"));
  }
  if (leaders.summary.rows.empty()) {
    leaders.verdict = leaders.summary.notes = {"Too few replicates to rank the estimators."};
  }
  if (const std::string unranked = unranked_on_power(contest); !unranked.empty()) {
    leaders.summary.notes.push_back(unranked);
  }
  return leaders;
}

bool says(const CellResults& cell, const std::string& sentence) {
  const std::vector<std::string>& all = cell.outline.description;
  return std::find(all.begin(), all.end(), sentence) != all.end();
}

}  // namespace

std::vector<Leaders> find_leaders(std::span<const Results> studies,
                                  std::span<const std::string> names) {
  std::vector<std::string> fields;
  std::vector<Contest> contests;
  std::map<std::size_t, std::size_t> contest_of;
  for (std::size_t i = 0; i < studies.size(); ++i) {
    if (!studies[i].solution.empty()) continue;  // Its estimators were not run on the same cells.
    contest_of[i] =
        position_in(fields, join(distinct(studies[i], &EstimatorOutline::identity), "\n"));
    contests.resize(fields.size());
    Contest& contest = contests[contest_of[i]];
    contest.studies.push_back(names[i]);
    contest.selects = contest.selects || selects_terms(studies[i]);
    contest.asks = contest.asks || !asked_terms(studies[i]).empty();
    for (LiberalTest& test : liberal_tests(studies[i])) contest.liberal.push_back(std::move(test));
  }
  for (const auto& [i, contest] : contest_of) {
    const Settings settings(studies[i]);
    for (const CellResults& cell : studies[i].cells) add_cell(cell, settings, contests[contest]);
  }
  std::vector<Leaders> all;
  all.reserve(contests.size());
  for (const Contest& contest : contests) all.push_back(leaders_of(contest));
  return all;
}

// A sentence is told once for a level if every cell of that level has it, and else for each cell.
DesignInWords describe_design(const Results& results) {
  DesignInWords design{.differences = {.header = {{{"Where", "Design"}}}, .label_columns = 2}};
  std::vector<std::string> places;
  std::vector<std::vector<std::string>> sentences;
  for (const CellResults& cell : results.cells) {
    for (const std::string& sentence : cell.outline.description) {
      const auto holds_for = [&](const auto& belongs) {
        return std::all_of(
            results.cells.begin(), results.cells.end(),
            [&](const CellResults& other) { return !belongs(other) || says(other, sentence); });
      };
      if (holds_for([](const CellResults&) { return true; })) {
        position_in(design.common, sentence);
        continue;
      }
      std::string place = cell_label(results, cell);
      for (std::size_t f = results.factors.size(); f-- > 0;) {
        const std::string& level = cell.outline.levels[f];
        if (holds_for([&](const CellResults& other) { return other.outline.levels[f] == level; })) {
          place = level_label(factor_words(results, f), level);
        }
      }
      const std::size_t position = position_in(places, place);
      sentences.resize(places.size());
      position_in(sentences[position], sentence);
    }
  }
  for (std::size_t i = 0; i < places.size(); ++i) {
    design.differences.rows.push_back({{places[i], join(sentences[i], " ")}});
  }
  return design;
}

Grid failure_grid(const Results& results) {
  std::map<std::pair<std::string, FitStatus>, Failures> causes;
  for (const Failures& failures : failures_of(results)) {
    const std::string label =
        stated_label(results.cells[failures.cell].estimators[failures.estimator]);
    const auto [known, is_new] = causes.try_emplace({label, failures.cause}, failures);
    if (!is_new) known->second.count += failures.count;
  }
  Grid grid{.header = {{{"Estimator", "Cause", "Fits", "The first"}}},
            .label_columns = 2,
            .text_columns = {3}};
  for (const auto& [key, failures] : causes) {
    grid.rows.push_back(
        {{key.first, name_of(key.second), std::to_string(failures.count),
          fmt::format("Cell {}, replicate {}: {}", failures.cell + 1, failures.first_replicate,
                      excerpt(failures.first_message, 300))}});
  }
  return grid;
}

}  // namespace geesim
