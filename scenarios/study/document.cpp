#include "scenarios/study/document.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "scenarios/limits.hpp"
#include "scenarios/yaml/overlay.hpp"
#include "support/bundled.hpp"
#include "support/encoding.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

constexpr std::string_view bundle_folder = "scenarios/";
constexpr std::string_view extension = ".yaml";

std::optional<std::string_view> bundled_study(std::string_view name) {
  if (name.ends_with(extension)) name.remove_suffix(extension.size());
  return bundled_file(fmt::format("{}{}{}", bundle_folder, name, extension));
}

/// The root of a document with its bases beneath it. `chain` holds the documents above it.
Node with_bases(Node root, const Shape& shape, DataFiles& files, std::vector<std::string> chain) {
  const Node* reference = root.find("base");
  if (reference == nullptr) return root;
  const Setting name = resolve(*reference, text_shape(), "base");
  const std::string beside = path_in(name.place.folder(), name.text);
  const std::string path = !path_exists(beside) && bundled_study(name.text) ? name.text : beside;
  if (std::find(chain.begin(), chain.end(), absolute_path(path)) != chain.end()) {
    name.refuse("'" + name.text + "' is its own base");
  }
  chain.push_back(absolute_path(path));
  if (chain.size() > limits::base_files) {
    name.refuse(fmt::format("the chain of bases passes the limit of {} files", limits::base_files));
  }
  std::string text = name.with_place([&] { return decode_text(study_text(path), path); });
  files.take_appendix(text);
  Node merged = with_bases(parse_document(text, path).root, shape, files, std::move(chain));

  // Another study has another name, and is not the one that was published.
  for (const char* key : {"name", "title", "published"}) merged.erase(key);
  root.erase("base");
  overlay(merged, shape, root);
  merged.place = root.place;
  return merged;
}

bool takes_a_number(const Shape& shape) {
  return shape.kind == Shape::Kind::number ||
         (shape.kind == Shape::Kind::either && std::ranges::any_of(shape.parts, takes_a_number));
}

/// Whether the keys end within a name of the user's own that stands for a number.
bool names_a_number(const Shape& shape, std::span<const std::string> keys) {
  if (keys.empty()) return false;
  if (shape.kind == Shape::Kind::dictionary && takes_a_number(shape.parts[0])) return true;
  if (const Key* key = shape.find(keys[0])) return names_a_number(key->shape, keys.subspan(1));
  const bool has_items = shape.kind == Shape::Kind::list || shape.kind == Shape::Kind::dictionary;
  return std::ranges::any_of(shape.parts, [&](const Shape& part) {
    return names_a_number(part, keys.subspan(has_items ? 1 : 0));
  });
}

/// The last "=" that is outside brackets and no part of a comparison.
std::size_t last_lone_equals(std::string_view text) {
  std::size_t found = text.find('=');
  int depth = 0;
  for (std::size_t i = 1; i < text.size(); ++i) {
    if (std::string_view("([{").find(text[i]) != std::string_view::npos) ++depth;
    if (std::string_view(")]}").find(text[i]) != std::string_view::npos) --depth;
    const bool compares = std::string_view("=<>!").find(text[i - 1]) != std::string_view::npos ||
                          text.substr(i).starts_with("==");
    if (text[i] == '=' && depth == 0 && !compares) found = i;
  }
  return found;
}

}  // namespace

std::vector<std::string> bundled_studies() {
  std::vector<std::string> names;
  for (const BundledFile& file : bundled_files()) {
    if (!file.path.starts_with(bundle_folder) || !file.path.ends_with(extension)) continue;
    const std::string_view name = file.path.substr(bundle_folder.size());
    names.emplace_back(name.substr(0, name.size() - extension.size()));
  }
  return names;
}

std::string study_text(const std::string& path) {
  if (path_exists(path) && !is_folder(path)) {
    return read_file(path, limits::data_bytes + 2 * limits::study_bytes);
  }
  if (const auto text = bundled_study(path)) return std::string(*text);
  if (is_folder(path)) throw InputError(path + ": is a folder, not a study");
  std::vector<std::string> near = bundled_studies();
  const auto same_file = std::find_if(near.begin(), near.end(), [&](const std::string& name) {
    return file_name_of(name) == path || file_name_of(name).append(extension) == path;
  });
  if (same_file != near.end())
    throw InputError(path + ": no such file; did you mean '" + *same_file + "'?");
  near.push_back(path + std::string(extension));
  if (!path_exists(near.back())) near.pop_back();
  throw InputError(path + ": no such file or bundled study (see 'geesim list')" +
                   suggestion(path, near));
}

Document parse_document(const std::string& text, const std::string& origin) {
  Document document{.origin = origin};
  std::string decoded = decode_text(text, origin);
  document.files.take_appendix(decoded);
  document.root = parse(decoded, origin);
  if (!document.root.is_map()) {
    document.root.place.refuse("",
                               "a study is a map with keys such as design and estimators; "
                               "'geesim init' writes one to start from");
  }
  return document;
}

bool is_data_study(const std::string& path) {
  // A pipe can be read only once, and that is left to the study's reader.
  if (path_exists(path) && !is_regular_file(path)) return false;
  return load_document(path).root.find("data") != nullptr;
}

void inherit_from_base(Document& document, const Shape& shape) {
  document.root = with_bases(std::move(document.root), shape, document.files, {});
}

Assignment parse_assignment(const std::string& text, const Shape& shape) {
  std::size_t equals = text.find('=');
  const std::vector<std::string> keys = split(text.substr(0, equals), '.');
  for (std::size_t first = 0; first < keys.size();
       ++first) {  // It may start at `design` or `vary`.
    if (names_a_number(shape, std::span(keys).subspan(first))) equals = last_lone_equals(text);
  }
  const std::string path(trim(std::string_view(text).substr(0, equals)));
  if (equals == std::string::npos || path.empty()) {
    throw InputError("--set: '" + excerpt(text) + "' must be KEY=VALUE, such as errors.df=5");
  }
  return {path, parse_argument(text.substr(equals + 1), "--set " + excerpt(text))};
}

void apply_setting(Node& root, const Shape& shape, const std::string& text) {
  const Assignment assignment = parse_assignment(text, shape);
  assign(root, shape, assignment.path, assignment.value);
}

std::vector<Key> heading_keys() {
  const Key table = required_key("table", whole_shape(1, 7), "The table of Fu, Li and Wang");
  return {
      optional_key("name", text_shape(), "Names the result file; by default the study's file name"),
      optional_key("title", text_shape(), "Heads tables and figures"),
      optional_key("published", map_shape({table}), "The values that 'geesim compare' shows"),
      optional_key("definitions", {}, "Not read: a place for YAML anchors"),
  };
}

std::string study_name(const Setting& study, const std::string& origin) {
  constexpr std::size_t longest = 120;
  const Setting& given = study["name"];
  const std::string file = file_name_of(origin);
  std::string name = given.given ? given.text : file.substr(0, file.rfind('.'));
  const auto is_unsafe = [](unsigned char c) { return c < ' ' || c == '/' || c == '\\'; };
  if (name.empty() || name.size() > longest || name[0] == '.' ||
      std::any_of(name.begin(), name.end(), is_unsafe)) {
    given.refuse(
        fmt::format("'{}' must serve as a file name: 1 to {} bytes on one line, with no "
                    "slash and no leading dot; put free text in 'title'",
                    excerpt(name), longest));
  }
  return name;
}

}  // namespace geesim
