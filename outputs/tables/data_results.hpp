#pragma once

#include <map>
#include <string>
#include <vector>

#include "geesim/estimator.hpp"
#include "outputs/format/grid.hpp"

namespace geesim {

/// The table of fits that `geesim run` saves for a study of real data.
struct DataResults {
  struct Value {
    double ours = not_available;
    double published = not_available;
  };
  struct Column {
    std::string label;
    std::string correlation;
    std::map<std::string, Value> summaries;  ///< By metric: "mse_cv".
    std::map<std::string, Value> estimates;  ///< By term.

    [[nodiscard]] Value summary(const std::string& metric) const;
    /// The label without its correlation.
    [[nodiscard]] std::string display() const;
    /// "RTGEE, EXC".
    [[nodiscard]] std::string name() const;
  };

  std::string title;
  std::vector<std::string> terms;
  std::vector<Column> estimators;
  std::string selectors;  ///< The note that names them.
  bool has_published = false;
};

/// Throws an InputError if the file is no such table.
DataResults load_data_results(const std::string& path);

/// A row for each estimator: how many terms it selected, and how well it predicts.
Grid data_summary_grid(const DataResults& results);

/// A row for each term that some estimator selected, with the published row beneath.
Grid data_estimates_grid(const DataResults& results);

}  // namespace geesim
