#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "slurm/sbatch_options.hpp"

namespace geesim::slurm {

/// How a job asks for memory: with --mem, with --mem-per-cpu, or not at all.
enum class MemoryRequest { node, cpu, none };

/// Their names, in that order.
const std::vector<std::string>& memory_requests();

/// Of the queue's places two are kept for merges: this submission's, and the next one's.
inline constexpr std::size_t merge_places = 2;
inline constexpr std::size_t most_jobs = 1000000;

/// What a cluster asks of every job. A site file holds it, and the command line adds to that.
struct Site {
  SbatchOptions sbatch;
  std::vector<std::string> setup;  ///< Lines of shell, such as "module load gcc".
  std::optional<std::size_t> threads;
  std::optional<MemoryRequest> memory;
  bool login_shell = false;
  std::optional<std::size_t> max_queued;   ///< Of the user's jobs, waiting or running.
  std::optional<std::size_t> max_running;  ///< Of a result's tasks.

  /// Lists grow by the other's, and its single values take the place of these.
  void overlay(const Site& other);

  /// The arguments of `geesim slurm submit` that give these settings. They must come last.
  [[nodiscard]] std::vector<std::string> arguments() const;
};

/// The file that is named, or else $GEESIM_SITE, or else the user's geesim/site.yaml if there is
/// one. The name "none" gives nothing.
std::optional<std::string> site_file(const std::optional<std::string>& named);

/// Throws an InputError that names the line and the key.
Site read_site(const std::string& path);

}  // namespace geesim::slurm
