#pragma once

#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "scenarios/yaml/node.hpp"

namespace geesim::yaml {

/// The numbers that a key allows.
struct Range {
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  double least = -infinity;
  double most = infinity;
  bool excludes_least = false;
  bool excludes_most = false;
};

inline constexpr Range positive{.least = 0, .excludes_least = true};
inline constexpr Range not_negative{.least = 0};
inline constexpr Range unit_interval{.least = 0, .most = 1};

struct Key;

/// What may be written in a place. The reader, its messages and the JSON Schema all work from these
/// declarations, so they cannot disagree.
struct Shape {
  enum class Kind {
    anything,  ///< Left to whoever reads it.
    text,
    number,      ///< A number, or an expression in n and p.
    whole,       ///< The same, with a whole value.
    seed,        ///< A whole number of 64 bits.
    choice,      ///< One of `choices`.
    list,        ///< Of `parts[0]`.
    map,         ///< With `keys`.
    dictionary,  ///< A map from the user's own names to `parts[0]`.
    tagged,      ///< One of the maps `parts`, told apart by their first key: one of `choices`.
    either,      ///< The first of `parts` that takes a value of that kind: scalar, list or map.
  };

  Kind kind = Kind::anything;
  Range range;
  std::vector<std::string> choices;
  std::vector<std::pair<std::string, std::string>> aliases;  ///< Other words for some choices.
  std::vector<Key> keys;
  std::vector<Shape> parts;
  std::string name;  ///< Set on a shape that recurs, so that the schema defines it once.
  /// A change that names another of this map's alternatives replaces all of the map.
  bool has_forms = false;

  /// The declaration of a map's key, in any letter case, or null.
  [[nodiscard]] const Key* find(std::string_view key) const;
};

struct Key {
  enum class Need {
    optional,
    required,
    exactly_one,  ///< Of the keys of a map that have this need.
  };

  std::string name;
  Shape shape;
  std::string help;
  Need need = Need::optional;
  std::string fallback;   ///< The default value, if it has one.
  bool deferred = false;  ///< Its value is resolved later, as a design is for each cell.
  /// Makes an optional key one that is needed unless one of these paths is given. The schema says
  /// so; its reader checks it.
  std::vector<std::string> needed_unless;
};

Key optional_key(std::string name, Shape shape, std::string help, std::string fallback = "");
Key required_key(std::string name, Shape shape, std::string help);
Key alternative_key(std::string name, Shape shape, std::string help);

Shape text_shape();
Shape number_shape(Range range = {});
Shape whole_shape(double least, double most);
Shape choice_shape(std::vector<std::string> choices);
Shape flag_shape();
Shape list_shape(Shape item);
Shape map_shape(std::vector<Key> keys);
Shape dictionary_shape(Shape value);
Shape either_shape(std::vector<Shape> parts);
Shape one_or_list(const Shape& item);
Shape named(std::string name, Shape shape);

/// The same map, or tagged maps, with the keys checked but their values left alone.
Shape shallow(Shape shape);

/// The position of a word among a shape's choices, or among their aliases. Throws an InputError
/// that lists the choices otherwise.
std::size_t choice_index(const Shape& shape, std::string_view word);

/// Whether a word is one of a shape's choices.
bool is_choice(const Shape& shape, std::string_view word);

/// Whether a node is of the kind that a shape wants: a scalar, a list or a map.
bool takes(const Shape& shape, const Node& node);

/// The part of an `either` that takes this node, or null. Any other shape gives itself.
const Shape* narrowed(const Shape& shape, const Node& node);

/// A shape in words, such as "a number above 0 or a list".
std::string describe(const Shape& shape);

}  // namespace geesim::yaml
