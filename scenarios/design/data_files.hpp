#pragma once

#include <map>
#include <memory>
#include <string>

#include "scenarios/yaml/setting.hpp"

namespace geesim {

struct ResampledData;

/// The data files that a study reads. A study's frozen text carries them in an appendix of YAML
/// comments, so that a job needs no other file and sees no later change.
class DataFiles {
 public:
  /// Cuts the appendix, if there is one, off a study's text and keeps its files.
  void take_appendix(std::string& text);

  /// The text of the file that a setting names. Throws an InputError.
  const std::string& text_of(const yaml::Setting& file);

  /// With every file that was asked for. Empty if there is none.
  [[nodiscard]] std::string appendix() const;

  /// One file's part of an appendix.
  static std::string frozen(const std::string& name, std::string_view text);

  /// Tables that cells share, by the options that they were read with.
  std::map<std::string, std::shared_ptr<const ResampledData>> tables;

 private:
  struct File {
    std::string text;
    std::string path;  ///< Empty for a file from an appendix.
    bool used = false;
  };

  std::map<std::string, File> files_;  ///< By their names as the study writes them.
  std::size_t bytes_ = 0;
};

}  // namespace geesim
