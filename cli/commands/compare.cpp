#include <iostream>

#include "cli/arguments/result_arguments.hpp"
#include "cli/command.hpp"
#include "geesim/error.hpp"
#include "outputs/published/comparison_table.hpp"
#include "outputs/published/own_comparison.hpp"
#include "outputs/tables/labels.hpp"
#include "plots/report/verdict.hpp"
#include "scenarios/limits.hpp"
#include "support/files.hpp"

namespace geesim {
namespace {

class CompareCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positionals("RESULTS.h5", "Results of studies with published values, and table7.csv",
                          paths_);
    arguments.option("--published", "FILE.csv",
                     "The published values, in place of those that the study names",
                     [this](const std::string& path) { published_file_ = path; });
    arguments.flag("--summary", "Only how far the values agree", summary_);
    output_.declare(arguments);
    arguments.footer(
        "Results of the same table stand side by side, and one summary closes the output.\n\n"
        "Example:\n  geesim compare results/table?.h5 results/auto/table?.h5\n"
        "  geesim compare results/mine.h5 --published their_table.csv");
  }

  ExitStatus run() override {
    output_.check();
    const bool is_csv = output_.format == TableFormat::csv;
    if (is_csv && summary_) throw InputError("--summary is for people, and has no CSV form");
    real_data_ = take_data_results(paths_);
    if (is_csv && !real_data_.empty()) {
      throw InputError("the .csv of Table 7 has the published values already; leave it out");
    }
    for (const DataResults& results : real_data_) {
      if (!results.has_published)
        throw InputError("'" + results.title + "' has no published values");
    }
    std::vector<Results> studies = load_and_warn(paths_, is_csv);
    for (std::size_t i = 0; i < studies.size(); ++i) take(studies[i], paths_[i]);
    const std::vector<ComparedRow> rows = compare_with_paper(studies);
    if (is_csv) {
      std::cout << comparison_csv(rows);
      for (const OwnComparison& comparison : own_) std::cout << comparison_csv_rows(comparison);
    } else {
      output_.allow_formulas(output_.caption);
      std::cout << render(grids_of(rows), output_.format, output_.latex);
    }
    return ExitStatus::done;
  }

 private:
  /// Compares a study with a file of the user's own, or makes sure that it has rows of the paper.
  void take(Results& results, const std::string& path) {
    if (published_file_) {
      results.published = {.file = *published_file_,
                           .text = read_file(*published_file_, limits::data_bytes)};
    }
    if (results.published && !is_of_paper(results)) {
      own_.push_back(compare_with_own_values(results, *results.published));
      for (const std::string& warning : own_.back().warnings) warn(warning);
    } else if (compare_with_paper({&results, 1}).empty()) {
      throw InputError(
          path + ": the study '" + results.name +
          "' has no published values. Those of paper/table1 to paper/table6 do, for the "
          "paper's cases and estimators; the key 'published', or --published, names a CSV of "
          "others");
    }
  }

  [[nodiscard]] std::vector<Grid> grids_of(std::span<const ComparedRow> rows) const {
    std::vector<Grid> grids = summary_ ? std::vector<Grid>{} : comparison_grids(rows);
    for (const DataResults& results : real_data_) {
      if (summary_) break;
      grids.emplace_back(data_summary_grid(results)).title = results.title;
    }
    if (!rows.empty())
      grids.push_back(summary_ ? brief_agreement_grid(rows) : agreement_grid(rows));
    if (rows.empty() && !real_data_.empty()) grids.emplace_back();
    for (const DataResults& results : real_data_) grids.back().notes.push_back(describe(results));
    for (const OwnComparison& comparison : own_) {
      if (!summary_) grids.push_back(comparison_grid(comparison));
      grids.push_back(agreement_grid(comparison));
    }
    for (Grid& grid : grids) {
      if (output_.caption.empty()) break;
      grid.title = output_.caption + (summary_ ? "" : ". " + grid.title);
    }
    return grids;
  }

  std::vector<std::string> paths_;
  std::optional<std::string> published_file_;
  std::vector<DataResults> real_data_;
  std::vector<OwnComparison> own_;
  bool summary_ = false;
  FormatArguments output_;
};

}  // namespace

std::unique_ptr<Command> make_compare_command() { return std::make_unique<CompareCommand>(); }

}  // namespace geesim
