#include "cli/data_study.hpp"

#include <fmt/core.h>

#include <cstdio>
#include <fstream>

#include "analysis/study/data_study_table.hpp"
#include "cli/command.hpp"
#include "geesim/error.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

void check_output(const std::string& path) {
  check_writable(path);
  if (!is_regular_file(path)) return;
  std::ifstream file(path);
  std::string first_line;
  if (!std::getline(file, first_line) || first_line + '\n' == DataStudyTable::csv_header) return;
  throw InputError(path + " holds something other than a table of fits; choose another with -o");
}

}  // namespace

void check_data_study(const DataStudy& study) {
  for (const std::string& warning : study.warnings) warn(warning);
  std::string text = fmt::format("{}: {} on real data\n", study.name,
                                 counted(study.estimators.size(), "estimator"));
  for (const StudyEstimator& estimator : study.estimators) {
    text += fmt::format("  {} with {}\n", estimator.outline.display, estimator.outline.correlation);
  }
  if (path_exists(study.file)) {
    const Dataset data = read_study_data(study);
    print_notes(data.notes);
    text += fmt::format("{}: {} of {}, {}\n", study.file, counted(data.panel.rows(), "row"),
                        counted(data.panel.subjects(), "subject"),
                        counted(data.panel.terms.size(), "term"));
  } else {
    warn(study.if_missing);
  }
  std::fputs(text.c_str(), stdout);
}

void run_data_study(const DataStudy& study, std::string path, int threads) {
  for (const std::string& warning : study.warnings) warn(warning);
  const Dataset data = read_study_data(study);
  if (path.ends_with(".h5")) path.replace(path.size() - 2, 2, "csv");
  check_output(path);
  print_notes(data.notes);

  const DataStudyTable table(study, data, fit_data_study(study, data, threads));
  std::fputs(to_text(table.grid()).c_str(), stdout);
  const bool replaces = is_regular_file(path);
  write_file(path, table.csv());
  fmt::print(stderr, "{} {}\n", replaces ? "Replaced" : "Saved", path);
}

}  // namespace geesim
