#include "analysis/mimic/mimic.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/mimic/fitted_errors.hpp"
#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "outputs/format/markup.hpp"
#include "scenarios/design/data_files.hpp"
#include "scenarios/study/study.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr const char* frozen_name = "covariates.csv";

std::string yaml_text(const std::string& text) { return yaml::to_line(yaml::scalar(text, {})); }

std::string yaml_list(std::vector<std::string> texts) {
  for (std::string& text : texts) text = yaml_text(text);
  return "[" + join(texts, ", ") + "]";
}

/// Unlike csv_text it changes no label, since no spreadsheet will read the copy.
std::string quoted_cell(std::string_view text) {
  std::string cell = "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

/// The subjects, the times and the covariates that the model reads.
class FrozenData {
 public:
  explicit FrozenData(const Dataset& data)
      : data_(data),
        inputs_(data.model.formula().inputs()),
        subject_(free_name("subject")),
        time_(free_name("visit_time")) {}

  /// The lines of `resample`.
  [[nodiscard]] std::string keys() const {
    std::string levels;
    for (const std::size_t j : inputs_) {
      const Covariate& covariate = data_.model.covariates()[j];
      if (covariate.levels.empty()) continue;
      levels +=
          fmt::format("        {}: {}\n", yaml_text(covariate.name), yaml_list(covariate.levels));
    }
    return fmt::format(
        "      file: {}   # the copy at the end of this study\n      subject: {}\n      time: {}\n"
        "      named: true\n{}",
        frozen_name, subject_, time_,
        levels.empty() ? "" : "      levels:   # the reference first\n" + levels);
  }

  /// A long list of plain covariates is written as ".".
  [[nodiscard]] std::string terms() const {
    const Formula& formula = data_.model.formula();
    bool is_dot =
        formula.terms.size() == inputs_.size() && inputs_.size() > 8 && formula.offsets.empty();
    for (std::size_t t = 0; is_dot && t < inputs_.size(); ++t) {
      is_dot = formula.label(formula.terms[t]) == data_.model.covariates()[inputs_[t]].name;
    }
    return !is_dot ? formula.text() : formula.intercept ? "." : "0 + .";
  }

  [[nodiscard]] std::string csv() const {
    const std::vector<Covariate>& covariates = data_.model.covariates();
    std::string text = subject_ + "," + time_;
    for (const std::size_t j : inputs_) text += "," + quoted_cell(covariates[j].name);
    const Panel& panel = data_.panel;
    for (std::size_t i = 0; i < panel.subjects(); ++i) {
      for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
        text += fmt::format("\n{},{}", i + 1, panel.time[row]);
        for (const std::size_t j : inputs_) {
          const double value = data_.covariates[j][row];
          const std::vector<std::string>& levels = covariates[j].levels;
          text += "," + (levels.empty() ? fmt::format("{}", value)
                                        : quoted_cell(levels[static_cast<std::size_t>(value)]));
        }
      }
    }
    return text;
  }

 private:
  [[nodiscard]] std::string free_name(std::string name) const {
    const auto has_it = [&](std::size_t j) {
      return same_name(data_.model.covariates()[j].name, name);
    };
    while (std::ranges::any_of(inputs_, has_it)) name += '2';
    return name;
  }

  const Dataset& data_;
  std::vector<std::size_t> inputs_;
  std::string subject_;
  std::string time_;
};

std::string truth_lines(const Panel& panel, const Fit& fit) {
  std::string intercept;
  std::string slopes;
  for (const Coefficient& coefficient : fit.coefficients) {
    const Term& term = panel.terms[coefficient.term];
    const std::string value = fmt::format("{:.7g}\n", coefficient.estimate);
    (term.intercept ? intercept : slopes) +=
        (term.intercept ? "  intercept" : "      " + yaml_text(term.name)) + ": " + value;
  }
  return intercept + (slopes.empty()
                          ? "  coefficients: []   # the fit selected no term\n"
                          : "  coefficients:   # as fitted; the rest are 0\n    terms:\n" + slopes);
}

/// The link is the design's.
std::string estimator_line(const EstimatorOptions& options) {
  std::vector<std::string> keys;
  const EstimatorOptions defaults{.tuning = options.tuning};
  for (const OptionSpec& option : estimator_options()) {
    const std::string value = option.get(options);
    const bool is_shown =
        option.name == "method" || option.name == "correlation" ||
        value != option.get(option.name == "tuning" ? EstimatorOptions{} : defaults);
    if (!is_shown || option.name == "link" || why_ignored(options, option.name)) continue;
    keys.push_back(
        option.name + ": " +
        (option.kind == OptionSpec::Kind::names ? yaml_list(options.keep) : yaml_text(value)));
  }
  return "  - {" + join(keys, ", ") + "}\n";
}

/// The plain method beside a robust one, or the reverse.
EstimatorOptions counterpart_of(EstimatorOptions options) {
  const bool is_robust = !why_ignored(options, "constant");
  if (options.method == "gee") options.lambda = 0;
  if (options.method == "pgee") options.lambda.reset();
  options.method = is_robust ? "sgee" : "rtgee";
  return options;
}

/// Draws a few data sets, so that the study that is written is one that runs.
void try_study(const std::string& text) {
  const Study study = parse_study(text, "the study");
  Sample sample;
  for (std::size_t replicate = 1; replicate <= 10; ++replicate) {
    generate(study.cells.back(), study.seed, replicate, sample);
  }
}

}  // namespace

std::string mimicking_study(const Dataset& data, const DataFit& result) {
  const Panel& panel = data.panel;
  if (!panel.weight.empty() || !panel.trials.empty()) {
    throw InputError("a study cannot draw responses that have prior weights or binomial totals");
  }
  const FrozenData frozen(data);
  const std::string name = single_line(file_name_of(data.origin));
  const std::string head = fmt::format(
      "# Data like those of {0}: its subjects are resampled with their visits and covariates, and\n"
      "# the response is drawn from their fit by {1}. CF says how often selection is right on "
      "such\n"
      "# data, coverage how often the intervals hold, and rejection gives the power of each test:\n"
      "#     geesim table RESULTS.h5 --metrics cf,coverage,rejection\n"
      "# A term that was only just selected is likely to be weaker than its estimate.\n"
      "title: {2}\nreplicates: 200\n\ndesign:\n  subjects: {3}\n  covariates:\n    resample:\n{4}"
      "  terms: {5}\n{6}",
      name, find_method(result.options.method).label, yaml_text("Data like " + name),
      panel.subjects(), frozen.keys(), yaml_text(frozen.terms()), truth_lines(panel, result.fit));
  const std::string tail = fmt::format(
      "\nvary:\n  subjects: [{}, {}]   # add sizes, to see how many the next study needs\n"
      "  responses:\n    Clean: {{}}\n    Contaminated:\n      contamination: "
      "{}\n\nestimators:\n{}{}\n"
      "# The study holds the file's covariates, but not its responses or the subjects' labels.\n{}",
      panel.subjects(), 2 * panel.subjects(), gross_errors(panel.family, result),
      estimator_line(result.options), estimator_line(counterpart_of(result.options)),
      DataFiles::frozen(frozen_name, frozen.csv()));

  std::string obstacle;
  for (const std::string& response : response_lines(data, result)) {
    std::string text = head;
    text.append(response).append(tail);
    try {
      try_study(text);
      return text;
    } catch (const InputError& error) {
      obstacle = error.what();
    }
  }
  throw InputError("no study can draw data like those of " + data.origin + ": " + obstacle);
}

}  // namespace geesim
