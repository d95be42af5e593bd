#include <fmt/core.h>

#include "analysis/mimic/mimic.hpp"
#include "analysis/print/fit_output.hpp"
#include "cli/arguments/fit_arguments.hpp"
#include "cli/command.hpp"
#include "geesim/error.hpp"
#include "inference/questions.hpp"
#include "scenarios/study/document.hpp"
#include "support/encoding.hpp"
#include "support/files.hpp"
#include "support/process.hpp"

namespace geesim {
namespace {

/// A copy is another study: it takes its name from its file, and so has results of its own.
std::string without_name(std::string text) {
  const std::size_t start = ("\n" + text).find("\nname: ");
  if (start != std::string::npos) text.erase(start, (text + "\n").find('\n', start) + 1 - start);
  return text;
}

class InitCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("FILE", "Where to write it; by default to standard output", path_,
                         Arguments::Use::optional);
    arguments.option("--from", "STUDY", "Start from a bundled study, such as examples/dropout",
                     [&](const std::string& text) { source_ = text; });
    arguments.option("--from-fit", "DATA.csv",
                     "Mimic your own data, as 'geesim fit' fits them with the options below",
                     [&](const std::string& text) { data_path_ = text; });
    arguments.option(
        "--contrast", "\"NAME: SUM\"",
        "With --from-fit: a weighted sum of terms for the study to test",
        [&](const std::string& text) { contrasts_.push_back(text); }, Arguments::Use::repeatable);
    arguments.flag("--no-residuals",
                   "With --from-fit: keep the residuals out of the study, even if it then "
                   "resembles the data less",
                   no_residuals_);
    arguments.flag("--force", "Replace the file if it exists", force_);
    model_.declare(arguments);
    arguments.footer(
        "Examples:\n"
        "  geesim init my-study.yaml\n"
        "  geesim init wide.yaml --from paper/table3\n"
        "  geesim init mine.yaml --from-fit trial.csv --formula \"y ~ arm * week\" --subject id "
        "--time week");
  }

  ExitStatus run() override {
    const bool to_file = !path_.empty() && path_ != "-";
    if (to_file) check_path();
    const std::string text = data_path_ ? study_like(*data_path_) : copied_study();
    if (!to_file) {
      fmt::print("{}", text);
      return ExitStatus::done;
    }
    write_file(path_, text);
    fmt::print(stderr, "Wrote {0}. Edit it, and then:\n  geesim check {1}\n  geesim run {1}\n",
               path_, shell_quote(path_));
    return ExitStatus::done;
  }

 private:
  void check_path() const {
    if (data_path_ && is_same_file(path_, *data_path_ == "-" ? "/dev/stdin" : *data_path_)) {
      throw InputError(path_ + ": is the data file; choose another name for the study");
    }
    if (is_regular_file(path_) && !force_) {
      throw InputError(path_ + ": exists already; choose another name, or pass --force");
    }
    check_writable(path_);
  }

  std::string copied_study() const {
    if (model_.any_given() || no_residuals_ || !contrasts_.empty())
      throw InputError("the options of a fit go with --from-fit DATA.csv");
    const std::string source = source_.value_or("examples/starter");
    return without_name(decode_text(study_text(source), source));
  }

  std::string study_like(const std::string& data_path) {
    if (source_) throw InputError("--from and --from-fit cannot go together");
    model_.data.keeps_covariates = true;
    const Dataset data = model_.read(data_path);
    Questions questions;
    try {
      for (const std::string& text : contrasts_) questions.add_contrast(text, data);
    } catch (const InputError& error) {
      throw InputError(std::string("--contrast: ") + error.what());
    }
    DataFit result = fit_dataset(data, model_.estimator);
    print_notes(fit_notes(data, result));
    if (!result.converged()) {
      throw InputError(data.origin +
                       " gives no fit to take as the truth: " + failure_of(result.fit));
    }
    questions.answer(data.panel, result);
    Mimic mimic = mimicking_study(data, result, !no_residuals_);
    fmt::print(stderr, "{}\n", mimic.summary);
    for (const std::string& warning : mimic.warnings) warn(warning);
    return std::move(mimic.text);
  }

  std::string path_;
  std::optional<std::string> source_;
  std::optional<std::string> data_path_;
  FitArguments model_;
  std::vector<std::string> contrasts_;
  bool no_residuals_ = false;
  bool force_ = false;
};

}  // namespace

std::unique_ptr<Command> make_init_command() { return std::make_unique<InitCommand>(); }

}  // namespace geesim
