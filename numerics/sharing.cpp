#include "numerics/sharing.hpp"

#include <utility>

#include "support/parallel.hpp"

namespace geesim {
namespace {

thread_local int threads_for_fit = 1;

}  // namespace

ThreadsForFit::ThreadsForFit(int threads) : before_(std::exchange(threads_for_fit, threads)) {}
ThreadsForFit::~ThreadsForFit() { threads_for_fit = before_; }
int ThreadsForFit::count() { return threads_for_fit; }

void share_out_in_threads(std::size_t count, const std::function<void(std::size_t)>& work) {
  const int threads = threads_for_fit;
  const ThreadsForFit no_more(1);
  if (threads != 1) return in_parallel(count, threads, work);
  for (std::size_t number = 0; number < count; ++number) work(number);
}

}  // namespace geesim
