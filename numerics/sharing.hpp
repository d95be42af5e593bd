#pragma once

// One large fit can share its passes over the data among threads. The sizes alone decide how a pass
// is cut up and summed, so the bits do not depend on how many threads there are.

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

namespace geesim {

/// While it lives, the fits of this thread use so many threads, or every core for 0. Otherwise they
/// use none but their own.
class ThreadsForFit {
 public:
  explicit ThreadsForFit(int threads);
  ~ThreadsForFit();
  ThreadsForFit(const ThreadsForFit&) = delete;
  ThreadsForFit& operator=(const ThreadsForFit&) = delete;

  static int count();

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

/// The rows from `first` up to `end`.
struct Stretch {
  std::size_t first;
  std::size_t end;

  [[nodiscard]] std::size_t rows() const { return end - first; }
};

template <typename Work>
void for_each_stretch(Stretch all, Work work) {
  share_out((all.rows() + shared_stretch - 1) / shared_stretch, all.rows(), [&](std::size_t k) {
    const std::size_t first = all.first + k * shared_stretch;
    work(Stretch{first, std::min(first + shared_stretch, all.end)});
  });
}

/// Sets a vector or matrix to the sum, in order, of what compute(stretch, part) sets each part to.
template <typename Dense, typename Compute>
void sum_stretches(std::size_t rows, Dense& out, Compute compute) {
  if (rows <= shared_stretch) return compute(Stretch{0, rows}, out);
  constexpr std::size_t at_once = 32 * shared_stretch;
  const auto stretches_in = [](std::size_t some) { return (some - 1) / shared_stretch + 1; };
  std::vector<Dense> parts(stretches_in(std::min(at_once, rows)), out.setZero());
  for (std::size_t first = 0; first < rows; first += at_once) {
    const Stretch round{first, std::min(first + at_once, rows)};
    for_each_stretch(
        round, [&](Stretch one) { compute(one, parts[(one.first - first) / shared_stretch]); });
    for (std::size_t k = 0; k < stretches_in(round.rows()); ++k) out += parts[k];
  }
}

}  // namespace geesim
