#pragma once

#include <memory>
#include <string>
#include <vector>

#include "outputs/store/store.hpp"
#include "outputs/store/summaries.hpp"

namespace geesim {

struct MergeOptions {
  /// Other results of the same study, whose fits are copied in.
  std::vector<std::string> others;
  /// Takes the place of the stored study. Fits that it has no place for are dropped.
  std::shared_ptr<const Manifest> prune_to;
  /// Fits to take out of the store, so that they are computed again.
  FitSet drop;
  Checkpoint checkpoint;
};

/// Replaces the result file by one that also holds the parts, deletes them, and returns what it
/// holds. Any number of processes may do so at once, and be killed at any moment, without locks.
///
/// The danger is a slow process that renames its older result over a newer one whose parts are
/// gone. So each process first creates the file that it will rename, then deletes those of all
/// others, and only then reads the store. Of two that overlap, the later either reads the earlier's
/// result or has made its rename fail; and a process whose rename fails starts again.
///
/// A network file system may also show a result that has been replaced, or none where there is one.
/// So a process replaces only the very file that it read, and otherwise starts again too.
Results merge_parts(Store& store, const MergeOptions& options = {});

}  // namespace geesim
