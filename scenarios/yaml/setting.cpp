#include "scenarios/yaml/setting.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim::yaml {
namespace {

using Kind = Shape::Kind;

bool contains(const Range& range, double value) {
  return (range.excludes_least ? value > range.least : value >= range.least) &&
         (range.excludes_most ? value < range.most : value <= range.most);
}

[[noreturn]] void refuse_kind(const Node& node, const Shape& shape, const Setting& setting) {
  if (node.kind == Node::Kind::empty) setting.refuse("has no value; it must be " + describe(shape));
  const std::string found = node.is_scalar() ? "'" + excerpt(node.text) + "'"
                            : node.is_list() ? "a list"
                                             : "a map";
  setting.refuse(fmt::format("must be {}, not {}", describe(shape), found));
}

void resolve_number(const Node& node, const Shape& shape, const Variables& variables,
                    Setting& setting) {
  const bool is_word = std::all_of(node.text.begin(), node.text.end(), [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  });
  if (is_word && !mentions("n p pi", lower_case(node.text))) refuse_kind(node, shape, setting);
  const double value = setting.with_place([&] { return Expression(node.text, variables)(); });
  // The value is the one that its text stands for, so designs that are written alike draw alike.
  setting.text = canonical_number(value);
  const std::optional<double> rounded = parse_number(setting.text);
  setting.number = rounded.value_or(0);
  const bool whole = shape.kind != Kind::whole || setting.number == std::floor(setting.number);
  if (rounded && whole && contains(shape.range, setting.number)) return;
  const bool literal = parse_number(node.text).has_value();
  setting.refuse(
      fmt::format("must be {}, not '{}'{}{}", describe(shape), excerpt(node.text),
                  literal ? "" : ", which is " + (rounded ? setting.text : "not a finite number"),
                  whole || literal ? "" : "; use floor() or round()"));
}

void resolve_scalar(const Node& node, const Shape& shape, const Variables& variables,
                    Setting& setting) {
  if (shape.kind == Kind::text) {
    setting.text = node.text;
  } else if (shape.kind == Kind::choice) {
    const std::size_t index = setting.with_place([&] { return choice_index(shape, node.text); });
    setting.number = static_cast<double>(index);
    setting.text = shape.choices[index];
  } else if (shape.kind == Kind::seed) {
    const std::optional<std::uint64_t> seed = parse_count(node.text);
    if (!seed) refuse_kind(node, shape, setting);
    setting.text = std::to_string(*seed);
  } else {
    resolve_number(node, shape, variables, setting);
  }
}

/// The likely mend for an unknown key. `family` is the tagged shape that the map is one of.
std::string advice_on(const Node& child, const Shape& map, const Shape* family) {
  if (child.key.find(':') != std::string::npos) return "; put a space after the colon";
  if (child.kind == Node::Kind::empty && !child.key.empty() &&
      parse_number(child.key.substr(0, 1))) {
    return "; write decimals with a point, and put an expression with a comma in quotes";
  }
  for (std::size_t i = 0; family != nullptr && i < family->parts.size(); ++i) {
    if (family->parts[i].find(child.key) == nullptr) continue;
    return fmt::format("; it goes with {}: {}", map.keys[0].name, family->choices[i]);
  }
  std::vector<std::string> names;
  for (const Key& key : map.keys) names.push_back(key.name);
  const std::string nearest = suggestion(child.key, names);
  return nearest.empty() ? "; the keys here are " + join(names, ", ") : nearest;
}

void check_keys(const Node& node, const Shape& map, const Shape* family, const std::string& path) {
  for (const Node& child : node.children) {
    const Key* key = map.find(child.key);
    if (key == nullptr) {
      child.place.refuse(child_path(path, child.key),
                         "unknown key" + advice_on(child, map, family));
    }
    if (const Node* twin = node.find(key->name); twin != &child) {
      child.place.refuse(child_path(path, child.key),
                         "duplicate key; the other is at " + twin->place.text());
    }
  }
}

Setting resolve_key(const Node& map, const Key& key, const std::string& map_path,
                    const Variables& variables) {
  const Node* node = map.find(key.name);
  if (node != nullptr && node->is_none() && key.need != Key::Need::required) node = nullptr;
  if (node == nullptr && key.need == Key::Need::required) {
    map.place.refuse(map_path, fmt::format("the key '{}' is missing: {}", key.name, key.help));
  }
  const std::string path = child_path(map_path, key.name);
  Setting setting{.place = map.place, .path = path};
  if (!key.fallback.empty()) setting = resolve(scalar(key.fallback, map.place), key.shape, path);
  const std::string default_text = setting.text;
  const Shape anything;
  if (node != nullptr) {
    setting = resolve(*node, key.deferred ? anything : key.shape, path, variables);
  }
  setting.key = key.name;
  setting.given = node != nullptr;
  setting.is_default = !setting.given || (!key.fallback.empty() && setting.children.empty() &&
                                          setting.text == default_text);
  return setting;
}

void resolve_map(const Node& node, const Shape& map, const Shape* family,
                 const Variables& variables, Setting& setting) {
  check_keys(node, map, family, setting.path);
  std::vector<std::string> alternatives;
  std::vector<std::string> chosen;
  for (const Key& key : map.keys) {
    setting.children.push_back(resolve_key(node, key, setting.path, variables));
    if (key.need != Key::Need::exactly_one) continue;
    alternatives.push_back(key.name);
    if (setting.children.back().given) chosen.push_back(key.name);
  }
  if (!alternatives.empty() && chosen.size() != 1) {
    setting.refuse(fmt::format("needs exactly one of the keys {}, and has {}",
                               join(alternatives, ", "),
                               chosen.empty() ? "none" : join(chosen, " and ")));
  }
}

/// A tag alone stands for the map with nothing else, and a map without one has the first.
void resolve_tagged(const Node& node, const Shape& shape, const Variables& variables,
                    Setting& setting) {
  const Key& tag_key = shape.parts[0].keys[0];
  Node map = node;
  if (node.is_scalar()) {
    map = {.kind = Node::Kind::map, .place = node.place};
    map.put(tag_key.name, node);
  }
  Shape tags = choice_shape(shape.choices);
  tags.aliases = shape.aliases;
  const Setting tag = resolve_key(map, optional_key(tag_key.name, tags, "", tags.choices[0]),
                                  setting.path, variables);
  setting.text = tag.text;
  setting.number = tag.number;
  resolve_map(map, shape.parts[tag.count()], &shape, variables, setting);
}

}  // namespace

