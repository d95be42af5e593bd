#include "inference/fit_notes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "estimators/options.hpp"
#include "inference/weight_checks.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Notes = std::vector<std::string>;

/// As the caller spells it: "--keep" on the command line.
std::string estimator_option(const Dataset& data, const char* name) {
  return (data.option_prefix == "--" ? "--" : "") + std::string(name);
}

std::string quoted_list(Notes names) {
  for (std::string& name : names) name = fmt::format("'{}'", name);
  return first_few(names);
}

void note_dropped_questions(const Dataset& data, const DataFit& result, Notes& notes) {
  if (const Notes labels = dropped_time_interactions(data, result); !labels.empty()) {
    notes.push_back(fmt::format(
        "the selection dropped {}, which the formula names in an interaction{}. That does not show "
        "that there is no such effect; if it is your question, name it in {}",
        quoted_list(labels), data.time_name.empty() ? "" : " with time",
        estimator_option(data, "keep")));
  }
  for (const ContrastEstimate& contrast : result.contrasts) {
    if (contrast.dropped.empty()) continue;
    Notes names;
    for (const std::size_t term : contrast.dropped) names.push_back(data.panel.terms[term].name);
    notes.push_back(fmt::format(
        "the contrast '{}' takes {} as exactly 0, since the selection dropped {}; name its terms "
        "in {} for an interval that answers it",
        contrast.name, quoted_list(names), names.size() > 1 ? "them" : "it",
        estimator_option(data, "keep")));
  }
}

void note_plain_gee(const Dataset& data, const DataFit& result, Notes& notes) {
  if (!result.plain) return;
  if (const std::optional<ResidualShape> cause = cause_of_disagreement(data, result)) {
    Notes terms;
    for (const PlainEstimate& both : result.plain->estimates) {
      if (both.disagrees) terms.push_back(data.panel.terms[both.term].name);
    }
    notes.push_back(
        terms.empty()
            ? fmt::format(
                  "the residuals suggest {}, so the robust fit need not estimate the mean; here "
                  "it and plain GEE hardly disagree",
                  cause->finding)
            : fmt::format("the robust fit and plain GEE disagree on {}; the residuals suggest {}",
                          first_few(terms), cause->finding));
  }
  for (const JointTest& test : result.plain->overlooked) {
    notes.push_back(fmt::format(
        "'{}' was dropped, but plain GEE finds it clearly significant beside the selected terms "
        "({}); {} retains it",
        test.group, test.p_value < 1e-4 ? "p < 0.0001" : fmt::format("p = {:.4f}", test.p_value),
        estimator_option(data, "keep")));
  }
}

void note_weights(const Dataset& data, const DataFit& result, Notes& notes) {
  if (result.doubts_weights) {
    notes.push_back(fmt::format(
        "{0}weights divide a row's variance, but rows with larger weights do not vary less here. "
        "If they are inverse probabilities or survey weights, give them as {1}: a "
        "robust fit otherwise rejects the heavily weighted rows, and is biased",
        data.option_prefix, option_name(data.option_prefix, "sampling_weights")));
  }
  // Groups of very different sizes are common, so weights that are variances may differ more.
  const std::string prior =
      extreme_weights(data, data.panel.weight, result.doubts_weights ? 10 : 100);
  if (!prior.empty()) notes.push_back("the weights are extreme: " + prior);
  const std::string sampling = extreme_weights(data, data.panel.sampling_weight, 10);
  if (!sampling.empty()) {
    notes.push_back("the sampling weights are extreme: " + sampling +
                    "; consider stabilising or truncating them");
  }
}

/// The labels of the formula's variables that read the time.
std::set<std::string> variables_of_time(const Dataset& data) {
  std::set<std::string> labels{data.time_name, "factor(" + data.time_name + ")"};
  for (const Variable& variable : data.model.formula().variables) {
    for (const std::size_t input : variable.inputs) {
      if (data.model.covariates()[input].name == data.time_name) labels.insert(variable.label);
    }
  }
  return labels;
}

}  // namespace

