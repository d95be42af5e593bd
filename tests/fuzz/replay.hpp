#pragma once

#include <string>
#include <string_view>

#include "support/files.hpp"

namespace geesim {

/// Checks every prefix of each saved input of a fuzz target, and returns the number of inputs.
inline std::size_t replay_inputs(const std::string& target, void (*check)(std::string_view)) {
  const std::string folder = GEESIM_SOURCE_DIR "/tests/fuzz/inputs/" + target;
  const std::vector<std::string> names = list_folder(folder);
  for (const std::string& name : names) {
    const std::string bytes = read_file(path_in(folder, name), 1 << 20);
    for (std::size_t size = 0; size <= bytes.size(); ++size) check({bytes.data(), size});
  }
  return names.size();
}

}  // namespace geesim
