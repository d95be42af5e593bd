#include "runs/older_fits.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "outputs/store/mismatch.hpp"
#include "outputs/store/summaries.hpp"
#include "runs/stale_fits.hpp"
#include "scenarios/design/design.hpp"
#include "support/version.hpp"

namespace geesim {
namespace {

bool is_of_this_revision(const Store& store) {
  return store.required_manifest().provenance.numerics_revision == numerics_revision;
}

/// Then the study's text does not say all that decides its fits.
bool starts_programs(const Cell& cell) {
  return cell.design->generator ||
         std::ranges::any_of(cell.estimators, [](const auto& e) { return e.external.has_value(); });
}

bool has_fits_to_retry(const Results& results) {
  bool found = false;
  for (const CellResults& cell : results.cells) {
    for (std::size_t e = 0; e < cell.estimators.size(); ++e) {
      cell.records(e, [&](const Record& record) { found |= may_be_retried(record.fit); });
    }
  }
  return found;
}

}  // namespace

bool is_extendable(const Store& store) {
  return !store.manifest() ||
         (is_of_this_revision(store) &&
          conflict_between(store.records()->ingredients(), generator_ingredients()) == nullptr);
}

// The study of this run comes first, since it may have new names and new questions. But another
// release may have spelt the same estimator differently, and only its own manifest finds its fits.
std::optional<Results> older_results(const Study& study, const Store& store, bool retry_failed) {
  if (!edited_files(study, store.records()->ingredients()).empty()) return std::nullopt;
  Manifest stored = store.required_manifest();
  Manifest asked = manifest_of(study);
  asked.provenance = stored.provenance;
  Results results = results_of(asked, store.records());
  if (missing_fits(results) > 0 && stored.study_text == study.text &&
      std::ranges::none_of(study.cells, starts_programs)) {
    stored.replicates = study.replicates;
    stored.until = study.until;
    results = results_of(stored, store.records());
  }
  if (missing_fits(results) > 0 || (retry_failed && has_fits_to_retry(results)))
    return std::nullopt;
  return results;
}

std::string note_on_older_fits(const Store& store) {
  const Provenance& made = store.required_manifest().provenance;
  return fmt::format(
      "The fits in {} are those of geesim {} (commit {}){}, whose numbers differ from this "
      "program's. For today's numbers, run the study with -o OTHER.h5.",
      store.path(), made.program_version, made.program_commit,
      is_of_this_revision(store) ? " with other libraries" : "");
}

std::string why_not_extendable(const Manifest& study, const Store& store) {
  const Manifest& stored = store.required_manifest();
  const std::string& version = stored.provenance.program_version;
  const std::string& described = stored.provenance.program_commit;
  const std::string commit = described.substr(0, described.find("-dirty"));
  const std::string program =
      commit == "unknown"
          ? "the geesim " + version + " that computed them"
          : fmt::format("geesim {}, built after 'git checkout {}'{}", version, commit,
                        commit == described ? "" : " with the edits that it then had");
  if (is_of_this_revision(store)) {
    return fmt::format("  - {} give other numbers here\nTo add fits, use {}, with its libraries.",
                       describe(generator_ingredients().begin()->first), program);
  }
  return fmt::format("{}\nTo add fits to these results, use {}.",
                     describe_mismatch(stored, study, "the results", "this run"), program);
}

}  // namespace geesim
