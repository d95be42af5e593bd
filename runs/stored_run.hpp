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

struct RunOptions {
  std::size_t threads = 1;
  /// Asked by every thread, between fits.
  std::function<bool()> should_stop = [] { return false; };
  /// Ends the process. Called once all is saved, if a fit does not end after a stop.
  std::function<void()> abandon = [] {};
  /// Hears of parts that are damaged or of another study.
  std::function<void(const std::string&)> warn = [](const std::string&) {};
};

struct RunOutcome {
  bool finished = false;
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
            OnMismatch on_mismatch);

  /// Drops what was asked to be dropped, and makes the study the store's own. A study that only
  /// leaves out some of what is stored does not take the stored one's place.
  void claim();
  /// Takes the claim back. Fits that were saved under it stay.
  void withdraw();

  /// Computes and saves what is missing and, unless it is a shard, merges it into the result file.
  RunOutcome run(const RunOptions& options);

  /// The fits that a shard of the study lacks; for a precision, those up to the next checkpoint.
  [[nodiscard]] std::vector<Job> missing(Shard shard) const;

  [[nodiscard]] const Manifest& manifest() const { return manifest_; }
  [[nodiscard]] const Store& store() const { return store_; }
  /// Whether the store has cells, estimators or replicates that this study leaves out.
  [[nodiscard]] bool is_narrower() const { return narrower_; }
  /// Whether `claim` has anything to do.
  [[nodiscard]] bool changes_study() const;

 private:
  void survey(const std::function<void()>& checkpoint = {});
  void judge();
  bool try_to_claim();
  void require_own_store() const;
  bool compute(const RunOptions& options, RunOutcome& outcome);
  Results conclude(const std::function<void()>& checkpoint);

  const Study& study_;
  std::optional<Shard> shard_;
  OnMismatch on_mismatch_;
  Manifest manifest_;
  Store store_;
  std::vector<Stage> stages_;
  bool narrower_ = false;
  bool must_prune_ = false;
  std::optional<PartWriter> writer_;
};

}  // namespace geesim
