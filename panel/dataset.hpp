#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "geesim/panel.hpp"
#include "panel/data_options.hpp"
#include "panel/terms/model_matrix.hpp"

namespace geesim {

/// A user's data as a panel, with what leads back to the file. Subjects and the levels of factors
/// are in the natural order of their labels, so the order of the file's rows leaves no trace.
struct Dataset {
  Panel panel;
  ModelMatrix model;  ///< Its covariates are the file's columns.
  /// With DataOptions::keeps_covariates, the data of those that it reads, in the panel's order.
  std::vector<std::vector<double>> covariates;
  std::string origin;  ///< The file.
  std::string response_name;
  std::vector<std::string> sizes;  ///< Where they come from: "totals n", "weights w".
  bool has_formula = false;        ///< The user wrote one.
  std::string time_name;           ///< Empty if the visits were numbered.
  std::vector<std::string> subject_labels;
  std::vector<std::size_t> lines;    ///< The line in the file of each of the panel's rows.
  std::size_t dropped_rows = 0;      ///< For missing values.
  std::vector<std::string> notes;    ///< What was assumed, skipped or dropped.
  bool doubts_offset = false;        ///< A note says that the offset may lack its logarithm.
  std::vector<double> period_times;  ///< What the file gives for each of the panel's periods.
  std::string option_prefix = "--";  ///< As in CsvOptions.

  /// A row's time, or its period, as the file gives it.
  [[nodiscard]] double time_of(std::size_t row) const {
    return period_times.empty() ? panel.time[row] : period_times[panel.period[row]];
  }
};

/// Throws an InputError that names the place and the cause.
Dataset read_dataset(const std::string& path, const DataOptions& options);

/// The same for a file that is already open. Its text is released before the panel is built.
Dataset to_dataset(CsvFile file, const DataOptions& options);

/// The names of the terms that the entries of a `keep` stand for. Without a model they must be
/// those names. Throws an InputError.
std::vector<std::string> terms_named(const Dataset& data, const std::vector<std::string>& names);

}  // namespace geesim
