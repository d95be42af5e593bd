#include "analysis/mimic/mimic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "analysis/mimic/calibration.hpp"
#include "analysis/mimic/fitted_errors.hpp"
#include "analysis/mimic/frozen_data.hpp"
#include "analysis/mimic/resemblance.hpp"
#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "outputs/format/markup.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// A term whose SD is off by more than this gets a warning.
constexpr double tolerated_excess = 0.15;
/// The search ends at a study within this distance, which the short run's own error can explain.
constexpr double near_enough = 0.07;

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

/// The terms of the question are those that the user keeps, or else those of the fit. Of many, the
/// last are taken, since a formula's interactions come last.
std::string report_line(const Panel& panel, const DataFit& result) {
  constexpr std::ptrdiff_t most = 12;
  std::vector<std::string> names = result.options.keep;
  for (const Coefficient& coefficient : result.fit.coefficients) {
    if (result.options.keep.empty()) names.push_back(panel.terms[coefficient.term].name);
  }
  std::erase(names, "intercept");
  if (result.options.keep.empty() && std::ssize(names) > most)
    names.erase(names.begin(), names.end() - most);
  return names.empty() ? "" : "report: " + yaml_list(names) + "   # the terms that tables show\n\n";
}

std::string test_lines(const DataFit& result) {
  std::string lines;
  for (std::size_t k = 0; k < result.contrasts.size(); ++k) {
    const ContrastEstimate& contrast = result.contrasts[k];
    const std::string name =
        contrast.name == contrast.text ? fmt::format("contrast{}", k + 1) : contrast.name;
    lines += fmt::format("  {}: {{contrast: {}}}\n", yaml_text(name), yaml_text(contrast.text));
  }
  return lines.empty() ? "" : "tests:\n" + lines + "\n";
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
    keys.push_back(option.name + ": " +
                   (option.kind != OptionSpec::Kind::names ? yaml_text(value)
                    : option.name == "keep"                ? yaml_list(options.keep)
                                                           : yaml_list(split(value, ','))));
  }
  return "  - {" + join(keys, ", ") + "}\n";
}

/// The plain method beside a robust one, or the reverse.
EstimatorOptions counterpart_of(EstimatorOptions options) {
  const bool is_robust = !why_ignored(options, "constant");
  if (options.method == "gee" || options.method == "qif") options.lambda = 0;
  if (options.method == "pgee") options.lambda.reset();
  options.method = is_robust ? "sgee" : "rtgee";
  return options;
}

/// All of a study but the comments that head it.
std::string study_body(const Dataset& data, const DataFit& result, const FittedErrors& errors,
                       const std::string& response_lines) {
  const Panel& panel = data.panel;
  const FrozenData frozen(data, errors);
  return fmt::format(
             "title: {}\nreplicates: {}\n\ndesign:\n  subjects: {}\n  covariates:\n    resample:\n"
             "{}{}  terms: {}\n{}{}",
             yaml_text("Data like " + single_line(file_name_of(data.origin))), short_run_for(panel),
             panel.subjects(), frozen.keys(),
             errors.source != FittedErrors::Source::kept_residuals
                 ? "      balanced: true   # each subject equally often\n"
                 : "",
             yaml_text(frozen.terms()), truth_lines(panel, result.fit), response_lines) +
         fmt::format(
             "\nvary:\n  subjects: [{}, {}]   # add sizes, to see how many the next study needs\n"
             "  responses:\n    Clean: {{}}\n    Contaminated:\n      contamination: {}\n\n"
             "{}estimators:\n{}{}\n{}",
             panel.subjects(), 2 * panel.subjects(), gross_errors(panel.family, result),
             report_line(panel, result) + test_lines(result), estimator_line(result.options),
             estimator_line(counterpart_of(result.options)), frozen.appendix());
}

struct TriedStudy {
  std::string body;
  Study study;
  Resemblance resemblance;
  FittedErrors::Source source = FittedErrors::Source::law;
  std::size_t left_out = 0;

  /// Kept residuals have a truth that is less exact, and a study without some rows is less like the
  /// data in other ways. So these must be clearly nearer to be chosen.
  [[nodiscard]] double demerit() const {
    const bool is_second_best = source == FittedErrors::Source::kept_residuals || left_out > 0;
    return resemblance.distance() + (is_second_best ? 0.05 : 0);
  }
};

/// With the first version of the errors that can be drawn, or else throws the last one's
/// InputError. The run ends early for a law that is plainly far from the data.
TriedStudy try_study(const Dataset& data, const DataFit& result, const FittedErrors& errors) {
  constexpr std::size_t first_look = 100;
  constexpr double plainly_far = 0.4;
  for (std::size_t version = 0;; ++version) {
    try {
      TriedStudy tried{.body = study_body(data, result, errors, errors.lines[version]),
                       .source = errors.source,
                       .left_out = errors.left_out.size()};
      tried.study = parse_study(tried.body, "the study");
      if (errors.source == FittedErrors::Source::law) {
        tried.resemblance = resemblance_of(tried.study, data, result, false, first_look);
        if (tried.resemblance.distance() > plainly_far) return tried;
      }
      tried.resemblance =
          resemblance_of(tried.study, data, result, false, short_run_for(data.panel));
      return tried;
    } catch (const InputError&) {
      if (version + 1 == errors.lines.size()) throw;
    }
  }
}

