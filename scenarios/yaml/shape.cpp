#include "scenarios/yaml/shape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "support/expression.hpp"
#include "support/text.hpp"

namespace geesim::yaml {
namespace {

using Kind = Shape::Kind;

/// The choice that the word is another name for, or else the word.
std::string_view without_alias(const Shape& shape, std::string_view word) {
  for (const auto& [alias, choice] : shape.aliases) {
    if (same_name(alias, word)) return choice;
  }
  return word;
}

std::string describe(const Range& range) {
  const std::string least = canonical_number(range.least);
  const std::string most = canonical_number(range.most);
  const std::string lower = (range.excludes_least ? " above " : " of at least ") + least;
  if (std::isinf(range.most)) return std::isinf(range.least) ? "" : lower;
  if (!range.excludes_least && !range.excludes_most) return " from " + least + " to " + most;
  return lower + (range.excludes_most ? " and below " : " and at most ") + most;
}

}  // namespace

const Key* Shape::find(std::string_view key) const {
  const std::string lower = lower_case(key);
  const auto found = std::find_if(keys.begin(), keys.end(),
                                  [&](const Key& declared) { return declared.name == lower; });
  return found == keys.end() ? nullptr : &*found;
}

Key optional_key(std::string name, Shape shape, std::string help, std::string fallback) {
  return {std::move(name), std::move(shape), std::move(help), Key::Need::optional,
          std::move(fallback)};
}

Key required_key(std::string name, Shape shape, std::string help) {
  return {std::move(name), std::move(shape), std::move(help), Key::Need::required};
}

Key alternative_key(std::string name, Shape shape, std::string help) {
  return {std::move(name), std::move(shape), std::move(help), Key::Need::exactly_one};
}

Shape text_shape() { return {.kind = Kind::text}; }

Shape number_shape(Range range) { return {.kind = Kind::number, .range = range}; }

Shape whole_shape(double least, double most) {
  return {.kind = Kind::whole, .range = {least, most}};
}

Shape choice_shape(std::vector<std::string> choices) {
  return {.kind = Kind::choice, .choices = std::move(choices)};
}

Shape flag_shape() {
  Shape flag = choice_shape({"false", "true"});
  flag.aliases = {{"no", "false"}, {"off", "false"}, {"yes", "true"}, {"on", "true"}};
  return flag;
}

Shape list_shape(Shape item) { return {.kind = Kind::list, .parts = {std::move(item)}}; }

Shape map_shape(std::vector<Key> keys) { return {.kind = Kind::map, .keys = std::move(keys)}; }

Shape dictionary_shape(Shape value) {
  return {.kind = Kind::dictionary, .parts = {std::move(value)}};
}

Shape either_shape(std::vector<Shape> parts) {
  return {.kind = Kind::either, .parts = std::move(parts)};
}

Shape one_or_list(const Shape& item) { return either_shape({item, list_shape(item)}); }

Shape named(std::string name, Shape shape) {
  shape.name = std::move(name);
  return shape;
}

Shape shallow(Shape shape) {
  for (Key& key : shape.keys) key.deferred = true;
  for (Shape& part : shape.parts) part = shallow(std::move(part));
  return shape;
}

std::size_t choice_index(const Shape& shape, std::string_view word) {
  return choose(without_alias(shape, word), shape.choices);
}

bool is_choice(const Shape& shape, std::string_view word) {
  const std::string_view wanted = without_alias(shape, word);
  return std::any_of(shape.choices.begin(), shape.choices.end(),
                     [&](const std::string& choice) { return same_name(choice, wanted); });
}

bool takes(const Shape& shape, const Node& node) {
  switch (shape.kind) {
    case Kind::anything:
      return true;
    case Kind::list:
      return node.is_list();
    case Kind::map:
    case Kind::dictionary:
      return node.is_map();
    case Kind::tagged:
      return node.is_map() || node.is_scalar();
    case Kind::either:
      return narrowed(shape, node) != nullptr;
    default:
      return node.is_scalar();
  }
}

const Shape* narrowed(const Shape& shape, const Node& node) {
  if (shape.kind != Kind::either) return &shape;
  for (const Shape& part : shape.parts) {
    // A word that is no expression is a choice, if perhaps a misspelt one.
    const bool is_word =
        node.text.size() > 2 &&
        lower_case(node.text).find_first_not_of("abcdefghijklmnopqrstuvwxyz") == std::string::npos;
    const bool is_meant =
        is_word && part.kind == Kind::choice && shape.parts[0].kind == Kind::number;
    if (node.is_scalar() && (is_meant || is_choice(part, node.text))) return &part;
  }
  for (const Shape& part : shape.parts) {
    if (takes(part, node)) return narrowed(part, node);
  }
  return nullptr;
}

std::string describe(const Shape& shape) {
  std::vector<std::string> words;
  switch (shape.kind) {
    case Kind::number:
      return "a number" + describe(shape.range);
    case Kind::whole:
      return "a whole number" + describe(shape.range);
    case Kind::seed:
      return "a whole number from 0 to 2^64 - 1";
    case Kind::choice:
      return (shape.choices.size() > 1 ? "one of " : "") + join(shape.choices, ", ");
    case Kind::list:
      return "a list";
    case Kind::map:
      for (const Key& key : shape.keys) words.push_back(key.name);
      return fmt::format("a map such as {{{}: ...}}{}", words[0],
                         words.size() > 1 ? ", whose keys may be " + join(words, ", ") : "");
    case Kind::dictionary:
      return "a map";
    case Kind::tagged:
      return fmt::format("a map such as {{{}: {}}}", shape.parts[0].keys[0].name, shape.choices[0]);
    case Kind::either:
      for (const Shape& part : shape.parts) words.push_back(describe(part));
      return join(words, " or ");
    default:
      return "text";
  }
}

}  // namespace geesim::yaml
