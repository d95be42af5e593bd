#include "scenarios/yaml/schema.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "support/text.hpp"

namespace geesim::yaml {
namespace {

using Kind = Shape::Kind;
using Form = SchemaWriter::Form;
using Texts = std::vector<std::string>;

std::string quoted(std::string_view text) {
  std::string json = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') json += '\\';
    json += c;
  }
  return json + '"';
}

std::string array(const Texts& items) { return "[" + join(items, ",") + "]"; }

std::string object(const std::string& members) { return "{" + members + "}"; }

std::string bounds(const Range& range) {
  std::string members;
  if (std::isfinite(range.least)) {
    members += fmt::format(R"(,"{}":{})", range.excludes_least ? "exclusiveMinimum" : "minimum",
                           range.least);
  }
  if (std::isfinite(range.most)) {
    members += fmt::format(R"(,"{}":{})", range.excludes_most ? "exclusiveMaximum" : "maximum",
                           range.most);
  }
  return members;
}

/// A choice and its aliases, or all of them. Other YAML readers take some words for Booleans.
std::string enumeration(const Shape& shape, std::string_view only = "") {
  Texts words;
  const auto add = [&](const std::string& word, const std::string& choice) {
    if (!only.empty() && choice != only) return;
    words.push_back(quoted(word));
    if (word == "true" || word == "false") words.push_back(word);
  };
  for (const std::string& choice : shape.choices) add(choice, choice);
  for (const auto& [alias, choice] : shape.aliases) add(alias, choice);
  return R"("enum":)" + array(words);
}

Texts names_of(const std::vector<Key>& keys, Key::Need need) {
  Texts names;
  for (const Key& key : keys) {
    if (key.need == need) names.push_back(quoted(key.name));
  }
  return names;
}

/// The schema of a map that has a value at this dotted path.
std::string having(const std::string& path) {
  const std::size_t dot = path.find('.');
  const std::string key = quoted(path.substr(0, dot));
  const std::string inner =
      dot == std::string::npos
          ? ""
          : fmt::format(R"(,"properties":{{{}:{}}})", key, having(path.substr(dot + 1)));
  return object(R"("required":)" + array({key}) + inner);
}

/// The members that say which keys a map must have, each after a comma.
std::string needs(const std::vector<Key>& keys, Form form) {
  if (form == Form::partial) return "";
  const Texts required = names_of(keys, Key::Need::required);
  Texts alternatives = names_of(keys, Key::Need::exactly_one);
  for (std::string& name : alternatives) name = object(R"("required":)" + array({name}));
  Texts conditions;
  for (const Key& key : keys) {
    Texts ways{having(key.name)};
    for (const std::string& path : key.needed_unless) ways.push_back(having(path));
    if (ways.size() > 1) conditions.push_back(object(R"("anyOf":)" + array(ways)));
  }
  return (conditions.empty() ? "" : R"(,"allOf":)" + array(conditions)) +
         (required.empty() ? "" : R"(,"required":)" + array(required)) +
         (alternatives.empty() ? "" : R"(,"oneOf":)" + array(alternatives));
}

/// Puts each member of an object on a line of its own.
std::string indented(std::string_view json) {
  std::string text;
  std::string open;  // The brackets that are not closed yet.
  bool in_string = false;
  const auto new_line = [&] {
    text += "\n" + std::string(2 * std::count(open.begin(), open.end(), '{'), ' ');
  };
  for (std::size_t i = 0; i < json.size(); ++i) {
    const char c = json[i];
    if (!in_string && (c == '}' || c == ']')) open.pop_back();
    if (!in_string && c == '}') new_line();
    text += c;
    if (c == '\\') text += json[++i];
    if (c == '"') in_string = !in_string;
    if (in_string) continue;
    if (c == '{' || c == '[') open += c;
    if (c == '{' || (c == ',' && open.back() == '{')) {
      new_line();
    } else if (c == ',' || c == ':') {
      text += ' ';
    }
  }
  return text + "\n";
}

}  // namespace

std::string SchemaWriter::schema_of(const Shape& shape, Form form) {
  if (shape.name.empty()) return object(members_of(shape, form));
  const std::string name = shape.name + (form == Form::partial ? "_changes" : "");
  const auto is_this = [&](const auto& definition) { return definition.first == name; };
  if (std::none_of(definitions_.begin(), definitions_.end(), is_this)) {
    define(name, object(members_of(shape, form)));
  }
  return object(R"("$ref":)" + quoted("#/definitions/" + name));
}

