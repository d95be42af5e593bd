#include "runs/stored_run.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/run/progress.hpp"
#include "engine/run/runner.hpp"
#include "geesim/error.hpp"
#include "outputs/store/merge.hpp"
#include "outputs/store/mismatch.hpp"

namespace geesim {
namespace {

[[noreturn]] void refuse_mismatch(const Store& store, const Manifest& study) {
  const Manifest& stored = *store.manifest();
  const bool some_match = stored.same_numbers(study) &&
                          std::any_of(study.series.begin(), study.series.end(),
                                      [&](SeriesKey key) { return stored.series.contains(key); });
  throw InputError(fmt::format(
      "{} holds results of '{}' that this run does not match:\n{}\n"
      "Nothing was changed. To go on, undo the difference or add one of:\n"
      "  -o OTHER.h5   to keep both\n{}"
      "  --overwrite   to delete the stored results and start afresh",
      store.path(), stored.name, describe_mismatch(stored, study, "the results", "this run"),
      some_match ? "  --prune       to keep the stored fits that match and drop the rest\n" : ""));
}

}  // namespace

StoredRun::StoredRun(const Study& study, const std::string& path, std::optional<Shard> shard,
                     OnMismatch on_mismatch)
    : study_(study),
      shard_(shard),
      on_mismatch_(on_mismatch),
      manifest_(manifest_of(study)),
      store_(path, parts_of_other_shards(manifest_, shard.value_or(Shard{}))),
      stages_(study.cells.size(), {study.until ? study.until->min_replicates : study.replicates}) {
  check_writable(path);
  if (path_exists(store_.parts_folder())) check_writable(path_in(store_.parts_folder(), "part"));
  if (on_mismatch_ != OnMismatch::overwrite) judge();
}

void StoredRun::survey(const Checkpoint& checkpoint) {
  store_.read([&] {
    if (!store_.manifest() || !store_.manifest()->same_numbers(manifest_)) return;
    for (std::size_t c = 0; c < stages_.size(); ++c) {
      stages_[c] =
          stage_of(manifest_, manifest_.cells[c], *store_.records(), stages_[c], checkpoint);
    }
  });
}

std::vector<Job> StoredRun::missing(Shard shard) const {
  std::vector<std::size_t> replicates(stages_.size());
  for (std::size_t c = 0; c < stages_.size(); ++c) replicates[c] = stages_[c].replicates;
  return plan_work(study_, replicates, shard, [&](SeriesKey key) {
    return store_.records() ? store_.records()->stored(key) : ReplicateSet();
  });
}

void StoredRun::judge() {
  survey();
  narrower_ = must_prune_ = false;
  if (!store_.manifest() || store_.manifest()->fingerprint == manifest_.fingerprint) return;
  const Manifest& stored = *store_.manifest();
  if (!stored.same_numbers(manifest_)) refuse_mismatch(store_, manifest_);

  const bool drops_series = !manifest_.covers(stored);
  if (on_mismatch_ == OnMismatch::prune) {
    must_prune_ = drops_series;
    return;
  }

  bool drops_replicates = false;
  for (std::size_t c = 0; c < stages_.size(); ++c) {
    const ManifestCell& cell = manifest_.cells[c];
    const ReplicateSet has = store_.records()->stored(series_key(cell.outline, cell.estimators[0]));
    drops_replicates |= !has.without(ReplicateSet::up_to(stages_[c].replicates)).empty();
  }
  const bool asks_no_more = (!manifest_.until && !stored.until)
                                ? manifest_.replicates <= stored.replicates
                                : missing({}).empty();
  narrower_ = (drops_series || drops_replicates) && stored.covers(manifest_) && asks_no_more;
  if (drops_series && !narrower_) refuse_mismatch(store_, manifest_);
}

bool StoredRun::changes_study() const {
  const auto& stored = store_.manifest();
  return !stored || (!narrower_ && stored->fingerprint != manifest_.fingerprint);
}

void StoredRun::claim() {
  constexpr int most_attempts = 20;
  if (writer_) return;
  try {
    if (on_mismatch_ == OnMismatch::overwrite) store_.erase();
    for (int attempt = 0; attempt < most_attempts; ++attempt) {
      if (try_to_claim()) return;
      sleep_between(0.1, 0.5);  // The other process may have withdrawn too.
    }
  } catch (const WriteError& error) {
    throw InputError(error.what());
  }
  throw InputError(fmt::format("other studies are being written to {}", store_.path()));
}

// Each process announces its study and then looks again. So of two that start at once with
// different studies, at least one sees the other, and withdraws before it has computed anything.
bool StoredRun::try_to_claim() {
  judge();
  std::shared_ptr<const Manifest> manifest = store_.manifest();
  const bool is_new = changes_study();
  if (is_new) {
    manifest_.generation = manifest ? manifest->generation + 1 : 1;
    manifest = std::make_shared<const Manifest>(manifest_);
  }
  writer_.emplace(store_.parts_folder(), manifest, shard_.value_or(Shard{}));
  if (!is_new) return true;

  const std::size_t foreign = store_.foreign().size();
  if (must_prune_) {
    merge_parts(store_, {.prune_to = manifest});
  } else {
    writer_->announce();
  }
  store_.refresh();
  if (store_.required_manifest().covers(manifest_) && store_.foreign().size() <= foreign)
    return true;
  withdraw();
  return false;
}

void StoredRun::withdraw() {
  if (writer_) writer_->withdraw();
  writer_.reset();
}

void StoredRun::require_own_store() const {
  if (store_.manifest() && store_.manifest()->covers(manifest_)) return;
  throw std::runtime_error(
      fmt::format("another process replaced the results at {} during this run", store_.path()));
}

// Each round plans from what the files hold, never from what this process believes it has done.
// One round is enough, unless the study runs to a precision or a part was damaged meanwhile.
bool StoredRun::compute(const RunOptions& options, RunOutcome& outcome) {
  constexpr int most_setbacks = 3;
  Progress progress(study_.name);
  const RunHooks hooks{.sink =
                           [&](const RecordBuffer& records) {
                             writer_->take(records);
                             progress.advance(records.size());
                             outcome.computed_fits += records.size();
                           },
                       .should_stop = options.should_stop,
                       .abandon =
                           [&] {
                             writer_->save();
                             progress.clear();
                             options.abandon();
                           }};
  Runner runner(study_.seed, options.threads, hooks);
  for (int setbacks = 0; setbacks < most_setbacks;) {
    const std::vector<Job> jobs = missing(shard_.value_or(Shard{}));
    if (jobs.empty()) return true;
    progress.expect(count_fits(jobs), study_.until.has_value());
    const bool finished = runner.run(jobs);
    writer_->save();
    if (!finished) return false;

    const std::vector<Stage> before = stages_;
    survey([&] {
      if (options.should_stop()) throw Stopped();
    });
    require_own_store();
    if (stages_ == before) ++setbacks;
  }
  throw std::runtime_error(
      fmt::format("parts in {} keep being damaged or lost", store_.parts_folder()));
}

Results StoredRun::conclude(const Checkpoint& checkpoint) {
  Results results = merge_parts(store_, {.checkpoint = checkpoint});
  require_own_store();
  if (store_.manifest()->fingerprint != manifest_.fingerprint) {
    store_.read([&] { results = results_of(manifest_, store_.records(), checkpoint); });
  }
  return results;
}

RunOutcome StoredRun::run(const RunOptions& options) {
  // A stopped run still merges its parts if that is quick. They serve as well if it is not.
  constexpr double grace_seconds = 1;
  std::optional<Stopwatch> since_stop;
  const Checkpoint checkpoint = [&] {
    if (!since_stop && options.should_stop()) since_stop.emplace();
    if (since_stop && since_stop->seconds() > grace_seconds) throw Stopped();
  };

  claim();
  for (const std::string& warning : store_.warnings()) options.warn(warning);
  RunOutcome outcome;
  try {
    const bool computed = compute(options, outcome);
    outcome.saving_seconds = writer_->saving_seconds();
    const Stopwatch watch;
    if (shard_) {
      writer_->finish();
      outcome.finished = computed;
    } else if (Results results = conclude(checkpoint); missing_fits(results) == 0) {
      outcome.results = std::move(results);
      outcome.finished = true;
    }
    outcome.merging_seconds = watch.seconds();
  } catch (const Stopped&) {
    outcome.finished = false;
  } catch (const InputError&) {  // The design cannot be drawn, and the user is about to change it.
    withdraw();
    throw;
  }
  return outcome;
}

}  // namespace geesim
