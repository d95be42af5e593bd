#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace geesim {

/// What the parts of a design say about themselves as they are read.
struct DesignDescription {
  /// "key: value" lines. They key the random streams, so a part that has its default adds
  /// nothing, and the wording of a line never changes: then new keys leave old data as they were.
  std::string identity;
  std::vector<std::string> sentences;  ///< For people.
  std::size_t stored_values = 0;       ///< A measure of the memory that the design holds.

  void identify(const std::string& key, const std::string& value) {
    if (!value.empty()) identity += key + ": " + value + "\n";
  }
  void say(const std::string& sentence) { sentences.push_back(sentence + "."); }
};

}  // namespace geesim
