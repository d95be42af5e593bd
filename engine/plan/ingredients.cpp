#include "engine/plan/ingredients.hpp"

#include "engine/plan/series.hpp"
#include "geesim/error.hpp"
#include "scenarios/laws/probe.hpp"

namespace geesim {

std::uint64_t owner_named(const std::string& identity) {
  return Fingerprint().add(identity).value();
}

const Ingredient* conflict_between(const Ingredients& some, const Ingredients& others) {
  for (const auto& [ingredient, content] : others) {
    const auto found = some.find(ingredient);
    if (found != some.end() && found->second != content) return &ingredient;
  }
  return nullptr;
}

std::string describe(const Ingredient& ingredient) {
  return ingredient.owner == 0 ? "the libraries that draw the data (Boost or the C library)"
                               : "the file " + ingredient.name;
}

void refuse_change_during_run(const std::string& what) {
  throw InputError(what +
                   " changed during the run. No fit by the new version was stored; repeat the "
                   "command to see how to go on.");
}

void add_ingredients(Ingredients& known, const Ingredients& more) {
  if (const Ingredient* changed = conflict_between(known, more)) {
    refuse_change_during_run(describe(*changed));
  }
  known.insert(more.begin(), more.end());
}

const Ingredients& generator_ingredients() {
  static const Ingredients ingredients{{{0, "generators"}, probe_generators()}};
  return ingredients;
}

}  // namespace geesim
