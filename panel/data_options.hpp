#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "geesim/panel.hpp"
#include "panel/csv_file.hpp"

namespace geesim {

/// The level of a factor that the others are compared with, or the outcome that counts as 0.
struct Reference {
  std::string column;
  std::string level;

  [[nodiscard]] bool is_for(const std::string& name) const;
};

/// How a file's columns become a panel. Columns go by name.
struct DataOptions {
  std::string formula;  ///< In place of the response, the offset and the covariates.
  std::string response;
  std::vector<std::string> subject;  ///< The columns that together tell subjects apart.
  std::string time;                  ///< If empty, a subject's rows count as visits 1, 2, ...
  std::string offset;                ///< Empty if there is none, as are the next two.
  std::string weights;
  std::string trials;
  std::vector<std::string> covariates;  ///< If empty, every column with no other use.
  std::vector<std::string> exclude;
  std::vector<std::string> factors;  ///< Covariates that are categories, whatever they look like.
  std::vector<std::string> keep;     ///< Covariates whatever `covariates` says, such as the time.
  std::vector<Reference> references;
  bool intercept = true;
  Family family = Family::gaussian;
  std::optional<Link> link;
  CsvOptions csv;
  bool keeps_covariates = false;  ///< See Dataset::covariates.
  std::string sampling_weights;
  std::string period;  ///< In place of the time, where a subject has many rows in each.
  std::string member;
  /// "COLUMN=FIRST", "SECOND", ...: the labels of some columns, in their order.
  std::vector<std::string> levels;
  /// The same by column, for a program's factors. `levels` overrides it.
  std::map<std::string, std::vector<std::string>> level_lists;
  std::vector<std::string> dropout_models;  ///< The columns that they name make Panel::frame.
  bool notes_unused_time = true;
};

/// An option as its user writes it: "--sampling-weights", or "data.sampling_weights".
std::string option_name(std::string_view prefix, std::string name);

/// Throws an InputError if an option is missing, or two exclude each other.
void check_combination(const DataOptions& options);

/// The position of a column's reference among its levels: 0 unless the options name one. Throws an
/// InputError if they name another.
std::size_t reference_level(const DataOptions& options, const std::string& column,
                            const std::vector<std::string>& levels);

/// One of the data options. `geesim fit` and a study's `data` key both work from these.
struct DataOptionSpec {
  enum class Kind { single, list };

  std::string name;
  Kind kind = Kind::single;
  std::string placeholder;
  std::string help;
  /// Throws an InputError with the value and the rule. A list gains one item with each call.
  std::function<void(DataOptions&, std::string_view)> set;
};

/// All but `keep` and `link`, which belong to the estimator, and `intercept`, which is a flag.
std::vector<DataOptionSpec> data_options();

}  // namespace geesim
