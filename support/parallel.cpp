#include "support/parallel.hpp"

#include <exception>
#include <vector>

namespace geesim {

void in_parallel(std::size_t count, [[maybe_unused]] int threads,
                 const std::function<void(std::size_t)>& work) {
  std::vector<std::exception_ptr> exceptions(count);
  const auto attempt = [&](std::size_t number) {
    try {
      work(number);
    } catch (...) {
      exceptions[number] = std::current_exception();
    }
  };
#ifdef _OPENMP
  if (threads == 0) {  // NOLINT(bugprone-branch-clone): the pragmas differ
#pragma omp parallel for schedule(dynamic) if (count > 1)
    for (std::size_t number = 0; number < count; ++number) attempt(number);
  } else {
#pragma omp parallel for schedule(dynamic) if (count > 1) num_threads(threads)
    for (std::size_t number = 0; number < count; ++number) attempt(number);
  }
#else
  for (std::size_t number = 0; number < count; ++number) attempt(number);
#endif
  for (const std::exception_ptr& exception : exceptions) {
    if (exception) std::rethrow_exception(exception);
  }
}

}  // namespace geesim
