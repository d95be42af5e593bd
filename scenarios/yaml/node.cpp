#include "scenarios/yaml/node.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "geesim/error.hpp"
#include "support/encoding.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace geesim::yaml {
namespace {

bool needs_no_quotes(std::string_view text) {
  const auto is_plain = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') ||
           std::string_view("_.-+/ ").find(c) != std::string_view::npos;
  };
  const std::string lower = lower_case(text);
  return !text.empty() && std::all_of(lower.begin(), lower.end(), is_plain) && trim(text) == text &&
         lower != "null" && (parse_number(text) || (text[0] != '-' && text[0] != '.'));
}

std::string scalar_text(std::string_view text) {
  if (needs_no_quotes(text)) return std::string(text);
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    const auto byte = static_cast<unsigned char>(c);
    quoted += byte < ' ' || byte == 0x7f ? fmt::format("\\x{:02x}", byte) : std::string(1, c);
  }
  // The reader takes a no-break space for a plain one unless it is escaped.
  for (std::size_t at = 0; (at = quoted.find("\u00a0", at)) != std::string::npos;) {
    quoted.replace(at, 2, "\\u00a0");
  }
  return quoted + '"';
}

void append_block(const Node& map, const std::string& indent, std::string& document) {
  constexpr std::size_t line_width = 80;
  for (const Node& child : map.children) {
    document += indent + scalar_text(child.key) + ":";
    const std::string line = to_line(child);
    if (child.children.empty() || line.size() <= line_width ||
        (child.is_list() && child.children.front().is_scalar())) {
      document += " " + line + "\n";
    } else if (child.is_map()) {
      document += "\n";
      append_block(child, indent + "  ", document);
    } else {
      document += "\n";
      for (const Node& item : child.children) document += indent + "  - " + to_line(item) + "\n";
    }
  }
}

}  // namespace

Place Place::outside_file(std::string origin) {
  return {std::make_shared<const std::string>(std::move(origin))};
}

std::string Place::text() const { return line > 0 ? fmt::format("{}:{}", *origin, line) : *origin; }

std::string Place::folder() const { return line > 0 ? folder_of(*origin) : "."; }

void Place::refuse(std::string_view key, std::string_view rule) const {
  constexpr std::size_t longest_key = 200;
  constexpr std::size_t longest_rule = 1000;
  throw InputError(fmt::format("{}: {}{}{}", text(), excerpt(key, longest_key),
                               key.empty() ? "" : ": ", excerpt(rule, longest_rule)));
}

bool Node::is_none() const { return is_scalar() && lower_case(text) == "none"; }

const Node* Node::find(std::string_view name) const {
  if (!is_map()) return nullptr;
  const std::string lower = lower_case(name);
  const Node* in_other_case = nullptr;
  for (const Node& child : children) {
    if (child.key == name) return &child;
    if (lower_case(child.key) == lower) in_other_case = &child;
  }
  return in_other_case;
}

Node* Node::find(std::string_view name) {
  return const_cast<Node*>(std::as_const(*this).find(name));
}

Node& Node::put(const std::string& name, Node child) {
  child.key = name;
  Node* old = find(name);
  return old != nullptr ? *old = std::move(child) : children.emplace_back(std::move(child));
}

void Node::erase(std::string_view name) {
  if (const Node* child = find(name)) children.erase(children.begin() + (child - children.data()));
}

std::size_t Node::size() const {
  constexpr std::size_t bytes_per_value = 64;
  std::size_t total = 1 + (key.size() + text.size()) / bytes_per_value;
  for (const Node& child : children) total += child.size();
  return total;
}

Node scalar(std::string text, Place place) {
  return {.kind = Node::Kind::scalar, .place = std::move(place), .text = std::move(text)};
}

std::string to_document(const Node& map) {
  std::string document;
  append_block(map, "", document);
  return document;
}

std::string to_line(const Node& node) {
  if (node.kind == Node::Kind::empty) return "null";
  if (node.is_scalar()) return scalar_text(node.text);
  std::vector<std::string> items;
  for (const Node& child : node.children) {
    items.push_back((node.is_map() ? scalar_text(child.key) + ": " : "") + to_line(child));
  }
  return node.is_map() ? "{" + join(items, ", ") + "}" : "[" + join(items, ", ") + "]";
}

}  // namespace geesim::yaml
