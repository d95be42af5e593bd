#include "support/large_pages.hpp"

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

#include <algorithm>
#include <memory>

#include "support/parallel.hpp"

namespace geesim {
namespace {

constexpr std::size_t large_page = std::size_t{2} << 20;

enum class Advice { large_pages, not_needed };

#ifdef __linux__
/// Of the whole pages within the memory, if that is large. It is only advice, so it may fail.
void advise_on(void* start, std::size_t bytes, Advice advice) {
  static const auto page = static_cast<std::size_t>(::sysconf(_SC_PAGESIZE));
  if (bytes < large_page || std::align(page, page, start, bytes) == nullptr) return;
  ::madvise(start, bytes / page * page,
            advice == Advice::large_pages ? MADV_HUGEPAGE : MADV_DONTNEED);
}
#else
void advise_on(void* /*start*/, std::size_t /*bytes*/, Advice /*advice*/) {}
#endif

}  // namespace

void prefer_large_pages(void* start, std::size_t bytes) {
  advise_on(start, bytes, Advice::large_pages);
}

void reserve_in_large_pages(std::vector<double>& values, std::size_t count) {
  values.reserve(count);
  prefer_large_pages(values.data(), values.capacity() * sizeof(double));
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

void release_pages(std::span<double> values) {
  advise_on(values.data(), values.size_bytes(), Advice::not_needed);
}

void release_pages(std::vector<double>& values) {
  release_pages(std::span(values));
  values = std::vector<double>();
}

}  // namespace geesim
