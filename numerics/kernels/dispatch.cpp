#include <algorithm>
#include <cstdlib>
#include <string>
#include <vector>

#include "geesim/error.hpp"
#include "numerics/kernels/kernels.hpp"
#include "support/text.hpp"

namespace geesim {

namespace baseline {
extern const KernelTable table;
}
namespace avx2 {
extern const KernelTable table;
}
namespace avx512 {
extern const KernelTable table;
}

namespace {

InstructionSet widest_supported() {
#ifdef __x86_64__
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) {
    return InstructionSet::baseline;
  }
  const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                    __builtin_cpu_supports("avx512vl");
  return wide ? InstructionSet::avx512 : InstructionSet::avx2;
#else
  return InstructionSet::baseline;
#endif
}

InstructionSet widest_allowed() {
  const char* name = std::getenv("GEESIM_SIMD");
  if (name == nullptr || *name == '\0') return InstructionSet::avx512;
  try {
    const std::vector<std::string> names{"baseline", "avx2", "avx512"};
    return static_cast<InstructionSet>(choose(name, names));
  } catch (const InputError& error) {
    throw InputError(std::string("GEESIM_SIMD: ") + error.what());
  }
}

}  // namespace

InstructionSet instruction_set() {
  static const InstructionSet set = std::min(widest_supported(), widest_allowed());
  return set;
}

const KernelTable& kernels_for([[maybe_unused]] InstructionSet set) {
#ifdef __x86_64__
  if (set == InstructionSet::avx512) return avx512::table;
  if (set == InstructionSet::avx2) return avx2::table;
#endif
  return baseline::table;
}

}  // namespace geesim