std::string SchemaWriter::properties_of(const std::vector<Key>& keys, Form form) {
  Texts properties;
  for (const Key& key : keys) {
    Texts forms{schema_of(key.shape, form)};
    if (key.need != Key::Need::required) forms.emplace_back(R"({"const":"none"})");
    const std::string help = key.help + (key.fallback.empty() ? "" : ". Default: " + key.fallback);
    properties.push_back(fmt::format(R"({}:{{"description":{},"anyOf":{}}})", quoted(key.name),
                                     quoted(help), array(forms)));
  }
  return object(join(properties, ","));
}

void SchemaWriter::define(const std::string& name, const std::string& schema) {
  definitions_.emplace_back(name, schema);
}

std::string SchemaWriter::document(const std::string& title, const std::string& members) const {
  Texts definitions;
  for (const auto& [name, schema] : definitions_)
    definitions.push_back(quoted(name) + ":" + schema);
  return indented(fmt::format(
      R"({{"$schema":"http://json-schema.org/draft-07/schema#","title":{},{},"definitions":{}}})",
      quoted(title), members, object(join(definitions, ","))));
}

std::string SchemaWriter::members_of(const Shape& shape, Form form) {
  Texts parts;
  switch (shape.kind) {
    case Kind::anything:
      return "";
    case Kind::text:
      return R"("type":["string","number","boolean"])";
    case Kind::number:
      return R"("type":["number","string"])" + bounds(shape.range);
    case Kind::whole:
      return R"("type":["integer","string"])" + bounds(shape.range);
    case Kind::seed:
      return R"("type":["integer","string"])" + bounds(not_negative);
    case Kind::choice:
      return enumeration(shape);
    case Kind::list:  // A list is replaced as a whole, so its items are always complete.
      return R"("type":"array","items":)" + schema_of(shape.parts[0], Form::complete);
    case Kind::map:
      return R"("type":"object","additionalProperties":false,"properties":)" +
             properties_of(shape.keys, form) + needs(shape.keys, form);
    case Kind::dictionary:
      return R"("type":"object","additionalProperties":)" +
             schema_of(shape.parts[0], Form::complete);
    case Kind::tagged:
      return members_of_tagged(shape, form);
    case Kind::either:
      for (const Shape& part : shape.parts) parts.push_back(schema_of(part, form));
      return R"("anyOf":)" + array(parts);
  }
  return "";
}

// The keys that all variants share are written once, and each tag then brings its own.
std::string SchemaWriter::members_of_tagged(const Shape& shape, Form form) {
  const auto is_shared = [&](const Key& key) {
    return std::all_of(shape.parts.begin(), shape.parts.end(),
                       [&](const Shape& part) { return part.find(key.name) != nullptr; });
  };
  const std::string tag = quoted(shape.parts[0].keys[0].name);
  std::vector<Key> shared = shape.parts[0].keys;
  std::erase_if(shared, [&](const Key& key) { return !is_shared(key); });
  Texts variants;
  for (std::size_t i = 0; i < shape.parts.size(); ++i) {
    std::vector<Key> own = shape.parts[i].keys;
    Texts names;
    for (const Key& key : own) names.push_back(quoted(key.name));
    std::erase_if(own, is_shared);
    const bool implied = i == 0 && form == Form::complete;
    variants.push_back(
        fmt::format(R"({{"if":{{"properties":{{{}:{}}},"required":[{}]}},)"
                    R"("then":{{"propertyNames":{{"enum":{}}},"properties":{}{}}}}})",
                    tag, object(enumeration(shape, shape.choices[i])), implied ? "" : tag,
                    array(names), properties_of(own, form), needs(own, form)));
  }
  Texts all_names;
  for (const Shape& part : shape.parts) {
    for (const Key& key : part.keys) all_names.push_back(quoted(key.name));
  }
  std::sort(all_names.begin(), all_names.end());
  all_names.erase(std::unique(all_names.begin(), all_names.end()), all_names.end());
  return fmt::format(
      R"("anyOf":[{},{{"type":"object","propertyNames":{{"enum":{}}},"properties":{},"allOf":{}}}])",
      object(enumeration(shape)), array(all_names), properties_of(shared, form), array(variants));
}

}  // namespace geesim::yaml
