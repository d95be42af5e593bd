#include "support/large_pages.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <memory>

#include "support/parallel.hpp"

namespace geesim {
namespace {

constexpr std::size_t large_page = std::size_t{2} << 20;

/// Of the whole large pages within the vector's room. It is only advice, so it may fail.
void advise_on(std::vector<double>& values, int advice) {
  void* start = values.data();
  std::size_t bytes = values.capacity() * sizeof(double);
  if (std::align(large_page, large_page, start, bytes) != nullptr)
    ::madvise(start, bytes / large_page * large_page, advice);
}

}  // namespace

void reserve_in_large_pages(std::vector<double>& values, std::size_t count) {
  values.reserve(count);
  advise_on(values, MADV_HUGEPAGE);
}

void grow_in_place(std::vector<double>& values, std::size_t size, int threads) {
  constexpr std::size_t piece = large_page / sizeof(double);
  const std::size_t added = std::min(size, values.capacity()) - values.size();
  double* const end = values.data() + values.size();
  in_parallel((added + piece - 1) / piece, added > piece ? threads : 1, [&](std::size_t k) {
    std::uninitialized_fill_n(end + k * piece, std::min(piece, added - k * piece), 0.0);
  });
  values.resize(size);
}

void release_pages(std::vector<double>& values) {
  advise_on(values, MADV_DONTNEED);
  values = std::vector<double>();
}

}  // namespace geesim
