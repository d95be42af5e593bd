#include "outputs/tables/table.hpp"

#include <iostream>

#include "cli/arguments/result_arguments.hpp"
#include "cli/command.hpp"
#include "outputs/format/markup.hpp"
#include "outputs/tables/labels.hpp"
#include "outputs/tables/narrowing.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

class TableCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    const auto into = [](std::optional<std::string>& value) {
      return [&value](const std::string& text) { value = text; };
    };
    arguments.positional("RESULTS.h5", "A result file, finished or not", path_);
    arguments.option("--metrics", "A,B", "The metrics to show, or 'all'", into(metrics_));
    arguments.option("--terms", "A,B|N",
                     "The terms and tests that a per-term metric shows, or how many",
                     [this](const std::string& text) {
                       if (!parse_number(text)) terms_ = text;
                       if (!terms_) options_.term_count = count_argument(text, 1, 10000);
                     });
    arguments.option("--cells", "1,4-6|FACTOR=LEVEL,...", "The cells to show", into(cells_));
    arguments.option("--estimators", "A,B", "The labels or methods to show", into(estimators_));
    arguments.option("--across", "FACTOR|estimator", "Lay its levels across the columns",
                     into(across_));
    arguments.option("--against", "ESTIMATOR",
                     "Show each metric's paired difference from this estimator, with its error",
                     into(against_));
    arguments.flag("--mcse", "Show each value's Monte Carlo standard error", options_.mcse);
    arguments.option("--digits", "N", "The decimals of every value",
                     [this](const std::string& text) {
                       options_.decimals = static_cast<int>(count_argument(text, 0, 15));
                     });
    arguments.option(
        "--rename", "A=B,...",
        "New names for estimators, terms, factors, levels, metrics and headings",
        [this](const std::string& text) { new_names_.push_back(text); },
        Arguments::Use::repeatable);
    measures_.declare(arguments);
    output_.declare(arguments);
    arguments.footer(
        join(wrap("Metrics: " + join(metric_names(), ", ") +
                      "; the study's own; and, only by name, relative_precision and seconds.",
                  96),
             "\n") +
        "\nCSV is tidy, at full precision, with every metric, term and error.\n\n"
        "Examples:\n  geesim table results/table1.h5 --metrics cf,amse --mcse\n"
        "  geesim table results/table1.h5 --metrics cf,amse --against sgee\n"
        "  geesim table results/trial.h5 --metrics rejection --across subjects --format latex");
  }

  ExitStatus run() override {
    output_.check();
    const bool is_csv = output_.format == TableFormat::csv;
    Results results = std::move(load_and_warn({&path_, 1}, is_csv).front());
    narrow(results);
    if (across_) {
      options_.estimators_across =
          same_name(*across_, "estimator") || same_name(*across_, "estimators");
      if (!options_.estimators_across) options_.factor_across = factor_named(*across_, results);
    }
    if (is_csv && (across_ || options_.decimals || !new_names_.empty())) {
      print_notes(
          {"CSV keeps its columns, names and digits, whatever --across, --rename and --digits "
           "say"});
    }
    output_.allow_formulas(output_.caption.empty() ? title_of(results) : output_.caption);
    for (const auto& [name, given] : options_.renaming.names()) output_.allow_formulas(given);
    options_.in_words = output_.format != TableFormat::text;
    options_.caption = output_.caption;
    options_.latex = output_.latex;
    std::cout << format_table(results, output_.format, options_);
    return ExitStatus::done;
  }

 private:
  /// Estimators go last, since a metric may need one that is not shown as its reference.
  void narrow(Results& results) {
    measures_.apply(results);
    for (const std::string& list : new_names_) options_.renaming.add(list, results);
    if (cells_) keep_cells(*cells_, results);
    if (terms_) options_.terms = terms_named(*terms_, "--terms", results);
    measure_terms(options_.terms, results);
    options_.metrics = requested_metrics(metrics_, {&results, 1});
    if (against_) options_.against = labels_named(*against_, "--against", results);
    if (!estimators_) return;
    std::vector<std::string> labels = labels_named(*estimators_, "--estimators", results);
    labels.insert(labels.end(), options_.against.begin(), options_.against.end());
    keep_estimators(labels, results);
  }

  std::string path_;
  std::optional<std::string> metrics_;
  std::optional<std::string> terms_;
  std::optional<std::string> cells_;
  std::optional<std::string> estimators_;
  std::optional<std::string> across_;
  std::optional<std::string> against_;
  std::vector<std::string> new_names_;
  MeasureArguments measures_;
  FormatArguments output_;
  TableOptions options_;
};

}  // namespace

std::unique_ptr<Command> make_table_command() { return std::make_unique<TableCommand>(); }

}  // namespace geesim
