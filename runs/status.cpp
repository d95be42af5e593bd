#include "runs/status.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "estimators/options.hpp"
#include "outputs/format/grid.hpp"
#include "outputs/store/summaries.hpp"
#include "runs/older_fits.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr std::size_t most_lines = 12;

std::string first_line(const std::string& message) { return message.substr(0, message.find('\n')); }

std::size_t cells_without(const Results& results, const std::string& metric) {
  const auto has_value = [&](const Summary& s) {
    return s.metric == metric && !std::isnan(s.value);
  };
  return std::count_if(results.cells.begin(), results.cells.end(), [&](const CellResults& cell) {
    return std::none_of(cell.summaries.begin(), cell.summaries.end(), has_value);
  });
}

Grid cells_grid(const RunStatus& status) {
  const Results& results = status.results;
  Grid grid{.header = {{{"Cell"}}}, .label_columns = 1 + results.factors.size()};
  std::vector<GridCell>& header = grid.header[0].cells;
  header.insert(header.end(), results.factors.begin(), results.factors.end());
  header.insert(header.end(), {"Replicates", "Complete", "Fits", "Failed"});
  if (results.until) header.emplace_back("Precise");

  std::vector<std::size_t> failed(results.cells.size());
  for (const Failures& failures : status.failures) failed[failures.cell] += failures.count;
  for (std::size_t c = 0; c < results.cells.size(); ++c) {
    const CellResults& cell = results.cells[c];
    std::vector<GridCell> row{std::to_string(c + 1)};
    row.insert(row.end(), cell.outline.levels.begin(), cell.outline.levels.end());
    for (const std::size_t count :
         {cell.stage.replicates, cell.stage.replicates - cell.missing.size(), cell.stored_fits,
          failed[c]}) {
      row.emplace_back(std::to_string(count));
    }
    if (results.until) row.emplace_back(cell.stage.precise ? "yes" : "no");
    grid.rows.push_back({row});
  }
  return grid;
}

/// A row for each cause and estimator, over all cells, with its first case.
Grid failures_grid(const RunStatus& status) {
  std::map<std::pair<FitStatus, std::string>, Failures> totals;
  for (const Failures& failures : status.failures) {
    const std::string& label =
        status.results.cells[failures.cell].estimators[failures.estimator].label;
    const auto [total, is_new] = totals.try_emplace({failures.cause, label}, failures);
    if (!is_new) total->second.count += failures.count;
  }
  Grid grid{.title = "Failed fits",
            .header = {{{"Cause", "Estimator", "Fits", "First case"}}},
            .label_columns = 2,
            .text_columns = {3}};
  for (const auto& [key, total] : totals) {
    const std::string message = first_line(total.first_message);
    grid.rows.push_back(
        {{name_of(key.first), key.second, std::to_string(total.count),
          fmt::format("cell {}, replicate {}{}", total.cell + 1, total.first_replicate,
                      message.empty() ? "" : ": " + message)}});
  }
  return grid;
}

std::string headline(const RunStatus& status) {
  const Results& results = status.results;
  const std::size_t planned = planned_fits(results);
  const std::size_t stored = planned - missing_fits(results);
  std::string text = stored == planned
                         ? fmt::format("{}: complete, {}\n", results.name, counted(stored, "fit"))
                         : fmt::format("{}: partial, {} of {} ({}%)\n", results.name, stored,
                                       counted(planned, "fit"), 100 * stored / planned);
  text += fmt::format("Seed {}, geesim {} ({})\n", results.seed, results.provenance.program_version,
                      results.provenance.program_commit);
  if (results.until) {
    text += fmt::format("Runs until the Monte Carlo error of {} is {}, with {} to {} replicates\n",
                        results.until->metric, results.until->mcse, results.until->min_replicates,
                        results.until->max_replicates);
  }
  return text;
}

/// The command that repeats the first of the failed fits.
std::string replay_command(const std::string& path, const Failures& failures) {
  return fmt::format("geesim replay {} --cell {} --replicate {} --estimator {}", shell_quote(path),
                     failures.cell + 1, failures.first_replicate, failures.estimator + 1);
}

}  // namespace

std::vector<Failures> failures_of(const Results& results) {
  std::vector<Failures> all;
  for (std::size_t c = 0; c < results.cells.size(); ++c) {
    for (const Summary& summary : results.cells[c].summaries) {
      if (summary.metric != "failed" || !(summary.value > 0)) continue;
      std::map<FitStatus, Failures> by_cause;
      results.cells[c].records(summary.estimator, [&](const Record& record) {
        const FitStatus cause = record.fit.status;
        if (cause == FitStatus::converged) return;
        Failures& failures = by_cause[cause];
        if (failures.count++ > 0) return;
        failures = {c, summary.estimator, cause, 1, record.replicate, record.fit.message};
      });
      for (auto& [cause, failures] : by_cause) all.push_back(std::move(failures));
    }
  }
  return all;
}

