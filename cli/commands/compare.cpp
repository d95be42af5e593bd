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
    arguments.option("--format", "FORMAT", "text (the default), csv, markdown or latex",
                     [this](const std::string& name) { format_ = parse_table_format(name); });
    arguments.footer(
        "Results of the same table stand side by side, and one summary closes the output.\n\n"
        "Example:\n  geesim compare results/table?.h5 results/auto/table?.h5");
  }

  ExitStatus run() override {
    const std::vector<Results> studies = load_and_warn(paths_, format_ == TableFormat::csv);
    for (std::size_t i = 0; i < studies.size(); ++i) {
      if (!compare_with_paper({&studies[i], 1}).empty()) continue;
      throw InputError(paths_[i] + ": the study '" + studies[i].name +
                       "' has no published values. Those of paper/table1 to paper/table6 do, "
                       "for the paper's cases and estimators; 'geesim table' shows any result");
    }
    std::cout << format_comparison(compare_with_paper(studies), format_);
    return ExitStatus::done;
  }

 private:
  std::vector<std::string> paths_;
  TableFormat format_ = TableFormat::text;
};

}  // namespace

std::unique_ptr<Command> make_compare_command() { return std::make_unique<CompareCommand>(); }

}  // namespace geesim