const Setting& Setting::operator[](std::string_view name) const {
  for (const Setting& child : children) {
    if (child.key == name) return child;
  }
  throw std::logic_error(child_path(path, name) + " is read but not declared");
}

std::span<const Setting> Setting::items() const {
  if (kind == Kind::list) return children;
  return {this, kind == Kind::anything ? 0U : 1U};
}

std::vector<double> Setting::numbers() const {
  std::vector<double> values;
  for (const Setting& item : items()) values.push_back(item.number);
  return values;
}

std::vector<std::string> Setting::texts() const {
  std::vector<std::string> values;
  for (const Setting& item : items()) values.push_back(item.text);
  return values;
}

const Setting& Setting::first_given() const {
  for (const Setting& child : children) {
    if (child.given) return child;
  }
  throw std::logic_error(path + " has no key");
}

Setting resolve(const Node& node, const Shape& shape, const std::string& path,
                const Variables& variables) {
  Setting setting{.place = node.place, .path = path, .given = true};
  const Shape* exact = narrowed(shape, node);
  if (exact == nullptr) refuse_kind(node, shape, setting);
  setting.kind = exact->kind;
  if (exact->kind == Kind::anything) return setting;
  if (!takes(*exact, node)) refuse_kind(node, shape, setting);

  if (exact->kind == Kind::tagged) {
    resolve_tagged(node, *exact, variables, setting);
  } else if (exact->kind == Kind::map) {
    resolve_map(node, *exact, nullptr, variables, setting);
  } else if (node.is_scalar()) {
    if (shape.kind == Kind::either && exact->choices.size() == 1 && !is_choice(*exact, node.text)) {
      refuse_kind(node, shape, setting);  // Naming the one word alone would hide the other forms.
    }
    resolve_scalar(node, *exact, variables, setting);
  } else {
    for (const Node& child : node.children) {
      const std::string key =
          node.is_map() ? child.key : std::to_string(setting.children.size() + 1);
      setting.children.push_back(resolve(child, exact->parts[0], child_path(path, key), variables));
      setting.children.back().key = key;
    }
  }
  return setting;
}

std::string child_path(const std::string& path, std::string_view key) {
  return fmt::format("{}{}{}", path, path.empty() ? "" : ".", key);
}

}  // namespace geesim::yaml
