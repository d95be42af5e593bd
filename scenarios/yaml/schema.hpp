#pragma once

#include <string>

#include "scenarios/yaml/shape.hpp"

namespace geesim::yaml {

/// Writes shapes as a JSON Schema of draft 7. It knows keys and words by their usual spelling, and
/// takes any text for an expression; rules that tie keys together are left to the reader.
class SchemaWriter {
 public:
  /// A partial value is laid over another, and so need not have the keys that are required.
  enum class Form { complete, partial };

  /// The schema of a value, as JSON. It may refer to the definitions.
  std::string schema_of(const Shape& shape, Form form);

  /// The `properties` of a map, as a JSON object.
  std::string properties_of(const std::vector<Key>& keys, Form form);

  /// Gives the shapes of this name a schema of the caller's own.
  void define(const std::string& name, const std::string& schema);

  /// The whole document, indented. `members` are the top level's, without braces.
  [[nodiscard]] std::string document(const std::string& title, const std::string& members) const;

 private:
  std::string members_of(const Shape& shape, Form form);
  std::string members_of_tagged(const Shape& shape, Form form);

  std::vector<std::pair<std::string, std::string>> definitions_;
};

}  // namespace geesim::yaml
