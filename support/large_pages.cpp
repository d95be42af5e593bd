#include "support/large_pages.hpp"

#include <sys/mman.h>

#include <memory>

namespace geesim {
namespace {

/// Of the whole large pages within the vector's room. It is only advice, so it may fail.
void advise_on(std::vector<double>& values, int advice) {
  constexpr std::size_t page = std::size_t{2} << 20;
  void* start = values.data();
  std::size_t bytes = values.capacity() * sizeof(double);
  if (std::align(page, page, start, bytes) != nullptr)
    ::madvise(start, bytes / page * page, advice);
}

}  // namespace

void reserve_in_large_pages(std::vector<double>& values, std::size_t count) {
  values.reserve(count);
  advise_on(values, MADV_HUGEPAGE);
}

void release_pages(std::vector<double>& values) {
  advise_on(values, MADV_DONTNEED);
  values = std::vector<double>();
}

}  // namespace geesim
