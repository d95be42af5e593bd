#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "panel/terms/variable.hpp"
#include "scenarios/design/data_files.hpp"
#include "scenarios/laws/random.hpp"

namespace geesim {

/// The complete rows of a user's file, from which covariates are drawn with replacement.
struct ResampledData {
  std::vector<std::vector<double>> columns;
  /// The columns' own names and levels, or nothing if they are to be x1, x2, ...
  std::vector<Covariate> named;
  std::vector<std::size_t> first_row;  ///< Of each subject. Empty if rows are drawn one by one.
  std::vector<double> times;           ///< Of each row. Empty if the file gives none.
  std::string identity;  ///< A digest of the values, whatever the file's name or form.
  std::string words;

  static yaml::Shape shape();
  static std::shared_ptr<const ResampledData> read(const yaml::Setting& setting, DataFiles& files);

  /// The share of its subjects that have a first row, a second, and so on.
  [[nodiscard]] std::vector<double> reach() const;

  /// Cuts each subject's planned visits to those of the file's subject that it will copy.
  void limit_visits(const Streams& streams, std::span<std::size_t> planned_first_row) const;

  /// Draws the file's row for each planned row.
  void pick_rows(const Streams& streams, std::span<const std::size_t> planned_first_row,
                 std::vector<std::size_t>& picks) const;
};

/// In rising order, and each once.
std::vector<double> distinct(std::vector<double> values);

}  // namespace geesim