/// Flipped residuals are scaled in a few rounds, of which the nearest is taken.
TriedStudy try_and_calibrate(const Dataset& data, const DataFit& result, FittedErrors errors) {
  constexpr int most_rounds = 3;
  TriedStudy best = try_study(data, result, errors);
  if (errors.source != FittedErrors::Source::flipped_residuals) return best;
  Resemblance last = best.resemblance;
  for (int round = 0; round < most_rounds && best.resemblance.distance() > near_enough; ++round) {
    calibrate(data.panel, result, last, errors.residuals);
    TriedStudy next = try_study(data, result, errors);
    last = next.resemblance;
    if (next.demerit() < best.demerit()) best = std::move(next);
  }
  return best;
}

TriedStudy nearest_study(const Dataset& data, const DataFit& result, bool may_hold_residuals) {
  std::optional<TriedStudy> nearest;
  std::string obstacle;
  for (const auto& way : ways_to_vary(data, result, may_hold_residuals)) {
    try {
      TriedStudy tried = try_and_calibrate(data, result, way());
      if (!nearest || tried.demerit() < nearest->demerit()) nearest = std::move(tried);
      if (nearest->demerit() <= near_enough) break;
    } catch (const InputError& error) {
      obstacle = error.what();
    }
  }
  if (nearest) return std::move(*nearest);
  throw InputError("no study can draw data like those of " + data.origin + ": " + obstacle);
}

/// "'dose' 1.31, 'age' 0.80": the terms for which `value` is far from `centre`, the farthest first.
template <typename Value>
std::string terms_off(std::vector<Resemblance::OfTerm> terms, Value value, double centre,
                      double tolerance) {
  const auto off = [&](const Resemblance::OfTerm& term) { return std::abs(value(term) - centre); };
  std::erase_if(terms, [&](const auto& term) { return off(term) <= tolerance; });
  std::ranges::stable_sort(terms, std::greater(), off);
  std::vector<std::string> parts;
  parts.reserve(terms.size());
  for (const auto& term : terms)
    parts.push_back(fmt::format("'{}' {:.2f}", single_line(term.name), value(term)));
  return parts.empty() ? "" : first_few(parts, 8);
}

double sd_over_se(const Resemblance::OfTerm& term) { return term.sd / term.se; }

std::vector<std::string> warnings_on(const TriedStudy& tried, const Dataset& data,
                                     const DataFit& result) {
  const Resemblance& found = tried.resemblance;
  std::vector<std::string> warnings;
  const auto warn = [&](const std::string& terms, const char* before, const char* after) {
    if (!terms.empty()) warnings.push_back(before + terms + after);
  };
  warn(terms_off(found.terms, sd_over_se, 1, tolerated_excess),
       "the study does not resemble the data within 15%; the simulated SD over the fitted SE is: ",
       ". It overstates a term's power where that is below 1, and understates it above");
  warn(terms_off(
           found.terms, [](const auto& term) { return term.bias; }, 0, 0.5),
       "the study's estimates are biased, in fitted standard errors, by: ", "");
  if (20 * found.failures > found.replicates) {
    warnings.push_back(
        fmt::format("{} of the short run's {} fits failed", found.failures, found.replicates));
  }
  if (!result.follows_selection) return warnings;
  Resemblance selecting = resemblance_of(tried.study, data, result, true, found.replicates);
  std::erase_if(selecting.terms, [&](const Resemblance::OfTerm& term) {
    const auto fixed = std::ranges::find(found.terms, term.name, &Resemblance::OfTerm::name);
    return fixed != found.terms.end() && std::abs(fixed->excess()) > tolerated_excess;
  });
  warn(terms_off(selecting.terms, sd_over_se, 1, tolerated_excess),
       "the fitted SEs take the selected terms as given, but the study selects anew in each data "
       "set, which makes the simulated SD over the fitted SE: ",
       ". --keep exempts a term from selection");
  return warnings;
}

std::string summary_of(const TriedStudy& tried) {
  const Resemblance& found = tried.resemblance;
  std::string text =
      tried.source != FittedErrors::Source::law
          ? "The study holds the data's covariates and RESIDUALS, from which the responses can be "
            "worked out,\nso guard it as you guard the data. --no-residuals makes one without them."
          : "The study holds the data's covariates, but no responses, residuals or subjects' "
            "labels.";
  if (tried.left_out > 0)
    text += "\nIt leaves out the " + counted(tried.left_out, "row") + " that the fit set aside.";
  if (found.terms.empty()) return text;
  const auto [least, most] = std::ranges::minmax(found.terms, {}, sd_over_se);
  return text + fmt::format(
                    "\nIn a run of {} replicates, each term's SD was {:.2f} to {:.2f} times its "
                    "fitted SE.",
                    found.replicates, sd_over_se(least), sd_over_se(most));
}

}  // namespace

Mimic mimicking_study(const Dataset& data, const DataFit& result, bool may_hold_residuals) {
  const TriedStudy tried = nearest_study(data, result, may_hold_residuals);
  Mimic mimic{.summary = summary_of(tried), .warnings = warnings_on(tried, data, result)};
  std::string head = fmt::format(
      "Data like those of {}: its subjects are resampled with their visits and covariates,\n"
      "their fit by {} is the truth, and the errors follow its residuals. Rejection gives the\n"
      "power of each test, and coverage how often the intervals hold. A term that was only just\n"
      "selected is likely to be weaker than its estimate.\n\n{}",
      single_line(file_name_of(data.origin)), find_method(result.options.method).label,
      mimic.summary);
  for (const std::string& warning : mimic.warnings) head += "\nWarning: " + warning + ".";
  for (const std::string& line : split(head, '\n'))
    mimic.text += (line.empty() ? "#" : "# ") + line + '\n';
  mimic.text += tried.body;
  return mimic;
}

}  // namespace geesim
