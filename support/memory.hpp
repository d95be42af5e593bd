#pragma once

#include <string>

namespace geesim {

/// The most bytes that this process can have: the machine's memory, or less if its control group
/// or its limit on address space says so.
double memory_limit();

/// The least limit of the control groups in `membership`, the text of /proc/self/cgroup, and of
/// their ancestors below `mount`. Infinite if there is none. It reads both versions of cgroups.
double cgroup_memory_limit(const std::string& membership, const std::string& mount);

}  // namespace geesim
