#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/plan/plan.hpp"
#include "outputs/store/part_writer.hpp"
#include "outputs/store/store.hpp"

namespace geesim {

/// What to do with stored fits that the study has no place for.
enum class OnMismatch { refuse, prune, overwrite };

struct RunMode {
  /// Stored errors and timeouts count as missing, and `claim` takes them out of the store.
  bool retry_failed = false;
  /// In a run to a precision, the shards share every cell's round, and a merge ends each round.
  bool in_rounds = false;
};

struct RunOptions {
  std::size_t threads = 1;
  bool time_fits = false;
  /// Asked by every thread, between fits.
  std::function<bool()> should_stop = [] { return false; };
  /// Ends the process. Called once all is saved, if a fit does not end after a stop.
  std::function<void()> abandon = [] {};
  /// Hears of parts that are damaged or of another study, and of what is amiss in workers' answers.
  std::function<void(const std::string&)> warn = [](const std::string&) {};
  /// Hears when the run uses fewer threads than it was given, or gives an older program's fits.
  std::function<void(const std::string&)> note = [](const std::string&) {};
};

struct RunOutcome {
  bool finished = false;
  /// Why fits stay missing although the run was not stopped: their workers kept being lost.
  std::optional<std::string> loss;
  std::size_t computed_fits = 0;
  double saving_seconds = 0;       ///< Writing parts, mostly while the other threads go on fitting.
  double merging_seconds = 0;      ///< Computing the metrics and writing the result file.
  std::optional<Results> results;  ///< Of a finished run that is no shard.
};

/// A study, or one shard of it, with the store that its fits go to. The study must outlive it.
class StoredRun {
 public:
  /// Changes nothing. Throws an InputError if the output cannot be written, or holds results that
  /// the study does not match; it says what differs and how to go on.
  StoredRun(const Study& study, const std::string& path, std::optional<Shard> shard,
            OnMismatch on_mismatch, RunMode mode = {});

  /// Drops what was asked to be dropped, and makes the study the store's own. A study that only
  /// leaves out some of what is stored does not take the stored one's place.
  void claim();
  /// Takes the claim back. Fits that were saved under it stay.
  void withdraw();

  /// Computes and saves what is missing and, unless it is a shard, merges it into the result file.
  RunOutcome run(const RunOptions& options);

  /// The fits that a shard of the study lacks; for a precision, those up to the next checkpoint,
  /// or in rounds to the end of the round.
  [[nodiscard]] std::vector<Job> missing(Shard shard) const;
  /// In rounds, a count that rises whenever a cell completes one.
  [[nodiscard]] std::size_t rounds_done() const { return rounds_done_; }

  [[nodiscard]] const Manifest& manifest() const { return manifest_; }
  [[nodiscard]] const Store& store() const { return store_; }
  /// Whether the store has cells, estimators or replicates that this study leaves out.
  [[nodiscard]] bool is_narrower() const { return narrower_; }
  /// Whether the stored fits are all that the study asks for, but of a program whose numbers
  /// differ. The run then gives them as they are, and writes nothing.
  [[nodiscard]] bool only_reads() const { return older_results_.has_value(); }
  /// Whether `claim` has anything to do.
  [[nodiscard]] bool changes_study() const;

 private:
  void survey(const std::function<void()>& checkpoint = {});
  [[nodiscard]] std::vector<Job> plan(Shard shard, const StoredReplicates& stored) const;
  void judge();
  void judge_older_fits();
  void judge_study();
  void judge_ingredients();
  void leave_out(const FitSet& fits);
  bool try_to_claim();
  void require_own_store() const;
  bool compute(const RunOptions& options, RunOutcome& outcome);
  Results conclude(const std::function<void()>& checkpoint);

  const Study& study_;
  std::optional<Shard> shard_;
  OnMismatch on_mismatch_;
  RunMode mode_;
  Manifest manifest_;
  Store store_;
  FitSet stale_;                                ///< What `claim` is to take out of the store.
  std::shared_ptr<const RecordIndex> records_;  ///< The store's, without those.
  std::vector<Stage> stages_;
  std::vector<std::size_t> wanted_;  ///< The replicates of each cell, for now.
  std::size_t rounds_done_ = 0;
  bool narrower_ = false;
  bool must_prune_ = false;
  std::optional<Results> older_results_;
  std::optional<PartWriter> writer_;
};

}  // namespace geesim
