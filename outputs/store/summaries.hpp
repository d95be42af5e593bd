#pragma once

#include <exception>
#include <functional>
#include <memory>

#include "outputs/results.hpp"
#include "outputs/store/record_index.hpp"

namespace geesim {

class Stopped : public std::exception {};

/// Long work calls it now and then. It cancels the work by throwing Stopped.
using Checkpoint = std::function<void()>;

/// The replicates that a cell wants: the study's number, or as many as its precision asks for by
/// now. `from` is an earlier answer.
Stage stage_of(const Manifest& manifest, const ManifestCell& cell, const RecordIndex& records,
               Stage from = {}, const Checkpoint& checkpoint = {});

/// The round that a cell is in. A fixed number of replicates is one round.
Round round_of(const Manifest& manifest, const ManifestCell& cell, const RecordIndex& records,
               const Checkpoint& checkpoint = {});

/// A study's results from the records. Those past the replicates that a cell wants are left out.
Results results_of(const Manifest& manifest, const std::shared_ptr<const RecordIndex>& records,
                   const Checkpoint& checkpoint = {});

/// The records less those that were made before the study had some test which needs an answer from
/// each fit. A run computes those again, and they stay stored until their successors are.
std::shared_ptr<const RecordIndex> answering(const Manifest& manifest,
                                             std::shared_ptr<const RecordIndex> records);

}  // namespace geesim
