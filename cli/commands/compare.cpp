#include <iostream>

#include "cli/arguments/result_arguments.hpp"
#include "cli/command.hpp"
#include "geesim/error.hpp"
#include "outputs/published/comparison_table.hpp"
#include "plots/report/verdict.hpp"

namespace geesim {
namespace {

class CompareCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positionals("RESULTS.h5", "Results of the paper's studies, and table7.csv", paths_);
    arguments.flag("--summary", "Only how far the paper reproduced", summary_);
    output_.declare(arguments);
    arguments.footer(
        "Results of the same table stand side by side, and one summary closes the output.\n\n"
        "Example:\n  geesim compare results/table?.h5 results/auto/table?.h5");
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
    const std::vector<Results> studies = load_and_warn(paths_, is_csv);
    for (std::size_t i = 0; i < studies.size(); ++i) {
      if (!compare_with_paper({&studies[i], 1}).empty()) continue;
      throw InputError(paths_[i] + ": the study '" + studies[i].name +
                       "' has no published values. Those of paper/table1 to paper/table6 do, "
                       "for the paper's cases and estimators; 'geesim table' shows any result");
    }
    const std::vector<ComparedRow> rows = compare_with_paper(studies);
    std::cout << (is_csv ? comparison_csv(rows)
                         : render(grids_of(rows), output_.format, output_.latex));
    return ExitStatus::done;
  }

 private:
  [[nodiscard]] std::vector<Grid> grids_of(std::span<const ComparedRow> rows) const {
    std::vector<Grid> grids = summary_ ? std::vector<Grid>{} : comparison_grids(rows);
    for (const DataResults& results : real_data_) {
      if (summary_) break;
      grids.emplace_back(data_summary_grid(results)).title = results.title;
    }
    grids.push_back(rows.empty() ? Grid{}
                    : summary_   ? brief_agreement_grid(rows)
                                 : agreement_grid(rows));
    for (const DataResults& results : real_data_) grids.back().notes.push_back(describe(results));
    for (Grid& grid : grids) {
      if (output_.caption.empty()) break;
      grid.title = output_.caption + (summary_ ? "" : ". " + grid.title);
    }
    return grids;
  }

  std::vector<std::string> paths_;
  std::vector<DataResults> real_data_;
  bool summary_ = false;
  FormatArguments output_;
};

}  // namespace

std::unique_ptr<Command> make_compare_command() { return std::make_unique<CompareCommand>(); }

}  // namespace geesim
