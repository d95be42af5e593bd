#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace geesim::yaml {

/// Where a value was written.
struct Place {
  std::shared_ptr<const std::string> origin;  ///< A file, or an option such as "--set".
  int line = 0;                               ///< From 1, or 0 outside a file.

  static Place outside_file(std::string origin);

  /// "study.yaml:12".
  [[nodiscard]] std::string text() const;
  /// Where the relative paths that are written here start.
  [[nodiscard]] std::string folder() const;
  /// Throws the InputError "study.yaml:12: key: rule".
  [[noreturn]] void refuse(std::string_view key, std::string_view rule) const;
};

/// A YAML value, with its aliases and merges expanded. Scalars stay text.
struct Node {
  enum class Kind { empty, scalar, list, map };

  Kind kind = Kind::empty;
  Place place;      ///< Of its key, if it has one.
  std::string key;  ///< Its name in the map that holds it.
  std::string text;
  std::vector<Node> children;

  [[nodiscard]] bool is_scalar() const { return kind == Kind::scalar; }
  [[nodiscard]] bool is_list() const { return kind == Kind::list; }
  [[nodiscard]] bool is_map() const { return kind == Kind::map; }
  /// The word "none", which takes an optional key away.
  [[nodiscard]] bool is_none() const;

  /// The child of a map with that key, in any letter case, or null.
  [[nodiscard]] const Node* find(std::string_view name) const;
  [[nodiscard]] Node* find(std::string_view name);
  /// Adds a child to a map, or replaces the one of that name.
  Node& put(const std::string& name, Node child);
  void erase(std::string_view name);

  /// The number of values in the tree, where a long text counts as many.
  [[nodiscard]] std::size_t size() const;
};

Node scalar(std::string text, Place place);

/// With Windows and classic Mac line ends as line feeds.
std::string with_line_feeds(const std::string& text);

/// Reads one document of UTF-8 text. Throws an InputError for bad syntax, for what yaml-cpp would
/// let pass (a duplicate key, an unclosed quote, a second document, an alias cycle), and past the
/// limits on size and nesting.
Node parse(const std::string& text, const std::string& origin);

/// Reads the value of a command-line option, whose errors have no line.
Node parse_argument(const std::string& text, const std::string& option);

/// A map as a document that reads back to the same values.
std::string to_document(const Node& map);

/// A value on one line.
std::string to_line(const Node& node);

}  // namespace geesim::yaml
