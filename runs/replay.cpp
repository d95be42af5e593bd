#include "runs/replay.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/external/worker_pool.hpp"
#include "engine/plan/feasibility.hpp"
#include "engine/run/simulator.hpp"
#include "estimators/options.hpp"
#include "geesim/error.hpp"
#include "outputs/format/grid.hpp"
#include "outputs/store/store.hpp"
#include "runs/older_fits.hpp"
#include "runs/solve/ledger.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

const EstimatorOutline& find_estimator(const ManifestCell& cell, const std::string& name) {
  if (name.empty() && cell.estimators.size() == 1) return cell.estimators.front();
  std::string list;
  for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
    const std::string& label = cell.estimators[e].label;
    if (lower_case(label) == lower_case(name) || parse_count(name) == e + 1)
      return cell.estimators[e];
    list += fmt::format("\n  {:2}  {}", e + 1, label);
  }
  throw InputError(fmt::format("--estimator: {}must be the number or the label of one of{}",
                               name.empty() ? "" : "'" + name + "' ", list));
}

/// Files of release 1.0.0 hold the ignored options in an estimator's identity, and in its label.
const StudyEstimator& estimator_behind(const EstimatorOutline& listed, const Cell& cell) {
  for (const StudyEstimator& estimator : cell.estimators) {
    if (estimator.outline.label == listed.label) return estimator;
    for (const EstimatorOptions& options : estimator.as_written) {
      if (spelling_of(options) == listed.identity) return estimator;
    }
  }
  throw InputError("the stored study has no estimator '" + listed.label + "'");
}

bool is_study(const std::string& source) {
  const std::string name = lower_case(source);
  if (name.ends_with(".yaml") || name.ends_with(".yml")) return true;
  return !name.ends_with(".h5") && !path_exists(source) && !path_exists(source + ".parts");
}

Replay replay_in(const Study& study, const Manifest& manifest, const ReplayRequest& request,
                 const RecordIndex* records) {
  if (request.cell > study.cells.size()) {
    throw InputError(
        fmt::format("--cell: {} must be from 1 to {}", request.cell, study.cells.size()));
  }
  const Cell& cell = study.cells[request.cell - 1];
  const EstimatorOutline& listed =
      find_estimator(manifest.cells.at(request.cell - 1), request.estimator);
  const StudyEstimator& estimator = estimator_behind(listed, cell);
  vet_generator(cell, request.allow_external);
  vet_external(estimator, request.allow_external);

  Replay replay{.heading = fmt::format("{}, cell {} ({}), replicate {}, {}", study.name,
                                       request.cell, cell_name(study.factors, cell.outline),
                                       request.replicate, listed.label),
                .cell = cell.outline};
  FitDetails details{.trace = [&](const Iteration& step) { replay.iterations.push_back(step); }};
  Simulator simulator;
  simulator.draw(cell, study.seed, request.replicate);
  replay.record = simulator.fit(simulator.instance_of(estimator), &details);
  replay.notes = details.notes;
  for (std::string& warning : take_worker_warnings()) replay.notes.push_back(std::move(warning));

  if (records == nullptr) return replay;
  const auto keep = [&](const Record& record) {
    if (record.replicate == request.replicate) replay.stored = record;
  };
  records->visit(series_key(cell.outline, listed), keep, request.replicate);
  if (!replay.stored) replay.notes.emplace_back("This fit is not among the stored ones.");
  return replay;
}

bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

bool same(const std::vector<Coefficient>& a, const std::vector<Coefficient>& b) {
  return std::ranges::equal(a, b, [](const Coefficient& x, const Coefficient& y) {
    return x.term == y.term && same(x.estimate, y.estimate) && same(x.se, y.se) &&
           same(x.df, y.df) && x.selected == y.selected;
  });
}

bool same(const Fit& a, const Fit& b) {
  return a.status == b.status && same(a.lambda, b.lambda) && same(a.constant, b.constant) &&
         same(a.coefficients, b.coefficients) && same(a.debiased, b.debiased);
}

Grid trace_grid(const std::vector<Iteration>& iterations) {
  Grid grid{.title = "Iterations",
            .header = {{{"Model", "Step", "Terms", "Lambda", "Constant", "Scale", "Squared step"}}},
            .label_columns = 0};
  for (const Iteration& step : iterations) {
    grid.rows.push_back(
        {{std::to_string(step.model), std::to_string(step.number), std::to_string(step.terms),
          significant(step.lambda, 3), significant(step.constant, 5), significant(step.scale, 6),
          fmt::format("{:.2e}", step.squared_step)}});
  }
  return grid;
}

/// The terms that are estimated or truly not zero.
Grid coefficients_grid(const Replay& replay, bool with_stored) {
  Grid grid{.title = "Coefficients", .header = {{{"Term", "True", "Estimate", "SE"}}}};
  if (with_stored) grid.header[0].cells.emplace_back("Stored");
  for (std::size_t term = 0; term < replay.cell.terms.size(); ++term) {
    const Coefficient fitted = coefficient_of(replay.record.fit, term);
    const double stored = replay.stored ? coefficient_of(replay.stored->fit, term).estimate : 0;
    const bool is_estimated = fitted.estimate != 0 || !std::isnan(fitted.se);
    if (replay.cell.coefficients[term] == 0 && !is_estimated && stored == 0) continue;
    grid.rows.push_back({{replay.cell.terms[term], significant(replay.cell.coefficients[term], 6),
                          significant(fitted.estimate, 6), significant(fitted.se, 3)}});
    if (with_stored) grid.rows.back().cells.emplace_back(significant(stored, 6));
  }
  return grid;
}

}  // namespace

Replay replay_fit(const ReplayRequest& request) {
  if (is_study(request.source)) {
    const Study study = read_study(request.source);
    return replay_in(study, manifest_of(study), request, nullptr);
  }
  Store store(request.source);
  Replay replay;
  store.read([&] {
    const Manifest& manifest = store.required_manifest();
    const Study study = manifest.solution.empty() ? parse_study(manifest.study_text, request.source)
                                                  : study_of_search(manifest, request.source);
    replay = replay_in(study, manifest, request, store.records().get());
    if (!is_extendable(store)) replay.notes.push_back(note_on_older_fits(store));
  });
  return replay;
}

std::string replay_text(const Replay& replay) {
  const Fit& fit = replay.record.fit;
  const bool differs = replay.stored && !same(fit, replay.stored->fit);
  std::string text = replay.heading + "\n\n";
  if (!replay.iterations.empty()) text += to_text(trace_grid(replay.iterations)) + "\n";
  if (!fit.coefficients.empty() || fit.status == FitStatus::converged || differs) {
    text += to_text(coefficients_grid(replay, differs)) + "\n";
  }
  text += fmt::format("Status: {} after {}{}\n", name_of(fit.status),
                      counted(fit.iterations, "iteration"),
                      fit.message.empty() ? "" : ": " + fit.message);
  if (!std::isnan(fit.lambda)) text += fmt::format("Lambda: {}\n", fit.lambda);
  if (!std::isnan(fit.constant)) text += fmt::format("Constant: {}\n", fit.constant);
  for (const std::string& note : replay.notes) text += note + "\n";
  if (replay.stored) {
    text += differs ? fmt::format("It differs from the stored fit, whose status is {}.\n",
                                  name_of(replay.stored->fit.status))
                    : "It equals the stored fit, bit for bit.\n";
  }
  return text;
}

}  // namespace geesim
