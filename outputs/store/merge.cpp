#include "outputs/store/merge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>

#include "geesim/error.hpp"
#include "outputs/file/file_writer.hpp"
#include "outputs/store/mismatch.hpp"
#include "support/duration.hpp"
#include "support/version.hpp"

namespace geesim {
namespace {

/// Every release uses this name, so that each revokes and clears the drafts of the others.
constexpr std::string_view draft_prefix = ".fold-";

std::vector<std::string> drafts_in(const std::string& folder) {
  std::vector<std::string> paths;
  for (const std::string& name : list_folder(folder)) {
    if (name.starts_with(draft_prefix)) paths.push_back(path_in(folder, name));
  }
  return paths;
}

void revoke_other_drafts(const Store& store, const PendingFile& own) {
  for (const std::string& path : drafts_in(store.parts_folder())) {
    if (path != own.path() && !remove_path(path) && errno != ENOENT) throw WriteError(path, errno);
  }
}

/// Lets the process that revoked our draft finish, unless it takes so long that it seems dead.
void give_way(const Store& store, double seconds, const Checkpoint& checkpoint) {
  const Stopwatch watch;
  do {
    if (checkpoint) checkpoint();
    sleep_between(0.01, 0.1);
  } while (watch.seconds() < seconds && !drafts_in(store.parts_folder()).empty());
}

/// What a merge joins.
struct Sources {
  Manifest manifest;
  StoreFiles files;
  Ingredients ingredients;
  std::vector<std::string> warnings;
};

/// The study is the widest of the stores', with the most replicates.
void add_other(Sources& sources, std::string& widest, const std::string& path) {
  Store other(path);
  other.refresh();
  const Manifest& offered = other.required_manifest();
  Manifest& manifest = sources.manifest;
  const bool fits_in = !widest.empty() && manifest.covers(offered);
  const bool takes_over = widest.empty() || offered.covers(manifest);
  if (!fits_in && !takes_over) {
    throw InputError(fmt::format("{} cannot be merged with {}, since their studies differ:\n{}",
                                 path, widest,
                                 describe_mismatch(manifest, offered, "the latter", "the former")));
  }
  const Ingredients ingredients = other.records()->ingredients();
  if (const Ingredient* changed = conflict_between(sources.ingredients, ingredients)) {
    throw InputError(
        fmt::format("{} cannot be merged with {}: their fits come from different "
                    "versions of {}",
                    path, widest, describe(*changed)));
  }
  add_ingredients(sources.ingredients, ingredients);
  if (takes_over && (!fits_in || offered.most_replicates() > manifest.most_replicates())) {
    const std::uint64_t generation = std::max(manifest.generation, offered.generation) + 1;
    manifest = offered;
    manifest.generation = generation;
    widest = path;
  }
  for (const auto& file : other.files()) sources.files.push_back(file);
  for (const std::string& warning : other.warnings()) sources.warnings.push_back(warning);
}

Sources gather(const Store& store, const MergeOptions& options) {
  Sources sources{.files = store.files(),
                  .ingredients = store.records()->ingredients(),
                  .warnings = store.warnings()};
  std::string widest;
  if (store.manifest() || options.others.empty()) {
    sources.manifest = options.prune_to ? *options.prune_to : store.required_manifest();
    widest = store.path();
  }
  for (const std::string& path : options.others) add_other(sources, widest, path);
  // Older fits keep the name of the program that can extend them.
  if (Provenance& made = sources.manifest.provenance; made.numerics_revision == numerics_revision) {
    made.program_version = program_version();
    made.program_commit = program_commit();
  }
  return sources;
}

Results replace_result(Store& store, const MergeOptions& options) {
  make_folder(store.parts_folder());
  PendingFile draft(store.path(), path_in(store.parts_folder(),
                                          fmt::format("{}{}.tmp", draft_prefix, unique_token())));
  revoke_other_drafts(store, draft);
  store.forget_result();
  Results results;
  store.read([&] {
    Sources sources = gather(store, options);
    const auto records =
        std::make_shared<const RecordIndex>(std::move(sources.files), options.drop);
    results = results_of(sources.manifest, records, options.checkpoint);
    results.warnings = std::move(sources.warnings);
    const auto source = [&](SeriesKey key, const RecordVisitor& visit) {
      if (options.checkpoint) options.checkpoint();
      if (draft.is_revoked()) throw WriteError(store.path(), ENOENT);
      records->visit(key, visit);
    };
    write_store_file(draft, sources.manifest, source, records->ingredients(), &results);
  });
  draft.commit_over(store.result_id());
  sync_folder(folder_of(draft.destination()));
  for (const auto& part : store.parts()) remove_path(part->path());
  return results;
}

Results replace_result_in_turn(Store& store, const MergeOptions& options) {
  constexpr int most_attempts = 50;
  constexpr int most_surprises = 5;
  int surprises = 0;
  for (int attempt = 1;; ++attempt) {
    Results results;
    bool up_to_date = false;
    store.read([&] {
      if (options.others.empty()) (void)store.required_manifest();
      up_to_date = store.parts().empty() && options.others.empty() && !options.prune_to &&
                   options.drop.empty();
      if (!up_to_date) return;
      results = results_of(*store.manifest(), store.records(), options.checkpoint);
      results.warnings = store.warnings();
    });
    if (up_to_date) return results;

    const Stopwatch watch;
    try {
      return replace_result(store, options);
    } catch (const WriteError& error) {
      if (error.code().value() == EEXIST && ++surprises == most_surprises) {
        throw std::runtime_error(fmt::format(
            "{} is not the file that this host sees under that name; a network file system can lag "
            "by a minute. Nothing was changed: try again.",
            store.path()));
      }
      if (error.code().value() != ENOENT && error.code().value() != EEXIST) throw;
      if (attempt == most_attempts) throw;
    }
    give_way(store, attempt * (10 + 3 * watch.seconds()), options.checkpoint);
  }
}

/// One bad read can make a sound part look damaged.
bool is_still_damaged(const std::string& path) {
  try {
    ManifestCache manifests;
    const StoreFile part(path, manifests);
    return false;
  } catch (const DamagedFile&) {
    return true;
  } catch (const StoreChanged&) {
    return false;
  }
}

/// Once no fit is missing, damaged parts and the leavings of killed processes are of no use.
void clear_leavings(const Store& store) {
  for (const UnusedPart& part : store.damaged()) {
    if (is_still_damaged(part.path)) remove_path(part.path);
  }
  for (const std::string& name : list_folder(store.parts_folder())) {
    if (name.ends_with(".tmp")) remove_path(path_in(store.parts_folder(), name));
  }
}

}  // namespace

Results merge_parts(Store& store, const MergeOptions& options) {
  try {
    Results results = replace_result_in_turn(store, options);
    if (missing_fits(results) == 0) clear_leavings(store);
    remove_if_empty(store.parts_folder());
    return results;
  } catch (const InputError&) {
    remove_if_empty(store.parts_folder());
    throw;
  }
}

}  // namespace geesim
