#pragma once

#include <span>
#include <string>

#include "outputs/results.hpp"
#include "outputs/tables/data_results.hpp"

namespace geesim {

struct ReportOptions {
  std::string title;    ///< If empty, it follows from the studies.
  bool figures = true;  ///< They need gnuplot.
};

/// One HTML page that loads nothing and runs no script.
std::string html_report(std::span<const Results> studies, std::span<const DataResults> real_data,
                        const ReportOptions& options = {});

}  // namespace geesim
