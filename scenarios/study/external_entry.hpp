#pragma once

#include <optional>
#include <string>
#include <vector>

#include "scenarios/study/study.hpp"
#include "scenarios/yaml/setting.hpp"

namespace geesim {

/// The part of an estimator entry that names another program. Reading it starts nothing.
struct ExternalEntry {
  std::string name;
  ExternalCommand command;
  std::string identity;  ///< The command and digests of its files, to follow the options.
};

/// The keys command, timeout, folder and depends.
std::vector<yaml::Key> external_keys();

/// Of a map that has those keys, and a command. It is named after its script. Throws an InputError.
ExternalEntry read_command(const yaml::Setting& entry);

/// Nothing if the entry has no command. Throws an InputError.
std::optional<ExternalEntry> read_external(const yaml::Setting& entry);

/// Of the content of a file that a command loads. Throws an InputError if it cannot be read.
std::uint64_t file_digest(const std::string& path);

bool has_command(const yaml::Node& entry);

/// Gives every command in a study the absolute folder that it starts in, so that a copy of the
/// study runs from anywhere.
void pin_command_folders(yaml::Node& node);

}  // namespace geesim
