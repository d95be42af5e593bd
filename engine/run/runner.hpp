#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/plan/plan.hpp"
#include "engine/run/record_buffer.hpp"

namespace geesim {

inline constexpr std::size_t most_threads = 4096;

/// The cores that this process may use, by its affinity, OMP_NUM_THREADS and Slurm's grant.
std::size_t available_threads();

struct RunHooks {
  /// Takes the newest records, ten times a second, from one thread that fits nothing. If it
  /// throws, the run ends with its exception.
  std::function<void(const RecordBuffer&)> sink;
  /// Asked by every thread between fits.
  std::function<bool()> should_stop = [] { return false; };
  /// Called from the sink's thread if a fit still runs two seconds after the stop. A fit cannot be
  /// interrupted, so the only way out is to end the process.
  std::function<void()> abandon = [] {};
};

/// Runs jobs on OpenMP threads. A record depends on its series, the seed and its replicate alone,
/// so any number of threads gives the same bits.
class Runner {
 public:
  Runner(std::uint64_t seed, std::size_t threads, RunHooks hooks);
  ~Runner();
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;

  /// False if it stopped before the end. Buffers and external workers are kept for the next call.
  bool run(std::span<const Job> jobs);

 private:
  struct Lane;
  class Pass;

  std::uint64_t seed_;
  RunHooks hooks_;
  std::vector<std::unique_ptr<Lane>> lanes_;
};

}  // namespace geesim
