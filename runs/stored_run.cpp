#include "runs/stored_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "engine/external/worker_pool.hpp"
#include "engine/run/frugal_runner.hpp"
#include "engine/run/progress.hpp"
#include "geesim/error.hpp"
#include "outputs/store/merge.hpp"
#include "outputs/store/mismatch.hpp"
#include "runs/older_fits.hpp"
#include "runs/stale_fits.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

[[noreturn]] void refuse_run(const Store& store, const std::string& differences, bool some_match) {
  throw InputError(fmt::format(
      "{} holds results of '{}' that this run does not match:\n{}\n"
      "Nothing was changed. To go on, undo the difference or add one of:\n"
      "  -o OTHER.h5   to keep both\n{}"
      "  --overwrite   to delete the stored results and start afresh",
      store.path(), store.manifest()->name, differences,
      some_match ? "  --prune       to keep the stored fits that match and drop the rest\n" : ""));
}

[[noreturn]] void refuse_mismatch(const Store& store, const Manifest& study) {
  const Manifest& stored = *store.manifest();
  const bool some_match = stored.same_numbers(study) &&
                          std::any_of(study.series.begin(), study.series.end(),
                                      [&](SeriesKey key) { return stored.series.contains(key); });
  refuse_run(store, describe_mismatch(stored, study, "the results", "this run"), some_match);
}

}  // namespace

StoredRun::StoredRun(const Study& study, const std::string& path, std::optional<Shard> shard,
                     OnMismatch on_mismatch, RunMode mode)
    : study_(study),
      shard_(shard),
      on_mismatch_(on_mismatch),
      mode_(mode),
      manifest_(manifest_of(study)),
      store_(path, parts_of_other_shards(manifest_, shard.value_or(Shard{}))),
      stages_(study.cells.size()),
      wanted_(study.cells.size(), study.until ? study.until->min_replicates : study.replicates) {
  check_writable(path);
  if (path_exists(store_.parts_folder())) check_writable(path_in(store_.parts_folder(), "part"));
  if (on_mismatch_ != OnMismatch::overwrite) judge();
}

void StoredRun::survey(const Checkpoint& checkpoint) {
  store_.read([&] {
    records_ = stale_.empty() ? store_.records()
                              : std::make_shared<const RecordIndex>(store_.files(), stale_);
    if (!store_.manifest() || !store_.manifest()->same_numbers(manifest_)) return;
    records_ = answering(manifest_, records_);
    rounds_done_ = 0;
    for (std::size_t c = 0; c < stages_.size(); ++c) {
      const ManifestCell& cell = manifest_.cells[c];
      stages_[c] = stage_of(manifest_, cell, *records_, stages_[c], checkpoint);
      wanted_[c] = stages_[c].replicates;
      if (!mode_.in_rounds) continue;
      const Round round = round_of(manifest_, cell, *records_, checkpoint);
      rounds_done_ += round.done;
      if (!stages_[c].precise) wanted_[c] = round.end;
    }
  });
}

std::vector<Job> StoredRun::plan(Shard shard, const StoredReplicates& stored) const {
  shard.in_rounds = mode_.in_rounds;
  return plan_work(study_, wanted_, shard, stored);
}

std::vector<Job> StoredRun::missing(Shard shard) const {
  if (only_reads()) return {};
  return plan(shard,
              [&](SeriesKey key) { return records_ ? records_->stored(key) : ReplicateSet(); });
}

void StoredRun::judge() {
  stale_.clear();
  survey();
  if (!is_extendable(store_) && store_.manifest()->seed == manifest_.seed)
    return judge_older_fits();
  judge_study();
  if (mode_.retry_failed) {
    const std::vector<Job> own =
        plan(shard_.value_or(Shard{}), [](SeriesKey) { return ReplicateSet(); });
    FitSet failed;
    store_.read([&] { failed = retriable_fits(*store_.records(), own); });
    leave_out(failed);
  }
  judge_ingredients();
}

void StoredRun::judge_older_fits() {
  store_.read([&] { older_results_ = older_results(study_, store_, mode_.retry_failed); });
  if (!older_results_) refuse_run(store_, why_not_extendable(manifest_, store_), false);
}

