#include <iostream>

#include "cli/arguments/result_arguments.hpp"
#include "cli/command.hpp"
#include "geesim/error.hpp"
#include "outputs/published/comparison_table.hpp"

namespace geesim {
namespace {

class CompareCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positionals("RESULTS.h5", "Results of the paper's studies", paths_);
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
    grids.push_back(summary_ ? brief_agreement_grid(rows) : agreement_grid(rows));
    for (Grid& grid : grids) {
      if (output_.caption.empty()) break;
      grid.title = output_.caption + (summary_ ? "" : ". " + grid.title);
    }
    return grids;
  }

  std::vector<std::string> paths_;
  bool summary_ = false;
  FormatArguments output_;
};

}  // namespace

std::unique_ptr<Command> make_compare_command() { return std::make_unique<CompareCommand>(); }

}  // namespace geesim
