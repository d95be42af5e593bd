#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "engine/plan/plan.hpp"

namespace geesim {

/// About the bytes that a run needs.
struct MemoryNeed {
  double base = 100e6;
  double per_thread = 0;

  [[nodiscard]] double on(std::size_t threads) const {
    return base + static_cast<double>(threads) * per_thread;
  }
  /// The most threads, up to `wanted`, that keep within the limit. 0 if not even one does.
  [[nodiscard]] std::size_t threads_within(double limit, std::size_t wanted) const;
};

/// From the sizes of a design alone, so without what its workers need whatever the data.
MemoryNeed memory_need(const Job& design);
/// The same, of the study's largest design.
MemoryNeed memory_need(const Study& study);

/// What one thread's workers hold, one for each command of the jobs. It starts those that do not
/// run yet, and keeps them for the fits.
double memory_of_workers(std::span<const Job> jobs, const std::function<bool()>& should_stop = {});

}  // namespace geesim
