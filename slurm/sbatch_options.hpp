#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace geesim::slurm {

/// An option of sbatch that geesim must know of.
struct Option {
  std::string_view name;
  std::string_view shortest;                ///< The shortest abbreviation that sbatch takes.
  char letter = 0;                          ///< Of its short form.
  const char* variable = nullptr;           ///< Sets it from the environment.
  bool is_flag = false;                     ///< The next word is not its value.
  const char* stronger_variable = nullptr;  ///< sbatch reads it later, so it wins.
};

namespace option {
inline constexpr Option begin{"--begin", "--be", 'b'};
inline constexpr Option clusters{"--clusters",      "--cluster", 'M',
                                 "SBATCH_CLUSTERS", false,       "SLURM_CLUSTERS"};
inline constexpr Option cpus_per_task{"--cpus-per-task", "--cpus-per-t", 'c'};
inline constexpr Option dependency{"--dependency", "--dep", 'd'};
inline constexpr Option exclusive{"--exclusive", "--exclus", 0, "SBATCH_EXCLUSIVE", true};
inline constexpr Option hold{"--hold", "--ho", 'H', nullptr, true};
inline constexpr Option mem{"--mem", "--mem", 0, "SBATCH_MEM_PER_NODE"};
inline constexpr Option mem_per_cpu{"--mem-per-cpu", "--mem-per-c", 0, "SBATCH_MEM_PER_CPU"};
inline constexpr Option mem_per_gpu{"--mem-per-gpu", "--mem-per-g", 0, "SBATCH_MEM_PER_GPU"};
inline constexpr Option partition{"--partition", "--part", 'p', "SBATCH_PARTITION"};
}  // namespace option

/// The user's options, which go to sbatch as they are.
class SbatchOptions {
 public:
  /// Adds options that override those before. Throws an InputError for one that would break the
  /// submission, such as --array.
  void append(const std::vector<std::string>& words);

  [[nodiscard]] const std::vector<std::string>& words() const { return words_; }
  /// The value that sbatch will use, however it is spelt: "--time=5", "--time 5", "-t5", "-t 5" or
  /// in the environment. A flag's is empty.
  [[nodiscard]] std::optional<std::string> value(const Option& option) const;
  [[nodiscard]] SbatchOptions without(const Option& option) const;

  /// Empty for the local one. Throws an InputError if several are named.
  [[nodiscard]] std::string cluster() const;
  [[nodiscard]] bool names_memory() const;
  [[nodiscard]] bool asks_for_whole_nodes() const;

 private:
  std::vector<std::string> words_;
};

}  // namespace geesim::slurm
