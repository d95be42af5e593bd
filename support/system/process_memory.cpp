// What support/memory.hpp has for the harness alone: the core changes nothing of its process.
#include <malloc.h>
#include <unistd.h>

#include <cstdlib>

#include "support/files.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace geesim {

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

double peak_memory_of_group(int group) {
  constexpr std::string_view label = "\nVmHWM:";
  double bytes = 0;
  for (const std::string& name : list_folder("/proc")) {
    const std::optional<std::uint64_t> id = parse_count(name);
    if (!id || ::getpgid(static_cast<pid_t>(*id)) != group) continue;
    const std::string status = system_file("/proc/" + name + "/status");
    const std::size_t position = status.find(label);
    if (position == std::string::npos) continue;
    bytes += 1024 * std::strtod(status.c_str() + position + label.size(), nullptr);
  }
  return bytes;
}

}  // namespace geesim
