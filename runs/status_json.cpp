#include <nlohmann/json.hpp>

#include "estimators/options.hpp"
#include "runs/status.hpp"

namespace geesim {
namespace {

using Json = nlohmann::ordered_json;

Json parts_json(const std::vector<UnusedPart>& parts) {
  Json list = Json::array();
  for (const UnusedPart& part : parts)
    list.push_back({{"path", part.path}, {"reason", part.reason}});
  return list;
}

Json cell_json(const Results& results, std::size_t position) {
  const CellResults& cell = results.cells[position];
  Json levels = Json::object();
  for (std::size_t f = 0; f < results.factors.size(); ++f) {
    levels[results.factors[f]] = cell.outline.levels[f];
  }
  Json missing = Json::array();
  for (const ReplicateRange& range : cell.missing.ranges()) {
    missing.push_back({range.first, range.end - 1});
  }
  return {{"cell", position + 1},
          {"levels", levels},
          {"replicates", cell.stage.replicates},
          {"planned_fits", cell.planned_fits},
          {"stored_fits", cell.stored_fits},
          {"missing_replicates", missing},
          {"precise", results.until ? Json(cell.stage.precise) : Json()}};
}

}  // namespace

std::string status_json(const RunStatus& status) {
  const Results& results = status.results;
  Json cells = Json::array();
  for (std::size_t c = 0; c < results.cells.size(); ++c) cells.push_back(cell_json(results, c));

  std::size_t failed = 0;
  Json by_cause = Json::object();
  Json failures = Json::array();
  for (const Failures& entry : status.failures) {
    const std::string& cause = name_of(entry.cause);
    failed += entry.count;
    by_cause[cause] = by_cause.value(cause, std::size_t{0}) + entry.count;
    failures.push_back({{"cell", entry.cell + 1},
                        {"estimator", results.cells[entry.cell].estimators[entry.estimator].label},
                        {"cause", cause},
                        {"fits", entry.count},
                        {"first_replicate", entry.first_replicate},
                        {"first_message", entry.first_message}});
  }
  Json until;
  if (results.until) {
    until = {{"metric", results.until->metric},
             {"mcse", results.until->mcse},
             {"min_replicates", results.until->min_replicates},
             {"max_replicates", results.until->max_replicates}};
  }
  const Json document = {{"name", results.name},
                         {"path", status.path},
                         {"seed", results.seed},
                         {"program_version", results.provenance.program_version},
                         {"program_commit", results.provenance.program_commit},
                         {"numerics_revision", results.provenance.numerics_revision},
                         {"extendable", status.is_extendable},
                         {"complete", missing_fits(results) == 0},
                         {"merged", status.has_result_file && status.unmerged_parts == 0},
                         {"planned_fits", planned_fits(results)},
                         {"stored_fits", planned_fits(results) - missing_fits(results)},
                         {"missing_fits", missing_fits(results)},
                         {"failed_fits", failed},
                         {"failed_by_cause", by_cause},
                         {"until", until},
                         {"unmerged_parts", status.unmerged_parts},
                         {"damaged_parts", parts_json(status.damaged)},
                         {"foreign_parts", parts_json(status.foreign)},
                         {"cells", cells},
                         {"failures", failures}};
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace geesim
