#pragma once

#include <functional>

namespace geesim {

/// Whether the task returns, in a copy of this process that has at most that much processor time
/// and address space. Nothing that it does to memory or prints reaches us. No other thread may be
/// running.
bool succeeds_in_isolation(const std::function<void()>& task, double seconds, double bytes);

}  // namespace geesim
