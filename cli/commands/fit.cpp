#include <cstdio>
#include <stdexcept>

#include "analysis/charts/fit_charts.hpp"
#include "analysis/fit/data_fit.hpp"
#include "analysis/print/fit_output.hpp"
#include "cli/command.hpp"
#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "geesim/error.hpp"
#include "plots/drawing/gnuplot.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Use = Arguments::Use;
using Writer = std::string (*)(const Dataset&, const DataFit&);

/// Gives each item of "A,B" to a setter.
Arguments::Setter each_item(const Arguments::Setter& set) {
  return [set](const std::string& list) {
    for (const std::string& item : split(list, ',')) set(item);
  };
}

class FitCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("DATA.csv", "One row for each visit of each subject", path_);
    declare_data_options(arguments);
    declare_estimator_options(arguments);
    arguments.option("--cv", "loo|K",
                     "Cross-validate, leaving out one subject or one of K folds of subjects",
                     [this](const std::string& text) { folds_ = parse_folds(text); });
    arguments.option("--threads", "T", "Threads for cross-validation; by default every core",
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
        "  geesim fit trial.csv --response y --subject id --time week --keep week --cv loo\n"
        "  geesim fit trial.csv --response y --subject id --method sgee --lambda 0    # plain GEE");
  }

  ExitStatus run() override {
    if (estimator_.method == "oracle") {
      throw InputError("--method: the oracle needs the true coefficients of a simulation");
    }
    make_estimator(estimator_);  // Refuses bad options before a large file is read.
    for (const std::string& option : given_) {
      if (const auto reason = why_ignored(estimator_, option)) warn(*reason);
    }
    if (!fitted_path_.empty()) check_fitted_path();
    if (!plots_folder_.empty()) check_plots_folder();
    data_.intercept = !no_intercept_;
    data_.keep = estimator_.keep;
    const Dataset data = read_dataset(path_, data_);
    refuse_size(data, estimator_);
    refuse_aliases(data);

    DataFit result = fit_dataset(data, estimator_);
    const bool has_estimate = has_estimates(result.fit);
    if (has_estimate && folds_) {
      result.cv = cross_validate(data.panel, {&result.options, 1}, *folds_, threads_).front();
    }
    print_notes(fit_notes(data, result));
    if (!has_estimate) refuse(result.fit);

    if (!fitted_path_.empty()) write_file(fitted_path_, fitted_rows_as_csv(data, result));
    std::fputs(write_(data, result).c_str(), stdout);
    if (!plots_folder_.empty())
      save_figures(fit_charts(data, result), plot_format_, plots_folder_, warn);
    if (result.converged()) return ExitStatus::done;
    warn("these are not estimates: " + failure_of(result.fit));
    return ExitStatus::failed;
  }

 private:
  void declare_data_options(Arguments& arguments) {
    for (const DataOptionSpec& option : data_options()) {
      const Arguments::Setter set = [this, option](const std::string& text) {
        option.set(data_, text);
      };
      const bool is_list = option.kind == DataOptionSpec::Kind::list;
      const Use single =
          option.kind == DataOptionSpec::Kind::required ? Use::required : Use::optional;
      arguments.option("--" + option.name, option.placeholder, option.help,
                       is_list ? each_item(set) : set, is_list ? Use::repeatable : single);
    }
    arguments.flag("--no-intercept", "Fit no intercept", no_intercept_);
  }

  void declare_estimator_options(Arguments& arguments) {
    for (const OptionSpec& option : estimator_options()) {
      const Arguments::Setter set = [this, option](const std::string& text) {
        option.set(estimator_, text);
        // --keep also makes a column a covariate, whatever the method.
        if (option.name != "keep") given_.push_back(option.name);
      };
      const std::string name = "--" + option.name;
      if (option.kind == OptionSpec::Kind::names) {
        arguments.option(name, "A,B", option.help, each_item(set), Use::repeatable);
      } else if (option.kind == OptionSpec::Kind::number) {
        arguments.option(name, "X", option.help, set);
      } else {
        arguments.option(name, join(option.choices, "|"),
                         option.help + " [" + option.get(EstimatorOptions{}) + "]", set);
      }
    }
  }

  void check_fitted_path() const {
    if (is_same_file(fitted_path_, path_)) {
      throw InputError("--fitted: '" + fitted_path_ + "' is the data file; choose another name");
    }
    check_writable(fitted_path_);
  }

  void check_plots_folder() const {
    require_gnuplot();
    for (const char* name : fit_chart_names) {
      const std::string csv = path_in(plots_folder_, std::string(name) + ".csv");
      if (is_same_file(csv, path_)) {
        throw InputError("--plots: a figure's data would replace '" + path_ +
                         "'; choose another folder");
      }
      check_writable(csv);
    }
  }

  /// Data that determine no fit are bad input; an estimator that breaks down is not.
  [[noreturn]] void refuse(const Fit& fit) const {
    const std::string message = path_ + " cannot be fitted: " + failure_of(fit);
    if (fit.status == FitStatus::singular || fit.status == FitStatus::degenerate) {
      throw InputError(message);
    }
    throw std::runtime_error(message);
  }

  std::string path_;
  DataOptions data_;
  bool no_intercept_ = false;
  EstimatorOptions estimator_;
  std::vector<std::string> given_;  ///< The names of its options that were set.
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
