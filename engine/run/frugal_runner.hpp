#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "engine/run/runner.hpp"

namespace geesim {

/// A Runner that keeps within the memory that this process may use. The jobs that fit on all the
/// threads go first, and those of larger data sets follow on fewer.
class FrugalRunner {
 public:
  /// Hears, once for each number of threads, that some data sets have fewer than were asked for.
  using Notice = std::function<void(const std::string&)>;

  FrugalRunner(std::uint64_t seed, RunHooks hooks, bool time_fits, Notice notice)
      : seed_(seed), hooks_(std::move(hooks)), time_fits_(time_fits), notice_(std::move(notice)) {}

  /// As Runner::run, on at most that many threads.
  bool run(std::vector<Job> jobs, std::size_t threads);

  /// As Runner::loss.
  [[nodiscard]] const std::optional<std::string>& loss() const { return loss_; }

 private:
  Runner& runner_on(std::size_t threads);

  std::uint64_t seed_;
  RunHooks hooks_;
  bool time_fits_;
  Notice notice_;
  std::set<std::size_t> noticed_;
  std::unique_ptr<Runner> runner_;
  std::size_t threads_ = 0;
  std::optional<std::string> loss_;
};

}  // namespace geesim
