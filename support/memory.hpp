#pragma once

#include <string>

namespace geesim {

/// One of /proc or /sys. Empty if it cannot be read.
std::string system_file(const std::string& path);

/// "350 MB", "1.2 GB".
std::string format_bytes(double bytes);

/// Hands the memory that has been freed back to the system, where the C library can.
void release_freed_memory();

/// From now on does so with each large block as it is freed. That suits one large fit, and not a
/// study, which needs the same blocks again and again.
void release_large_blocks_when_freed();

/// The most bytes that this process can have: the machine's memory, or less if its control group
/// or its limit on address space says so. Infinite on systems other than Linux.
double memory_limit();

/// The least limit of the control groups in `membership`, the text of /proc/self/cgroup, and of
/// their ancestors below `mount`. Infinite if there is none. It reads both versions of cgroups.
double cgroup_memory_limit(const std::string& membership, const std::string& mount);

/// The sum of the peak resident bytes of the living processes in a process group.
double peak_memory_of_group(int group);

}  // namespace geesim
