#include "inference/folds.hpp"

#include <fmt/core.h>

#include <random>

#include "geesim/error.hpp"
#include "support/text.hpp"

namespace geesim {

Folds parse_folds(std::string_view text) {
  if (lower_case(trim(text)) == "loo") return {};
  const std::optional<std::uint64_t> count = parse_count(text);
  if (!count || *count < 2) {
    throw InputError(fmt::format("'{}' must be loo, or a number of folds from 2", text));
  }
  return {count};
}

std::size_t count_folds(Folds folds, std::size_t subjects) {
  const std::size_t count = folds.count.value_or(subjects);
  if (count <= subjects) return count;
  throw InputError(fmt::format("cannot cross-validate with {} folds: the data have {}", count,
                               counted(subjects, "subject")));
}

std::vector<std::size_t> assign_folds(std::size_t subjects, std::size_t folds) {
  std::vector<std::size_t> fold_of(subjects);
  for (std::size_t i = 0; i < subjects; ++i) fold_of[i] = i % folds;
  // Dealt out in turn, the folds could follow a design that alternates treatments. The standard
  // fixes this engine's numbers, but not what std::shuffle does with them.
  std::mt19937_64 engine;
  for (std::size_t i = subjects; i > 1; --i) std::swap(fold_of[i - 1], fold_of[engine() % i]);
  return fold_of;
}

}  // namespace geesim
