#include "plots/report/report.hpp"

#include <iostream>

#include "cli/arguments/result_arguments.hpp"
#include "cli/command.hpp"
#include "geesim/error.hpp"
#include "plots/drawing/gnuplot.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

class ReportCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positionals("RESULTS.h5",
                          "Result files, finished or not, and the .csv of studies of real data",
                          paths_);
    arguments.option("-o,--output", "FILE.html", "The page to write; by default 'report.html'",
                     [this](const std::string& text) { output_ = text; });
    arguments.option("--title", "TEXT", "The page's heading",
                     [this](const std::string& text) { options_.title = text; });
    arguments.flag("--no-figures", "Leave out the figures, which need gnuplot", no_figures_);
    measures_.declare(arguments);
    arguments.footer(
        "Example:\n  geesim report results/table?.h5 results/table7.csv -o report.html");
  }

  ExitStatus run() override {
    refuse_results_as_output();
    const std::vector<DataResults> real_data = take_data_results(paths_);
    std::vector<Results> studies = load_and_warn(paths_);
    for (Results& results : studies) measures_.apply(results);
    options_.figures = !no_figures_;
    if (options_.figures) require_gnuplot(", or pass --no-figures");
    check_writable(output_);
    write_file(output_, html_report(studies, real_data, options_));
    std::cerr << "Wrote " << output_ << '\n';
    return ExitStatus::done;
  }

 private:
  /// As after "-o results/*.h5", with the page's name forgotten.
  void refuse_results_as_output() const {
    bool is_result = lower_case(output_).ends_with(".h5");
    for (const std::string& path : paths_) is_result = is_result || is_same_file(path, output_);
    if (is_result) {
      throw InputError("--output: '" + output_ +
                       "' names a result file; the report needs a name such as report.html");
    }
  }

  std::vector<std::string> paths_;
  std::string output_ = "report.html";
  ReportOptions options_;
  MeasureArguments measures_;
  bool no_figures_ = false;
};

}  // namespace

std::unique_ptr<Command> make_report_command() { return std::make_unique<ReportCommand>(); }

}  // namespace geesim