void StoredRun::leave_out(const FitSet& fits) {
  if (fits.empty()) return;
  for (const auto& [key, replicates] : fits) stale_[key] = stale_[key].with(replicates);
  stages_.assign(stages_.size(), {});
  survey();
}

void StoredRun::judge_ingredients() {
  const Ingredients stored = records_->ingredients();
  std::set<std::string> differences;
  FitSet outdated;
  for (const EditedFile& file : edited_files(study_, stored)) {
    differences.insert("  - " + file.difference);
    for (const SeriesKey key : series_using(*store_.manifest(), file.ingredient)) {
      outdated[key] = records_->stored(key);
    }
  }
  if (!differences.empty() && on_mismatch_ != OnMismatch::prune) {
    refuse_run(store_, join(std::vector(differences.begin(), differences.end()), "\n"), true);
  }
  leave_out(outdated);
}

void StoredRun::judge_study() {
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
  return !stored || !stale_.empty() || (!narrower_ && stored->fingerprint != manifest_.fingerprint);
}

void StoredRun::claim() {
  constexpr int most_attempts = 20;
  if (writer_ || only_reads()) return;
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
  if (only_reads()) return true;
  if (!stale_.empty()) {
    merge_parts(store_, {.drop = stale_});
    mode_.retry_failed = false;
    judge();
    if (!stale_.empty()) return false;
  }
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

// Each pass plans from what the files hold, never from what this process believes it has done.
// One pass is enough, unless the study runs to a precision or a part was damaged
// meanwhile, or workers were lost. Memory is the usual cause of that, so the threads are halved.
bool StoredRun::compute(const RunOptions& options, RunOutcome& outcome) {
  constexpr int most_setbacks = 3;
  Progress progress(study_.name);
  Ingredients known = records_->ingredients();
  const RunHooks hooks{.sink =
                           [&](const RecordBuffer& records) {
                             add_ingredients(known, records.ingredients());
                             writer_->take(records);
                             for (const std::string& warning : take_worker_warnings()) {
                               progress.clear();
                               options.warn(warning);
                             }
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
  FrugalRunner runner(study_.seed, hooks, options.time_fits, [&](const std::string& text) {
    progress.clear();
    options.note(text);
  });
  for (int setbacks = 0;;) {
    std::vector<Job> jobs = missing(shard_.value_or(Shard{}));
    if (jobs.empty()) return true;
    if (setbacks == most_setbacks) break;
    progress.expect(count_fits(jobs), study_.until.has_value());
    const std::size_t threads = options.threads >> (runner.loss() ? setbacks : 0);
    const bool finished = runner.run(std::move(jobs), std::max<std::size_t>(threads, 1));
    writer_->save();
    if (!finished) return false;

    const std::vector<std::size_t> before = wanted_;
    survey([&] {
      if (options.should_stop()) throw Stopped();
    });
    require_own_store();
    setbacks = wanted_ == before ? setbacks + 1 : 0;
  }
  outcome.loss = runner.loss();
  if (outcome.loss) return false;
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
  if (only_reads()) {
    options.note(note_on_older_fits(store_));
    return {.finished = true, .results = shard_ ? std::nullopt : older_results_};
  }
  RunOutcome outcome;
  try {
    const bool computed = compute(options, outcome);
    outcome.saving_seconds = writer_->saving_seconds();
    const Stopwatch watch;
    if (shard_) {
      writer_->finish();
      outcome.finished = computed;
    } else if (Results results = conclude(checkpoint); missing_fits(results) == 0) {
      // A stored fit is still wanted if it lacks the answer to a test that was added since.
      if (!computed) survey(checkpoint);
      outcome.finished = computed || missing({}).empty();
      if (outcome.finished) outcome.results = std::move(results);
    }
    outcome.merging_seconds = watch.seconds();
  } catch (const Stopped&) {
    outcome.finished = false;
  } catch (const InputError&) {  // The user is about to change the study, or what it loads.
    withdraw();
    throw;
  }
  return outcome;
}

}  // namespace geesim
