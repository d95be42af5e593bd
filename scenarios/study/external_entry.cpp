#include "scenarios/study/external_entry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "estimators/registry.hpp"
#include "scenarios/laws/random.hpp"
#include "scenarios/limits.hpp"
#include "support/duration.hpp"
#include "support/files.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

/// Splits at spaces outside quotes. Nothing else of a shell's syntax has a meaning.
std::vector<std::string> words_of(const Setting& command) {
  std::vector<std::string> words;
  char quote = 0;
  bool in_word = false;
  for (const char c : command.text) {
    if (quote == 0 && (c == ' ' || c == '\t' || c == '\n')) {
      in_word = false;
      continue;
    }
    if (!std::exchange(in_word, true)) words.emplace_back();
    if (quote == 0 ? c == '"' || c == '\'' : c == quote) {
      quote = quote == 0 ? c : '\0';
    } else {
      words.back() += c;
    }
  }
  if (quote != 0) command.refuse("a quote in the command is not closed");
  return words;
}

bool is_script_name(const std::string& path) {
  constexpr const char* endings[] = {".r", ".py", ".jl", ".sh", ".pl", ".rb", ".js", ".m", ".do"};
  return std::any_of(std::begin(endings), std::end(endings),
                     [name = lower_case(path)](const char* end) { return name.ends_with(end); });
}

/// The first argument that is a file, and every other that is a script. An interpreter given by
/// its full path does not count, nor does a further file of another kind, which may be a log.
std::vector<std::string> programs_among(const ExternalCommand& command) {
  std::vector<std::string> programs;
  for (const std::string& argument : command.arguments) {
    const bool is_interpreter = &argument == command.arguments.data() && argument.starts_with('/');
    const bool counts = is_script_name(argument) || (programs.empty() && !is_interpreter);
    const std::string path = path_in(command.folder, argument);
    if (counts && is_regular_file(path)) programs.push_back(path);
  }
  return programs;
}

/// The content of these files is part of the identity, so that fits by an older version are not
/// mixed in.
void identify_files(const Setting& entry, const std::vector<std::string>& programs,
                    ExternalEntry& external) {
  const auto add = [&](const Setting& source, const std::string& key, const std::string& path) {
    const std::uint64_t content = source.with_place([&] { return file_digest(path); });
    external.command.files.emplace_back(path, content);
    external.identity += fmt::format(" {}={:016x}", key, content);
  };
  for (const std::string& path : programs) add(entry["command"], "script", path);
  std::map<std::string, const Setting*> in_order;
  for (const Setting& file : entry["depends"].items()) in_order[file.text] = &file;
  for (const auto& [name, file] : in_order) {
    add(*file, "depends:" + shell_quote(name), path_in(external.command.folder, name));
  }
}

void pin_folder(Node& entry) {
  if (!has_command(entry)) return;
  const Node* given = entry.find("folder");
  if (given != nullptr && !given->is_scalar()) return;
  const Place place = (given != nullptr ? given : entry.find("command"))->place;
  const std::string folder =
      given != nullptr ? path_in(place.folder(), given->text) : place.folder();
  entry.put("folder", scalar(absolute_path(folder), place));
}

}  // namespace

std::vector<Key> external_keys() {
  return {
      optional_key("command", one_or_list(text_shape()),
                   "A program of your own and its arguments: [Rscript, mine.R]"),
      optional_key("timeout", text_shape(), "The time that a command has for one answer: 30s, 5m",
                   "60s"),
      optional_key("folder", text_shape(), "Where a command starts; by default beside the study"),
      optional_key("depends", one_or_list(text_shape()),
                   "Further files that decide a command's answers, so that a change is noticed"),
  };
}

ExternalEntry read_command(const Setting& entry) {
  const Setting& command = entry["command"];
  ExternalEntry external;
  std::vector<std::string>& arguments = external.command.arguments;
  arguments = command.kind == Shape::Kind::list ? command.texts() : words_of(command);
  if (arguments.empty() || arguments[0].empty()) command.refuse("must name a program");
  external.command.folder = absolute_path(path_in(command.place.folder(), entry["folder"].text));
  external.command.timeout_seconds =
      entry["timeout"].with_place([&] { return parse_duration(entry["timeout"].text); });

  const std::vector<std::string> programs = programs_among(external.command);
  external.identity = " command=" + shell_command(arguments);
  identify_files(entry, programs, external);
  const auto script = std::find_if(programs.begin(), programs.end(), is_script_name);
  const std::string file = file_name_of(script != programs.end() ? *script
                                        : programs.empty()       ? arguments[0]
                                                                 : programs[0]);
  external.name = file.substr(0, file.rfind('.'));
  return external;
}

std::optional<ExternalEntry> read_external(const Setting& entry) {
  const Setting& command = entry["command"];
  if (!command.given) {
    for (const char* key : {"timeout", "folder", "depends"}) {
      if (entry[key].given) entry[key].refuse("goes with 'command'");
    }
    return std::nullopt;
  }
  ExternalEntry external = read_command(entry);
  const Setting& name = entry["method"];
  if (name.given) external.name = name.text;
  if (trim(external.name).empty()) name.refuse("must not be empty");
  for (const Method& method : methods()) {
    if (!same_name(method.name, external.name)) continue;
    name.refuse("'" + external.name + "' is a built-in method; give the command another name");
  }
  return external;
}

std::uint64_t file_digest(const std::string& path) {
  return digest(read_file(path, limits::script_bytes));
}

bool has_command(const Node& entry) {
  const Node* command = entry.find("command");
  return command != nullptr && !command->is_none();
}

void pin_command_folders(Node& node) {
  const std::string key = lower_case(node.key);
  if (key == "estimators" ||
      ((key == "generator" || key == "design.generator") && has_command(node))) {
    pin_folder(node);
    for (Node& entry : node.children) pin_folder(entry);
  } else {
    for (Node& child : node.children) pin_command_folders(child);
  }
}

}  // namespace geesim
