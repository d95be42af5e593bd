#include "scenarios/yaml/overlay.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "scenarios/limits.hpp"
#include "support/text.hpp"

namespace geesim::yaml {
namespace {

using Kind = Shape::Kind;

const Shape& undeclared() {
  static const Shape anything;
  return anything;
}

const Shape& shape_of(const Shape& shape, const Node& node) {
  const Shape* exact = narrowed(shape, node);
  return exact != nullptr ? *exact : undeclared();
}

/// The map of a tagged shape that the node's tag names. Any other shape gives itself.
const Shape& variant_of(const Shape& shape, const Node& map) {
  if (shape.kind != Kind::tagged) return shape;
  const Node* tag = map.find(shape.parts[0].keys[0].name);
  const bool known = tag != nullptr && is_choice(shape, tag->text);
  return shape.parts[known ? choice_index(shape, tag->text) : 0];
}

/// Makes a map of a value that is about to gain keys. A tag alone keeps its meaning.
void make_map(Node& node, const Shape& shape, const Place& place) {
  if (node.is_map()) return;
  Node map{.kind = Node::Kind::map, .place = place, .key = node.key};
  const Shape& exact = shape_of(shape, map);
  if (exact.kind == Kind::tagged && node.is_scalar() && is_choice(exact, node.text)) {
    map.put(exact.parts[0].keys[0].name, node);
  }
  node = std::move(map);
}

/// The key that a path starts with. The user's own names may hold dots themselves.
std::string first_key(const Node& map, const Shape& shape, const std::string& path) {
  for (std::size_t end = path.size(); end != std::string::npos && end > 0;
       end = path.rfind('.', end - 1)) {
    if (map.find(path.substr(0, end)) != nullptr) return path.substr(0, end);
  }
  return shape.kind == Kind::dictionary ? path : path.substr(0, path.find('.'));
}

void assign_item(Node& base, const Shape& shape, const std::string& path, const Node& value) {
  const std::span<Node> items =
      base.is_list() ? std::span(base.children) : std::span(&base, base.is_map() ? 1 : 0);
  const std::size_t dot = path.find('.');
  const std::size_t position = parse_count(path.substr(0, dot)).value_or(0);
  if (position < 1 || position > items.size()) {
    value.place.refuse(fmt::format("{}.{}", base.key, path),
                       fmt::format("'{}' has {} here; name one by its position from 1", base.key,
                                   counted(items.size(), "item")));
  }
  const Node any_list{.kind = Node::Kind::list};
  const Shape& list = shape_of(shape, any_list);
  const Shape& item = list.kind == Kind::list ? list.parts[0] : undeclared();
  if (dot == std::string::npos) return overlay(items[position - 1], item, value);
  assign(items[position - 1], item, path.substr(dot + 1), value);
}

void drop_obsolete_keys(Node& map, const Shape& before, const Shape& after, const Key* changed) {
  const bool chosen = changed != nullptr && changed->need == Key::Need::exactly_one;
  std::erase_if(map.children, [&](const Node& child) {
    const Key* old = before.find(child.key);
    if (old == nullptr) return false;
    return after.find(child.key) == nullptr ||
           (chosen && old != changed && old->need == Key::Need::exactly_one);
  });
}

}  // namespace

void overlay(Node& base, const Shape& shape, const Node& change) {
  const Shape& exact = shape_of(shape, change);
  if (exact.kind == Kind::tagged && change.is_scalar() && is_choice(exact, change.text)) {
    return assign(base, shape, exact.parts[0].keys[0].name, change);
  }
  if (change.is_map() && exact.kind == Kind::dictionary) {
    make_map(base, shape, change.place);
    for (const Node& child : change.children) base.put(child.key, child);
  } else if (change.is_map() && (exact.kind == Kind::map || exact.kind == Kind::tagged)) {
    make_map(base, shape, change.place);
    const auto is_new_form = [&](const Key& key) {
      return key.need == Key::Need::exactly_one && change.find(key.name) != nullptr &&
             base.find(key.name) == nullptr;
    };
    if (exact.has_forms && std::ranges::any_of(exact.keys, is_new_form)) base.children.clear();
    for (const Node& child : change.children) assign(base, shape, child.key, child);
  } else {
    const std::string key = base.key;
    base = change;
    base.key = key;
  }
}

void assign(Node& base, const Shape& shape, const std::string& path, const Node& value) {
  if (static_cast<std::size_t>(std::count(path.begin(), path.end(), '.')) > limits::nesting) {
    value.place.refuse(path, fmt::format("passes the limit of {} levels", limits::nesting));
  }
  const bool names_item = parse_count(path.substr(0, path.find('.'))).has_value() &&
                          shape_of(shape, Node{.kind = Node::Kind::list}).kind == Kind::list &&
                          shape_of(shape, base).kind != Kind::dictionary;
  if (base.is_list() || names_item) return assign_item(base, shape, path, value);

  make_map(base, shape, value.place);
  const Shape& exact = shape_of(shape, base);
  const Shape& before = variant_of(exact, base);
  const std::string key = first_key(base, exact, path);
  const Key* declared = before.find(key);
  const Shape& inner = declared != nullptr ? declared->shape : undeclared();
  Node& child = base.find(key) != nullptr ? *base.find(key) : base.put(key, {.place = value.place});
  if (key.size() < path.size()) {
    assign(child, inner, path.substr(key.size() + 1), value);
  } else {
    overlay(child, inner, value);
  }
  drop_obsolete_keys(base, before, variant_of(exact, base), value.is_none() ? nullptr : declared);
}

}  // namespace geesim::yaml
