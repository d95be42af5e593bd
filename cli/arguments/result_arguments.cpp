#include "cli/arguments/result_arguments.hpp"

#include <fmt/core.h>

#include "cli/command.hpp"
#include "outputs/tables/labels.hpp"

namespace geesim {

std::vector<Results> load_and_warn(std::span<const std::string> paths, bool warn_if_partial) {
  std::vector<Results> studies;
  for (const std::string& path : paths) {
    const Results& results = studies.emplace_back(load_results(path));
    for (const std::string& warning : results.warnings) warn(warning);
    if (warn_if_partial && missing_fits(results) > 0) {
      warn(fmt::format("{}: {}", path, partial_notice(results)));
    }
  }
  return studies;
}

}  // namespace geesim