std::vector<std::string> cautions_about(const std::string& path, const Results& results) {
  std::vector<std::string> cautions = open_questions(results);
  if (const std::vector<Failures> all = failures_of(results); !all.empty()) {
    std::size_t failed = 0;
    for (const Failures& failures : all) failed += failures.count;
    const Failures& first = all.front();
    cautions.push_back(
        fmt::format("{} of {} failed; 'geesim status {}' lists the causes. The first, of {}: {}",
                    failed, counted(planned_fits(results), "fit"), shell_quote(path),
                    results.cells[first.cell].estimators[first.estimator].label,
                    first.first_message.empty() ? name_of(first.cause) : first.first_message));
  }
  const auto imprecise = std::count_if(results.cells.begin(), results.cells.end(),
                                       [](const CellResults& cell) { return !cell.stage.precise; });
  if (results.until && imprecise > 0) {
    cautions.push_back(
        fmt::format("{} reached the ceiling of {} before the Monte Carlo error of {} fell to {}; "
                    "--max-replicates raises it",
                    counted(imprecise, "cell"), counted(results.until->max_replicates, "replicate"),
                    results.until->metric, results.until->mcse));
  }
  if (const std::size_t blind = results.until ? cells_without(results, results.until->metric) : 0) {
    cautions.push_back(fmt::format("{} has no value in {}, which ran only to the floor",
                                   results.until->metric, counted(blind, "cell")));
  }
  return cautions;
}

std::size_t untimed_fits(const Results& results) {
  std::size_t count = 0;
  for (const CellResults& cell : results.cells) {
    for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
      cell.records(e, [&](const Record& record) { count += std::isnan(record.seconds) ? 1 : 0; });
    }
  }
  return count;
}

std::string describe_missing(const Results& results) {
  std::string text = fmt::format("{}{} of {} missing:", results.until ? "at least " : "",
                                 missing_fits(results), counted(planned_fits(results), "fit"));
  std::size_t cells = 0;
  for (std::size_t c = 0; c < results.cells.size(); ++c) {
    const CellResults& cell = results.cells[c];
    if (cell.missing.empty() || ++cells > most_lines) continue;
    text += fmt::format("\n  cell {} ({}): replicate{} {}", c + 1,
                        cell_name(results.factors, cell.outline),
                        cell.missing.size() > 1 ? "s" : "", cell.missing.text());
  }
  if (cells > most_lines) text += "\n  and " + counted(cells - most_lines, "more cell");
  return text;
}

RunStatus read_status(const std::string& path) {
  Store store(path);
  RunStatus status{.path = path};
  store.read([&] {
    status.results = results_of(store.required_manifest(), store.records());
    status.failures = failures_of(status.results);
  });
  status.results.warnings = store.warnings();
  status.has_result_file = store.has_result_file();
  status.is_extendable = is_extendable(store);
  status.unmerged_parts = store.parts().size();
  status.damaged = store.damaged();
  status.foreign = store.foreign();
  return status;
}

std::string status_text(const RunStatus& status) {
  std::string text = headline(status) + "\n" + to_text(cells_grid(status));
  if (!status.failures.empty()) {
    text += "\n" + to_text(failures_grid(status));
    const auto may_pass = [](const Failures& f) { return may_be_retried({.status = f.cause}); };
    if (std::any_of(status.failures.begin(), status.failures.end(), may_pass)) {
      text += "To try the errors and timeouts again, run the study with --retry-failed.\n";
    }
    text += "To repeat one: " + replay_command(status.path, status.failures.front()) + "\n";
  }
  std::vector<std::string> notes = status.results.warnings;
  if (missing_fits(status.results) > 0) {
    notes.push_back(describe_missing(status.results));
    const Provenance& made = status.results.provenance;
    notes.push_back(
        status.is_extendable
            ? "Unless the run is still going, repeat its command to compute them."
            : fmt::format(
                  "This program's numbers differ, so only geesim {} (commit {}) can compute them.",
                  made.program_version, made.program_commit));
  } else if (status.unmerged_parts > 0) {
    notes.push_back(fmt::format("{} not merged yet: geesim merge {}",
                                counted(status.unmerged_parts, "part"), shell_quote(status.path)));
  }
  return notes.empty() ? text : text + "\n" + join(notes, "\n") + "\n";
}

}  // namespace geesim
