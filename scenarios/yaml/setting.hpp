#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "geesim/error.hpp"
#include "scenarios/yaml/shape.hpp"
#include "support/expression.hpp"

namespace geesim::yaml {

/// A value that has been checked against its shape: numbers are worked out, choices have their
/// proper spelling, and a map has a child for each declared key, in the order of declaration.
struct Setting {
  Shape::Kind kind = Shape::Kind::anything;
  Place place;
  std::string path;  ///< "design.errors.df".
  std::string key;   ///< "df".
  bool given = false;
  bool is_default = false;  ///< Left out, or written with its default value.
  std::string text;         ///< Canonical. For a tagged map, its tag.
  double number = 0;        ///< For a choice or a tagged map, its position among the choices.
  std::vector<Setting> children;

  /// The value of a declared key. If that was left out, its default, or else an empty setting.
  const Setting& operator[](std::string_view name) const;

  [[nodiscard]] std::size_t count() const { return static_cast<std::size_t>(number); }
  [[nodiscard]] bool flag() const { return text == "true"; }
  [[nodiscard]] bool is_map() const {
    return kind == Shape::Kind::map || kind == Shape::Kind::tagged;
  }
  /// The items of a list. A single value is a list of one, and a missing one is an empty list.
  [[nodiscard]] std::span<const Setting> items() const;
  [[nodiscard]] std::vector<double> numbers() const;
  [[nodiscard]] std::vector<std::string> texts() const;
  /// Of a map's alternative keys, or any others, the first that is given.
  [[nodiscard]] const Setting& first_given() const;

  /// Throws an InputError with the file, the line, the key and this rule.
  [[noreturn]] void refuse(std::string_view rule) const { place.refuse(path, rule); }

  /// Calls a function, and adds this setting's place to an InputError that it throws.
  template <typename Function>
  decltype(auto) with_place(const Function& function) const {
    try {
      return function();
    } catch (const InputError& error) {
      refuse(error.what());
    }
  }
};

/// Checks a node against a shape. `path` names it in errors. Throws an InputError.
Setting resolve(const Node& node, const Shape& shape, const std::string& path,
                const Variables& variables = {});

/// "design" and "errors" give "design.errors".
std::string child_path(const std::string& path, std::string_view key);

}  // namespace geesim::yaml
