#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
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
  /// Asked by every thread between fits, and within their long steps.
  std::function<bool()> should_stop = [] { return false; };
  /// Called from the sink's thread if a fit has not heeded the stop within a second and a half, as
  /// a method of one's own need not. The only way out is then to end the process.
  std::function<void()> abandon = [] {};
};

/// Runs jobs on OpenMP threads. A record depends on its series, the seed and its replicate alone,
/// so any number of threads gives the same bits.
class Runner {
 public:
  Runner(std::uint64_t seed, std::size_t threads, RunHooks hooks, bool time_fits = false);
  ~Runner();
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;

  /// False if it stopped before the end. Buffers and external workers are kept for the next call.
  ///
  /// A fit whose worker is lost gets no record. A series that loses several in a row is left out of
  /// the rest of the call.
  bool run(std::span<const Job> jobs);

  /// Why the last call first lost a worker, as in "lasso/ar1/auto: the worker died of signal 9".
  [[nodiscard]] const std::optional<std::string>& loss() const { return loss_; }

 private:
  struct Lane;
  class Pass;

  std::uint64_t seed_;
  RunHooks hooks_;
  std::vector<std::unique_ptr<Lane>> lanes_;
  std::optional<std::string> loss_;
};

}  // namespace geesim
