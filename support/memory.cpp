#include "support/memory.hpp"

#include <fmt/format.h>
#ifdef __linux__
#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>
#endif

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "support/text.hpp"

namespace geesim {
namespace {

/// Empty if the file cannot be read.
std::string system_file(const std::string& path) {
  std::string text;
  std::getline(std::ifstream(path), text, '\0');
  return text;
}

}  // namespace

std::string format_bytes(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6)
                     : fmt::format("{:.1f} GB", bytes / 1e9);
}

void release_freed_memory() {
#ifdef __GLIBC__
  ::malloc_trim(0);
#endif
}

void release_large_blocks_when_freed() {
#ifdef __GLIBC__
  ::mallopt(M_MMAP_THRESHOLD, 1 << 20);
#endif
}

double cgroup_memory_limit(const std::string& membership, const std::string& mount) {
  double least = HUGE_VAL;
  for (const std::string& line : split(membership, '\n')) {
    const std::vector<std::string> fields = split(line, ':');  // Number, controllers, path.
    if (fields.size() != 3 || !(fields[1].empty() || fields[1] == "memory")) continue;
    const bool unified = fields[1].empty();
    std::string group = unified ? mount : mount + "/memory";
    for (const std::string& name : split(fields[2], '/')) {
      group += name + '/';
      const std::string limit =
          system_file(group + (unified ? "memory.max" : "memory.limit_in_bytes"));
      least = std::min(least, parse_number(trim(limit)).value_or(HUGE_VAL));
    }
  }
  return least;
}

#ifdef __linux__
double memory_limit() {
  const double machine =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  return std::min({machine, static_cast<double>(address_space.rlim_cur),
                   cgroup_memory_limit(system_file("/proc/self/cgroup"), "/sys/fs/cgroup")});
}

double peak_memory_of_group(int group) {
  constexpr std::string_view label = "\nVmHWM:";
  double bytes = 0;
  std::error_code no_such_folder;
  for (const auto& entry : std::filesystem::directory_iterator("/proc", no_such_folder)) {
    const std::string name = entry.path().filename();
    const std::optional<std::uint64_t> id = parse_count(name);
    if (!id || ::getpgid(static_cast<pid_t>(*id)) != group) continue;
    const std::string status = system_file("/proc/" + name + "/status");
    const std::size_t position = status.find(label);
    if (position == std::string::npos) continue;
    bytes += 1024 * std::strtod(status.c_str() + position + label.size(), nullptr);
  }
  return bytes;
}
#else
double memory_limit() { return HUGE_VAL; }
#endif

}  // namespace geesim
