#include "support/memory.hpp"

#include <fmt/format.h>
#ifdef __linux__
#include <sys/resource.h>
#include <unistd.h>
#endif

#include <algorithm>
#include <cmath>
#include <fstream>

#include "support/text.hpp"

namespace geesim {

std::string system_file(const std::string& path) {
  std::string text;
  std::getline(std::ifstream(path), text, '\0');
  return text;
}

std::string format_bytes(double bytes) {
  return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6)
                     : fmt::format("{:.1f} GB", bytes / 1e9);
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
#else
double memory_limit() { return HUGE_VAL; }
#endif

}  // namespace geesim