std::vector<std::string> fit_notes(const Dataset& data, const DataFit& result) {
  Notes notes = data.notes;
  if (data.time_name.empty() && kind_of(result.options.correlation).uses_times) {
    notes.emplace_back("with no time column, a subject's rows count as visits 1, 2, ... in turn");
  }
  notes.insert(notes.end(), result.details.notes.begin(), result.details.notes.end());
  note_weights(data, result, notes);
  note_dropped_questions(data, result, notes);
  note_plain_gee(data, result, notes);
  if (result.cv && !fold_failures(*result.cv).empty()) notes.push_back(fold_failures(*result.cv));
  return notes;
}

std::string selection_caution(const Dataset& data, const DataFit& result) {
  if (!result.follows_selection) return "";
  if (result.is_for_prediction()) {
    return "These estimates are shrunk for prediction: their intervals and p values are not for "
           "inference.";
  }
  if (!result.fit.debiased.empty()) {
    return "These estimates are debiased, and their intervals and p values allow for the "
           "selection.";
  }
  const std::string keep = estimator_option(data, "keep");
  const std::string as_given =
      "follow a selection on the same data, and take it as given: they overstate the evidence for "
      "a term that was only just selected.";
  if (!result.protects_kept_terms()) {
    return fmt::format(
        "These intervals and p values {} Under this tuning that holds for kept terms too, whose "
        "confounders may be dropped. For a test, use {} with the default tuning, or select nothing "
        "with {} 0.",
        as_given, keep, estimator_option(data, "lambda"));
  }
  if (result.options.keep.empty()) {
    return fmt::format(
        "These intervals and p values {} Name the terms of your question in {}, and theirs will "
        "allow for the selection; {} debiased does that for every term.",
        as_given, keep, estimator_option(data, "inference"));
  }
  return fmt::format(
      "The intervals and p values of the kept terms ({}) allow for the selection. The others {}",
      first_few(result.options.keep), as_given);
}

std::vector<std::string> dropped_time_interactions(const Dataset& data, const DataFit& result) {
  Notes labels;
  if (!has_estimates(result.fit)) return labels;
  const std::set<std::string> times = variables_of_time(data);
  const auto is_time = [&](const std::string& variable) {
    return data.time_name.empty() || times.contains(variable);
  };
  for (std::size_t j = 0; j < result.terms.size(); ++j) {
    const Term& term = data.panel.terms[j];
    if (result.terms[j].selected || result.terms[j].is_control || term.variables.size() < 2 ||
        std::none_of(term.variables.begin(), term.variables.end(), is_time)) {
      continue;
    }
    if (labels.empty() || labels.back() != term.group) labels.push_back(term.group);
  }
  return labels;
}

std::optional<ResidualShape> cause_of_disagreement(const Dataset& data, const DataFit& result) {
  if (!result.plain || !result.plain->cause) return std::nullopt;
  if (!result.doubts_weights) return result.plain->cause;
  return ResidualShape{
      "weights", "weights that are not inverse variances",
      fmt::format("The robust fit then rejects the heavily weighted rows; inverse probabilities "
                  "belong in {}.",
                  option_name(data.option_prefix, "sampling_weights")),
      true};
}

std::string fold_failures(const CrossValidation& cv) {
  Notes parts;
  if (cv.failed_folds > 0) {
    parts.push_back(fmt::format("leaves out {} with no fit", counted(cv.failed_folds, "fold")));
  }
  if (cv.unconverged_folds > 0) {
    parts.push_back(
        fmt::format("includes {} that did not converge", counted(cv.unconverged_folds, "fold")));
  }
  if (parts.empty()) return "";
  return fmt::format("MSE_CV {}, of {}: {}", join(parts, " and "), cv.folds, cv.first_failure);
}

}  // namespace geesim
