#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "geesim/panel.hpp"
#include "panel/csv_file.hpp"

namespace geesim {

/// How a file's columns become a panel. Columns go by name.
struct DataOptions {
  std::string response;
  std::string subject;
  std::string time;                     ///< If empty, a subject's rows count as visits 1, 2, ...
  std::string offset;                   ///< Empty if there is none.
  std::vector<std::string> covariates;  ///< If empty, every column with no other use.
  std::vector<std::string> exclude;
  std::vector<std::string> factors;  ///< Covariates that are categories, whatever they look like.
  std::vector<std::string> keep;     ///< Covariates whatever `covariates` says, such as the time.
  bool intercept = true;
  Family family = Family::gaussian;
  CsvOptions csv;
};

/// One of the data options. `geesim fit` and a study's `data` key both work from these.
struct DataOptionSpec {
  enum class Kind { required, single, list };

  std::string name;
  Kind kind = Kind::single;
  std::string placeholder;
  std::string help;
  /// Throws an InputError with the value and the rule. A list gains one item with each call.
  std::function<void(DataOptions&, std::string_view)> set;
};

/// All but `keep`, which belongs to the estimator, and `intercept`, which is a flag.
std::vector<DataOptionSpec> data_options();

}  // namespace geesim
