#pragma once

#include <string>
#include <vector>

#include "scenarios/design/data_files.hpp"
#include "scenarios/yaml/setting.hpp"

namespace geesim {

/// A study as it is written, before its meaning is worked out.
struct Document {
  std::string origin;  ///< The file, or the name of a bundled study.
  yaml::Node root;     ///< A map.
  DataFiles files;
};

/// "paper/table1", "examples/dropout", ...
std::vector<std::string> bundled_studies();

/// The text of a file or, failing that, of a bundled study. Throws an InputError.
std::string study_text(const std::string& path);

/// Takes text in any encoding. Throws an InputError.
Document parse_document(const std::string& text, const std::string& origin);

inline Document load_document(const std::string& path) {
  return parse_document(study_text(path), path);
}

/// Whether a study fits real data, named under `data`, in place of drawing from a `design`.
bool is_data_study(const std::string& path);

/// Lays the document over the study that its key `base` names, if it has one.
void inherit_from_base(Document& document, const yaml::Shape& shape);

/// What `--set` takes.
struct Assignment {
  std::string path;
  yaml::Node value;
};

/// Reads "key=value". The key ends at the first "=", unless it leads to a map of that shape from
/// names to numbers: a term's name may hold "=", and a number cannot. Throws an InputError.
Assignment parse_assignment(const std::string& text, const yaml::Shape& shape = {});

/// Changes a document of that shape as `--set key=value` does.
void apply_setting(yaml::Node& root, const yaml::Shape& shape, const std::string& text);

/// The keys that every kind of study has: name, title, published and definitions.
std::vector<yaml::Key> heading_keys();

/// The key `name`, or else the origin without its folder and extension. It is safe as a file name.
std::string study_name(const yaml::Setting& study, const std::string& origin);

}  // namespace geesim
