#pragma once

// One large fit can share its passes over the data among threads. The sizes alone decide how a pass
// is cut up and summed, so the bits do not depend on how many threads there are.

#include <cstddef>
#include <functional>

namespace geesim {

/// While it lives, the fits of this thread use so many threads, or every core for 0. Otherwise they
/// use none but their own.
class ThreadsForFit {
 public:
  explicit ThreadsForFit(int threads);
  ~ThreadsForFit();
  ThreadsForFit(const ThreadsForFit&) = delete;
  ThreadsForFit& operator=(const ThreadsForFit&) = delete;

 private:
  int before_;
};

/// Columns longer than this are cut into stretches of this many rows.
inline constexpr std::size_t shared_stretch = 1 << 15;

void share_out_in_threads(std::size_t count, const std::function<void(std::size_t)>& work);

/// Calls `work` with each number below `count`: in threads, if each call passes over enough rows.
template <typename Work>
void share_out(std::size_t count, std::size_t rows, Work work) {
  if (rows >= shared_stretch) return share_out_in_threads(count, work);
  for (std::size_t number = 0; number < count; ++number) work(number);
}

}  // namespace geesim
