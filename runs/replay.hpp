#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "estimators/details.hpp"
#include "metrics/record.hpp"
#include "scenarios/study/study.hpp"

namespace geesim {

struct ReplayRequest {
  std::string source;  ///< A result file, or a study.
  std::size_t cell = 1;
  std::size_t replicate = 1;
  std::string estimator;  ///< Its label or number. May be empty if the cell has only one.
  bool allow_external = false;
};

/// One fit, computed again.
struct Replay {
  std::string heading;
  CellOutline cell;
  std::vector<Iteration> iterations;
  std::vector<std::string> notes;
  Record record;
  std::optional<Record> stored;
};

/// Throws an InputError if there is no such fit.
Replay replay_fit(const ReplayRequest& request);

std::string replay_text(const Replay& replay);

}  // namespace geesim
