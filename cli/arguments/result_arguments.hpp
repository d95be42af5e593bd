#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "outputs/tables/data_results.hpp"
#include "outputs/tables/table.hpp"

namespace geesim {

/// Loads each result, and warns of parts that cannot be used. Output that has no place for a note,
/// such as CSV, asks for a warning of a partial run too.
std::vector<Results> load_and_warn(std::span<const std::string> paths,
                                   bool warn_if_partial = false);

/// Loads the paths that end in .csv, as studies of real data save them, and removes them from the
/// list.
std::vector<DataResults> take_data_results(std::vector<std::string>& paths);

/// --report, --reference and --questions, which do for a stored result what the keys do in a study.
class MeasureArguments {
 public:
  void declare(Arguments& arguments);

  /// Measures again if one of them is given.
  void apply(Results& results) const;

 private:
  std::optional<std::string> report_;
  std::optional<std::string> reference_;
  std::optional<std::string> questions_;
};

/// The metrics that --metrics names, if it is given. Computes those that are had on request, and
/// warns of one that a result cannot have.
MetricList requested_metrics(const std::optional<std::string>& names, std::span<Results> studies);

/// --format, --caption, --maths, --label and --booktabs.
struct FormatArguments {
  void declare(Arguments& arguments);
  /// Throws an InputError for an option that the format has no use for.
  void check() const;
  /// Under --maths, has LaTeX set the formulas of a text from the command line.
  void allow_formulas(const std::string& text);

  TableFormat format = TableFormat::text;
  std::string caption;
  bool maths = false;
  LatexOptions latex;
};

}  // namespace geesim
