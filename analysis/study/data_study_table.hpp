#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "analysis/study/data_study.hpp"
#include "outputs/format/grid.hpp"

namespace geesim {

/// The fits of a study of real data, one estimator a column, with any published values.
class DataStudyTable {
 public:
  DataStudyTable(const DataStudy& study, const Dataset& data, std::span<const DataFit> fits);

  /// Laid out as the paper's Table 7, each published row beneath ours.
  [[nodiscard]] Grid grid() const;
  /// Tidy, at full precision.
  [[nodiscard]] std::string csv() const;

  static constexpr std::string_view csv_header =
      "estimator,method,correlation,metric,term,value,published\n";

  /// One quantity for every estimator.
  struct Row {
    std::string metric;
    std::string term;
    std::string label;  ///< Empty if only the CSV has it.
    int decimals = 3;
    std::vector<double> ours;
    std::vector<double> published;  ///< Not available where there is no such value.
  };

 private:
  std::string title_;
  std::vector<EstimatorOutline> estimators_;
  std::vector<Row> rows_;
  std::vector<std::string> notes_;
};

}  // namespace geesim
