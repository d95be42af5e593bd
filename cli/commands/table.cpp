#include "outputs/tables/table.hpp"

#include <iostream>

#include "cli/arguments/result_arguments.hpp"
#include "cli/command.hpp"
#include "outputs/format/markup.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

class TableCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("RESULTS.h5", "A result file, finished or not", path_);
    arguments.option("--metrics", "A,B", "The metrics to show, or 'all'",
                     [this](const std::string& names) { options_.metrics = parse_metrics(names); });
    arguments.option(
        "--terms", "N", "How many coefficients a per-term metric shows; by default 3",
        [this](const std::string& text) { options_.term_count = count_argument(text, 1, 10000); });
    arguments.flag("--mcse", "Show each value's Monte Carlo standard error", options_.mcse);
    measures_.declare(arguments);
    output_.declare(arguments);
    arguments.footer(join(wrap("Metrics: " + join(metric_names(), ", ") +
                                   "; and, only by name, relative_precision and seconds.",
                               96),
                          "\n") +
                     "\nCSV is tidy, at full precision, with every metric, term and error.\n\n"
                     "Examples:\n  geesim table results/table1.h5 --metrics cf,amse --mcse\n"
                     "  geesim table results/table1.h5 --report x4 --metrics rejection");
  }

  ExitStatus run() override {
    output_.check();
    std::vector<Results> studies = load_and_warn({&path_, 1}, output_.format == TableFormat::csv);
    measures_.apply(studies.front(), options_.metrics);
    options_.in_words = output_.format != TableFormat::text;
    options_.caption = output_.caption;
    options_.latex = output_.latex;
    std::cout << format_table(studies.front(), output_.format, options_);
    return ExitStatus::done;
  }

 private:
  std::string path_;
  MeasureArguments measures_;
  FormatArguments output_;
  TableOptions options_;
};

}  // namespace

std::unique_ptr<Command> make_table_command() { return std::make_unique<TableCommand>(); }

}  // namespace geesim
