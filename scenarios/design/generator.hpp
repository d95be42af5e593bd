#pragma once

#include <map>
#include <optional>
#include <string>

#include "scenarios/design/description.hpp"
#include "scenarios/study/study.hpp"
#include "scenarios/yaml/setting.hpp"

namespace geesim {

/// A program of the user's that draws the visits, the covariates and the response. Reading it
/// starts nothing.
struct Generator {
  ExternalCommand command;
  std::map<std::string, std::string> options;
  std::size_t visits = 0;  ///< As the design states them, or 0.
  yaml::Place place;

  static yaml::Key key();
  /// Nothing if the design has none. Throws an InputError if it also has keys that draw.
  static std::optional<Generator> read(const yaml::Setting& design, DesignDescription& description);

  [[noreturn]] void refuse(std::string_view rule) const { place.refuse("design.generator", rule); }
};

}  // namespace geesim
