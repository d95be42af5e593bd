#include <cstdio>
#include <stdexcept>

#include "analysis/charts/fit_charts.hpp"
#include "analysis/print/fit_output.hpp"
#include "cli/arguments/fit_arguments.hpp"
#include "geesim/error.hpp"
#include "inference/questions.hpp"
#include "numerics/sharing.hpp"
#include "plots/drawing/gnuplot.hpp"
#include "support/files.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Writer = std::string (*)(const Dataset&, const DataFit&);

class FitCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("DATA.csv", "One row for each visit of each subject; - for standard input",
                         path_);
    model_.declare(arguments);
    declare_questions(arguments);
    arguments.option("--cv", "loo|K",
                     "Cross-validate, leaving out one subject or one of K folds of subjects",
                     [this](const std::string& text) { folds_ = parse_folds(text); });
    arguments.option("--threads", "T",
                     "Threads for a large file and for cross-validation; by default every core",
                     [this](const std::string& text) {
                       threads_ = static_cast<int>(count_argument(text, 1, 1024));
                     });
    const std::vector<std::string> formats{"text", "csv", "json"};
    arguments.option("--format", join(formats, "|"), "How to print the fit",
                     [this, formats](const std::string& text) {
                       constexpr Writer writers[] = {fit_as_text, fit_as_csv, fit_as_json};
                       write_ = writers[choose(text, formats)];
                     });
    arguments.option("--fitted", "FILE.csv", "Save each row's fitted value, residual and weights",
                     [this](const std::string& text) { fitted_path_ = text; });
    arguments.option("--plots", "DIR", "Draw the data and the fit into this folder",
                     [this](const std::string& text) { plots_folder_ = text; });
    arguments.option("--plot-format", "svg|pdf|png", "The format of those figures [svg]",
                     [this](const std::string& text) { plot_format_ = parse_image_format(text); });
    arguments.footer(
        "Examples:\n"
        "  geesim fit trial.csv --formula \"y ~ arm * week + log(base)\" --subject id --time week\n"
        "  geesim fit trial.csv --formula \"y ~ arm * week\" --subject id --keep \"arm * week\" "
        "\\\n"
        "      --time week --contrast \"week12: arm=drug + 12 * arm=drug:week\"\n"
        "  geesim fit trial.csv --response y --subject id --time week --keep week --cv loo\n"
        "  geesim fit trial.csv --response y --subject id --method sgee --lambda 0    # plain GEE");
  }

  ExitStatus run() override {
    if (!fitted_path_.empty()) check_fitted_path();
    if (!plots_folder_.empty()) check_plots_folder();
    if (!folds_) release_large_blocks_when_freed();
    model_.data.csv.threads = threads_;
    const ThreadsForFit shared(threads_);
    Dataset data = model_.read(path_);
    read_questions(data);

    DataFit result = fit_dataset_in_place(data, model_.estimator);
    result.plain = compare_with_plain(data.panel, result);
    const bool has_estimate = has_estimates(result.fit);
    if (has_estimate) questions_.answer(data.panel, result);
    if (has_estimate && folds_) {
      result.cv = cross_validate(data.panel, {&result.options, 1}, *folds_, threads_).front();
    }
    print_notes(fit_notes(data, result));
    if (!has_estimate) refuse(data, result.fit);
    if (write_ == fit_as_csv) print_notes(method_notes(result));

    if (!fitted_path_.empty()) write_file(fitted_path_, fitted_rows_as_csv(data, result));
    std::fputs(write_(data, result).c_str(), stdout);
    if (!plots_folder_.empty())
      save_figures(fit_charts(data, result), plot_format_, plots_folder_, warn);
    if (result.converged()) return ExitStatus::done;
    warn("these are not estimates: " + failure_of(result.fit));
    return ExitStatus::failed;
  }

 private:
  void declare_questions(Arguments& arguments) {
    using Use = Arguments::Use;
    arguments.option(
        "--contrast", "\"NAME: SUM\"", "Estimate and test a weighted sum of terms",
        [this](const std::string& text) { contrasts_.push_back(text); }, Use::repeatable);
    arguments.option(
        "--joint", "\"NAME: TERMS\"", "Test that several terms are all 0",
        [this](const std::string& text) { joints_.push_back(text); }, Use::repeatable);
    arguments.option("--test-level", "X", "The level of the contrasts' tests [0.05]",
                     [this](const std::string& text) {
                       questions_.size = parse_number(text).value_or(0);
                       if (questions_.size > 0 && questions_.size < 0.5) return;
                       throw InputError("'" + text + "' must be above 0 and below 0.5, as 0.05 is");
                     });
    arguments.option("--test-side", join(side_names(), "|"), "Their alternative [two_sided]",
                     [this](const std::string& text) { questions_.side = read_side(text); });
  }

  void read_questions(const Dataset& data) {
    if (contrasts_.empty() &&
        (questions_.size != usual_size || questions_.side != Side::two_sided)) {
      warn("--test-level and --test-side are for contrasts, and no --contrast was given");
    }
    const char* option = "--contrast: ";
    try {
      for (const std::string& text : contrasts_) questions_.add_contrast(text, data);
      option = "--joint: ";
      for (const std::string& text : joints_) questions_.add_joint(text, data);
    } catch (const InputError& error) {
      throw InputError(option + std::string(error.what()));
    }
  }

  /// Standard input may be a file too.
  [[nodiscard]] bool is_data_file(const std::string& path) const {
    return is_same_file(path, path_ == "-" ? "/dev/stdin" : path_);
  }

  void check_fitted_path() const {
    if (is_data_file(fitted_path_)) {
      throw InputError("--fitted: '" + fitted_path_ + "' is the data file; choose another name");
    }
    check_writable(fitted_path_);
  }

  void check_plots_folder() const {
    require_gnuplot();
    for (const char* name : fit_chart_names) {
      const std::string csv = path_in(plots_folder_, std::string(name) + ".csv");
      if (is_data_file(csv)) {
        throw InputError("--plots: a figure's data would replace '" + path_ +
                         "'; choose another folder");
      }
      check_writable(csv);
    }
  }

  /// Data that determine no fit are bad input; an estimator that breaks down is not.
  [[noreturn]] static void refuse(const Dataset& data, const Fit& fit) {
    const std::string message = data.origin + " cannot be fitted: " + failure_of(fit);
    if (fit.status == FitStatus::singular || fit.status == FitStatus::degenerate) {
      throw InputError(message);
    }
    throw std::runtime_error(message);
  }

  std::string path_;
  FitArguments model_;
  std::vector<std::string> contrasts_;
  std::vector<std::string> joints_;
  Questions questions_;
  std::optional<Folds> folds_;
  int threads_ = 0;
  Writer write_ = fit_as_text;
  std::string fitted_path_;
  std::string plots_folder_;
  ImageFormat plot_format_ = ImageFormat::svg;
};

}  // namespace

std::unique_ptr<Command> make_fit_command() { return std::make_unique<FitCommand>(); }

}  // namespace geesim
