// The three ways in. Each makes a Dataset, by the code that reads a file for `geesim fit`, and all
// go on alike from there.
#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "core/inputs.hpp"
#include "core/new_rows.hpp"
#include "core/result.hpp"
#include "core/settings.hpp"
#include "estimators/registry.hpp"
#include "numerics/sharing.hpp"
#include "panel/visit_labels.hpp"
#include "support/encoding.hpp"
#include "support/interruption.hpp"
#include "support/text.hpp"

namespace geesim::core {
namespace {

constexpr const char* origin = "data";

bool is_among(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// Subjects are sorted as a file's are, since their order decides the folds of a cross-validation.
/// And visits that were merely sorted as text, as "week 10" before "week 2", go by what they say.
bool keeps_its_order(const Variate& factor, const DataOptions& options) {
  if (is_among(options.subject, factor.name)) return false;
  const bool is_time = factor.name == options.time || factor.name == options.period;
  const auto as_text = [](const std::string& a, const std::string& b) {
    return lower_case(a) < lower_case(b);
  };
  const std::vector<std::string>& levels = factor.levels;
  return !(is_time && std::is_sorted(levels.begin(), levels.end(), as_text) && visit_times(levels));
}

Dataset arranged(const Frame& frame, const Request& request, const Control& control) {
  DataOptions options = for_estimator(request.data, request.estimator);
  options.csv.threads = control.threads;
  check_combination(options);
  for (const Variate& column : frame.columns) {
    if (column.levels.empty() || is_among(frame.texts, column.name)) continue;
    options.factors.push_back(column.name);
    if (keeps_its_order(column, options)) options.level_lists[column.name] = column.levels;
  }
  return to_dataset(CsvFile(frame.columns, frame.row_numbers, origin, options.csv), options);
}

RowPlaces places_in(const Frame& frame, const Dataset& data) {
  const std::vector<std::size_t>& numbers = frame.row_numbers;
  RowPlaces places{data.lines, frame.columns[0].values.size()};
  for (std::size_t& row : places.of_panel_row) {
    row = numbers.empty() ? row - 1
                          : std::lower_bound(numbers.begin(), numbers.end(), row) - numbers.begin();
  }
  return places;
}

/// The formula that reads a design's response and offset, and leaves the terms to the design.
void leave_terms_to_design(DataOptions& data) {
  if (!data.formula.empty() || !data.covariates.empty()) {
    throw InputError("a design takes the place of the formula and the covariates");
  }
  if (data.response.empty()) throw InputError("--response is required");
  data.formula = formula_name(std::exchange(data.response, "")) + " ~ 1";
  if (!data.offset.empty())
    data.formula += " + offset(" + formula_name(std::exchange(data.offset, "")) + ")";
  data.intercept = true;
  data.notes_unused_time = false;
}

void adopt_design(const Design& design, const RowPlaces& places, Dataset& data) {
  data.model = {};
  data.panel.terms = design.terms;
  data.panel.design.clear();
  data.panel.design.reserve(design.terms.size() * data.panel.rows());
  for (std::size_t first = 0; first < design.values.size(); first += places.count) {
    for (const std::size_t row : places.of_panel_row)
      data.panel.design.push_back(design.values[first + row]);
  }
}

/// With no formula to read them by, the entries of `keep` are the names of terms or of groups.
std::vector<std::string> kept_terms(const std::vector<Term>& terms,
                                    const std::vector<std::string>& keep) {
  std::vector<std::string> known;
  std::vector<std::string> kept;
  for (const Term& term : terms) {
    known.push_back(term.name);
    if (!term.group.empty()) known.push_back(term.group);
    if (is_among(keep, term.name) || is_among(keep, term.group)) kept.push_back(term.name);
  }
  for (const std::string& name : keep) {
    if (is_among(known, name)) continue;
    throw InputError(fmt::format("keep: '{}' is no term of the model{}", excerpt(name),
                                 suggestion(name, known)));
  }
  return kept;
}

Result fit_rows(Dataset data, const RowPlaces& places, Request request, const Control& control) {
  EstimatorOptions& options = request.estimator;
  if (data.model.columns().empty()) options.keep = kept_terms(data.panel.terms, options.keep);
  refuse_size(data, options);
  refuse_aliases(data);
  DataFit fitted = fit_dataset_in_place(data, options);
  if (control.compares_with_plain) fitted.plain = compare_with_plain(data.panel, fitted);

  Result result = as_result(std::move(data), std::move(fitted), places);
  for (const std::string& name : request.of_estimator) {
    const std::optional<std::string> reason = why_ignored(options, name);
    if (reason && name != "keep" && !is_among(result.warnings, *reason))
      result.warnings.push_back(*reason);
  }
  return result;
}

template <typename Fitting>
Result under(const Control& control, const Settings& settings, Fitting fitting) {
  if (control.threads < 0) throw InputError("the number of threads must not be negative");
  const InterruptWhen interruption(control.is_interrupted);
  const ThreadsForFit threads(control.threads);
  try {
    Request request = read_settings(settings);
    if (request.estimator.method == "oracle") {
      throw InputError("method: the oracle needs the true coefficients of a simulation");
    }
    make_estimator(request.estimator);  // Refuses bad options before any work on the data.
    check_interruption();
    return fitting(std::move(request));
  } catch (const InputError& error) {
    throw InputError(in_words_of_settings(error.what()));
  }
}

}  // namespace

Result fit(const Frame& frame, const Settings& settings, const Control& control) {
  return under(control, settings, [&](Request request) {
    check_frame(frame);
    Dataset data = arranged(frame, request, control);
    const RowPlaces places = places_in(frame, data);
    auto new_rows = [model = data.model](const Frame& rows) { return rows_for(model, rows); };
    Result result = fit_rows(std::move(data), places, std::move(request), control);
    result.new_rows = std::move(new_rows);
    return result;
  });
}

Result fit(const Frame& frame, const Design& design, const Settings& settings,
           const Control& control) {
  return under(control, settings, [&](Request request) {
    check_frame(frame);
    check_design(design, frame);
    leave_terms_to_design(request.data);
    Dataset data = arranged(frame, request, control);
    const RowPlaces places = places_in(frame, data);
    adopt_design(design, places, data);
    return fit_rows(std::move(data), places, std::move(request), control);
  });
}

Result fit(const Panel& panel, const Settings& settings, const Control& control) {
  return under(control, settings, [&](Request request) {
    if (!request.of_data.empty()) {
      throw InputError(request.of_data[0] + " is a setting for columns, and a panel has none");
    }
    Dataset data{.panel = panel, .origin = origin, .response_name = "y", .time_name = "time"};
    if (request.estimator.link) data.panel.link = request.estimator.link;
    check_panel(data.panel);
    RowPlaces places{std::vector<std::size_t>(panel.rows()), panel.rows()};
    std::iota(places.of_panel_row.begin(), places.of_panel_row.end(), 0);
    for (std::size_t row = 1; row <= panel.rows(); ++row) data.lines.push_back(row);
    for (std::size_t i = 1; i <= panel.subjects(); ++i)
      data.subject_labels.push_back(std::to_string(i));
    return fit_rows(std::move(data), places, std::move(request), control);
  });
}

}  // namespace geesim::core
