#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "panel/terms/variable.hpp"
#include "scenarios/design/data_files.hpp"
#include "scenarios/laws/random.hpp"

namespace geesim {

/// The complete rows of a user's file, from which covariates are drawn.
struct ResampledData {
  /// What a column may be that is no covariate. Each is named by a key of its own.
  enum class Role { residual, fitted, weights, trials, sampling_weights, period, member };
  static constexpr std::array role_keys{"residual",         "fitted", "weights", "trials",
                                        "sampling_weights", "period", "member"};

  std::vector<std::vector<double>> columns;
  /// The columns' own names and levels, or nothing if they are to be x1, x2, ...
  std::vector<Covariate> named;
  std::vector<std::size_t> first_row;  ///< Of each subject. Empty if rows are drawn one by one.
  std::vector<double> times;           ///< Of each row. Empty if the file gives none.
  std::array<std::vector<double>, role_keys.size()>
      roles;              ///< Empty where there is no such column.
  bool balanced = false;  ///< Subjects are used equally often, and not drawn with replacement.
  std::string identity;   ///< A digest of the values, whatever the file's name or form.
  std::string words;

  static yaml::Shape shape();
  static std::shared_ptr<const ResampledData> read(const yaml::Setting& setting, DataFiles& files);

  const std::vector<double>& operator[](Role role) const {
    return roles[static_cast<std::size_t>(role)];
  }

  /// The share of its subjects that have a first row, a second, and so on.
  [[nodiscard]] std::vector<double> reach() const;

  /// Cuts each subject's planned visits to those of the file's subject that it will copy.
  void limit_visits(const Streams& streams, std::span<std::size_t> planned_first_row) const;

  /// Draws the file's row for each planned row.
  void pick_rows(const Streams& streams, std::span<const std::size_t> planned_first_row,
                 std::vector<std::size_t>& picks) const;

  /// Gives a panel the times, weights, totals, periods and members of these rows, as far as the
  /// file has them.
  void describe_rows(std::span<const std::size_t> picks, Panel& panel) const;

 private:
  [[nodiscard]] std::vector<std::size_t> pick_subjects(const Streams& streams,
                                                       std::size_t count) const;
};

/// In rising order, and each once.
std::vector<double> distinct(std::vector<double> values);

}  // namespace geesim
