#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace geesim {

/// Something that decides fits and that their study does not show: a file that a method loaded, or
/// the libraries that draw the data.
struct Ingredient {
  std::uint64_t owner = 0;  ///< What used it, by owner_named. 0 stands for every fit.
  std::string name;         ///< For a file, its path from where the command starts.

  bool operator==(const Ingredient&) const = default;
  bool operator<(const Ingredient& other) const {
    return owner != other.owner ? owner < other.owner : name < other.name;
  }
};

/// Each ingredient with a digest of its content. They travel with the fits, and fits whose
/// ingredients conflict are never mixed.
using Ingredients = std::map<Ingredient, std::uint64_t>;

/// The owner with this identity, which is an estimator's or a design's.
std::uint64_t owner_named(const std::string& identity);

/// The first ingredient that both have with different digests, or null.
const Ingredient* conflict_between(const Ingredients& some, const Ingredients& others);

/// "the file helper.R", or what else it is.
std::string describe(const Ingredient& ingredient);

[[noreturn]] void refuse_change_during_run(const std::string& what);

/// Adds the ingredients of newly computed fits. Throws an InputError if one has changed.
void add_ingredients(Ingredients& known, const Ingredients& more);

/// The ingredient of every fit: what this program draws from fixed probes of the random streams,
/// the laws and the C library's functions.
const Ingredients& generator_ingredients();

}  // namespace geesim
