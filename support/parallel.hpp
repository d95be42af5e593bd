#pragma once

#include <cstddef>
#include <functional>

namespace geesim {

/// Calls `work` with each number below `count`, on that many threads, or on every core for 0. If
/// calls throw, the exception of the lowest number is thrown once all have ended. Without OpenMP
/// there is one thread.
void in_parallel(std::size_t count, int threads, const std::function<void(std::size_t)>& work);

}  // namespace geesim
