#include "outputs/tables/table.hpp"

#include <iostream>

#include "cli/arguments/result_arguments.hpp"
#include "cli/command.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

class TableCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("RESULTS.h5", "A result file, finished or not", path_);
    arguments.option("--format", "FORMAT", "text (the default), csv, markdown or latex",
                     [this](const std::string& name) { format_ = parse_table_format(name); });
    arguments.option("--metrics", "A,B", "The metrics to show, or 'all'; by default the paper's",
                     [this](const std::string& names) { options_.metrics = parse_metrics(names); });
    arguments.option(
        "--terms", "N", "How many coefficients a per-term metric shows; by default 3",
        [this](const std::string& text) { options_.terms = count_argument(text, 1, 10000); });
    arguments.flag("--mcse", "Show each value's Monte Carlo standard error", options_.mcse);
    arguments.footer("Metrics: " + join(metric_names(), ", ") +
                     "\nCSV is tidy, at full precision, with every metric, term and error.\n\n"
                     "Example:\n  geesim table results/table1.h5 --metrics cf,amse --mcse");
  }

  ExitStatus run() override {
    const std::vector<Results> studies = load_and_warn({&path_, 1}, format_ == TableFormat::csv);
    std::cout << format_table(studies.front(), format_, options_);
    return ExitStatus::done;
  }

 private:
  std::string path_;
  TableFormat format_ = TableFormat::text;
  TableOptions options_;
};

}  // namespace

std::unique_ptr<Command> make_table_command() { return std::make_unique<TableCommand>(); }

}  // namespace geesim
