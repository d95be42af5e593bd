#pragma once

#include <optional>
#include <span>
#include <string_view>

namespace geesim {

/// A file of the source tree that is compiled into the program, so that it needs no data folder.
struct BundledFile {
  std::string_view path;  ///< As in the source tree: "scenarios/paper/table1.yaml".
  std::string_view content;
};

std::span<const BundledFile> bundled_files();

inline std::optional<std::string_view> bundled_file(std::string_view path) {
  for (const BundledFile& file : bundled_files()) {
    if (file.path == path) return file.content;
  }
  return std::nullopt;
}

}  // namespace geesim
