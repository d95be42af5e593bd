// Counts the wild and the failed fits over random awkward designs, and lists them. A fit in
// which a safeguard acted is repeated without it, to count what that safeguard saves.
//
//   cmake --build build --target bench_awkward && build/bench_awkward [FITS [FIRST-SEED]]

#include <array>
#include <cstdlib>
#include <map>

#include "tests/estimators/awkward_designs.hpp"

int main(int argc, char** argv) {
  using namespace geesim::testing;
  const std::uint64_t fits = argc > 1 ? std::strtoull(argv[1], nullptr, 10) : 100000;
  const std::uint64_t first = argc > 2 ? std::strtoull(argv[2], nullptr, 10) : 1;
  std::array<double, 4> counts{};
  const auto count = [&](Verdict verdict) -> double& { return counts[static_cast<int>(verdict)]; };
  struct Worth {
    int acted = 0;
    std::array<int, 4> change{};  ///< Of each verdict's count, without it.
  };
  std::map<std::string, Worth> worth;
  for (std::uint64_t seed = first; seed < first + fits; ++seed) {
    AwkwardDesign design(seed);
    std::string reason;
    std::vector<std::string> safeguards;
    const Verdict verdict = judge(design, reason, &safeguards);
    for (const std::string& name : safeguards) {
      design.options.without = {name};
      std::string unused;
      ++worth[name].acted;
      ++worth[name].change[static_cast<int>(judge(design, unused))];
      --worth[name].change[static_cast<int>(verdict)];
    }
    ++count(verdict);
    if (verdict != Verdict::wild && verdict != Verdict::failed) continue;
    fmt::print("{} {}: {} | {}\n", verdict == Verdict::wild ? "wild" : "failed", seed, reason,
               design.description);
  }
  for (const auto& [name, one] : worth) {
    fmt::print("{} acted {} times; without it {:+} are wild and {:+} fail\n", name, one.acted,
               one.change[static_cast<int>(Verdict::wild)],
               one.change[static_cast<int>(Verdict::failed)]);
  }
  const double failed =
      100 * count(Verdict::failed) / (static_cast<double>(fits) - count(Verdict::undetermined));
  fmt::print(
      "{} designs, of which {} determine no fit. Wild: {} (target 0). Failed: {:.2f}% (0.5%)\n",
      fits, count(Verdict::undetermined), count(Verdict::wild), failed);
  return count(Verdict::wild) == 0 && failed < 0.5 ? 0 : 1;
}
