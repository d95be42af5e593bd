// A fit for other programs to read.
#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>

#include "analysis/print/fit_output.hpp"
#include "estimators/options.hpp"
#include "families/family.hpp"
#include "support/csv_writer.hpp"

namespace geesim {
namespace {

using Json = nlohmann::ordered_json;  // It writes a number that is not available as null.
using Cells = std::vector<std::string>;

double value_at(const std::vector<double>& values, std::size_t row) {
  return values.empty() ? not_available : values[row];
}

void add_estimate(const TermEstimate& term, const Panel& panel, Json& entry) {
  entry["estimate"] = term.estimate;
  entry["se"] = term.se;
  entry["lower"] = term.lower;
  entry["upper"] = term.upper;
  entry["selected"] = term.selected;
  entry["statistic"] = term.statistic;
  entry["df"] = term.df;
  entry["p_value"] = term.p_value;
  if (ratio_name(panel).empty()) return;
  entry["ratio"] = std::exp(term.estimate);
  entry["ratio_lower"] = std::exp(term.lower);
  entry["ratio_upper"] = std::exp(term.upper);
}

Json coefficients_json(const Dataset& data, const DataFit& result) {
  std::vector<double> in_model(result.terms.size());
  for (const Coefficient& c : result.fit.coefficients) in_model[c.term] = c.estimate;
  Json list = Json::array();
  for (std::size_t j = 0; j < result.terms.size(); ++j) {
    Json& entry = list.emplace_back();
    entry["term"] = data.panel.terms[j].name;
    add_estimate(result.terms[j], data.panel, entry);
    entry["control"] = result.terms[j].is_control;
    if (!result.fit.debiased.empty()) entry["selected_model"] = in_model[j];
    if (!result.details.start.empty()) entry["start"] = result.details.start[j];
  }
  return list;
}

void add_covariance(const Dataset& data, const Fit& fit, Json& json) {
  const std::vector<Coefficient>& terms = fit.for_inference();
  Json names = Json::array();
  Json rows;
  for (std::size_t j = 0; j < terms.size() && !fit.covariance.empty(); ++j) {
    const double* row = fit.covariance.data() + j * terms.size();
    names.push_back(data.panel.terms[terms[j].term].name);
    rows.push_back(std::vector(row, row + terms.size()));
  }
  json["vcov_terms"] = std::move(names);
  json["vcov"] = std::move(rows);
}

Json contrasts_json(const Dataset& data, const DataFit& result) {
  Json list = Json::array();
  for (const ContrastEstimate& contrast : result.contrasts) {
    Json& entry = list.emplace_back();
    entry["name"] = contrast.name;
    entry["contrast"] = contrast.text;
    add_estimate(contrast.value, data.panel, entry);
    entry["level"] = contrast.size;
    entry["side"] = side_names()[static_cast<std::size_t>(contrast.side)];
    entry["dropped"] = Json::array();
    for (const std::size_t j : contrast.dropped)
      entry["dropped"].push_back(data.panel.terms[j].name);
  }
  return list;
}

Json extras_json(const Fit& fit) {
  Json json = Json::object();
  for (const auto& [name, value] : fit.extras) {
    json[name] = std::visit([](const auto& held) { return Json(held); }, value);
  }
  return json;
}

std::string covariance_name(EstimatorOptions options) {
  options.covariance = covariance_of(options);
  for (const OptionSpec& option : estimator_options()) {
    if (option.name == "covariance") return option.get(options);
  }
  return "";
}

Json tests_json(const std::vector<JointTest>& tests) {
  Json list = Json::array();
  for (const JointTest& test : tests) {
    Json& entry = list.emplace_back();
    entry["term"] = test.group;
    entry["statistic"] = test.statistic;
    entry["df"] = test.df;
    entry["denominator_df"] = test.denominator_df;
    entry["p_value"] = test.p_value;
  }
  return list;
}

Json plain_json(const Dataset& data, const DataFit& result) {
  if (!result.plain) return {};
  const PlainComparison& plain = *result.plain;
  const std::optional<ResidualShape> cause = cause_of_disagreement(data, result);
  Json json;
  json["disagrees"] = plain.disagrees;
  json["p_value"] = plain.p_value;
  json["cause"] = cause ? Json(cause->kind) : Json();
  json["coefficients"] = Json::array();
  for (const PlainEstimate& both : plain.estimates) {
    Json& entry = json["coefficients"].emplace_back();
    entry["term"] = data.panel.terms[both.term].name;
    entry["estimate"] = both.plain.estimate;
    entry["se"] = both.plain.se;
    entry["difference"] = both.difference.estimate;
    entry["difference_se"] = both.difference.se;
    entry["p_value"] = both.difference.p_value;
  }
  json["overlooked"] = tests_json(plain.overlooked);
  return json;
}

Json correlation_json(const DataFit& result) {
  Json correlation;
  correlation["structure"] = name_of(result.correlation());
  correlation["alpha"] = result.details.alpha;
  if (kind_of(result.correlation()).option == "lag") correlation["lag"] = result.details.lag_unit;
  if (!result.details.by_lag.empty()) correlation["by_lag"] = result.details.by_lag;
  if (!result.details.correlation.empty()) {
    correlation["times"] = result.details.visit_times;
    correlation["matrix"] = result.details.correlation;
  }
  return correlation;
}

Json downweighted_json(const Dataset& data, const DataFit& result) {
  Json list = Json::array();
  for (const std::size_t row : most_downweighted(result, downweighted_rows_shown)) {
    Json& entry = list.emplace_back();
    entry["line"] = data.lines[row];
    entry["subject"] = data.subject_labels[subject_of(data.panel, row)];
    entry["time"] = data.time_of(row);
    entry["standardised_residual"] = result.details.residual[row];
    entry["weight"] = result.weight(row);
  }
  return list;
}

Json cv_json(const Dataset& data, const CrossValidation& cv) {
  Json json;
  json["folds"] = cv.folds;
  json["median"] = cv.median();
  json["largest"] = cv.largest();
  json["largest_subject"] = data.subject_labels[cv.worst_subject()];
  json["unconverged_folds"] = cv.unconverged_folds;
  json["failed_folds"] = cv.failed_folds;
  return json;
}

}  // namespace

std::string fit_as_json(const Dataset& data, const DataFit& result) {
  Json json;
  json["method"] = result.options.method;
  json["family"] = kind_of(data.panel.family).name;
  json["link"] = link_of(data.panel).name;
  json["response"] = data.response_name;
  json["terms"] = data.model.formula().text();
  json["subjects"] = data.panel.subjects();
  json["observations"] = data.panel.rows();
  json["dropped_rows"] = data.dropped_rows;
  json["converged"] = result.converged();
  json["iterations"] = result.fit.iterations;
  json["tuning"] = result.options.lambda ? "fixed" : name_of(result.options.tuning);
  json["selector"] = result.selector().empty() ? Json() : Json(result.selector());
  json["inference"] = result.fit.debiased.empty() ? "selected" : "debiased";
  json["safeguards"] = result.fit.safeguards;
  json["lambda"] = result.fit.lambda;
  json["threshold"] = result.details.threshold;
  json["constant"] = result.fit.constant;
  json["scale"] = result.details.scale;
  json["covariance"] = covariance_name(result.options);
  json["correlation"] = correlation_json(result);
  json["qic"] = result.details.qic;
  json["cic"] = result.details.cic;
  json["extras"] = extras_json(result.fit);
  json["coefficients"] = coefficients_json(data, result);
  add_covariance(data, result.fit, json);
  json["contrasts"] = contrasts_json(data, result);
  json["ratio"] = ratio_name(data.panel).empty() ? Json() : Json(ratio_name(data.panel));
  json["tests"] = tests_json(result.tests);
  json["after_selection"] = result.follows_selection;
  json["plain_gee"] = plain_json(data, result);
  json["downweighted"] = downweighted_json(data, result);
  if (result.cv) {
    json["mse_cv"] = result.cv->mean();
    json["cv"] = cv_json(data, *result.cv);
  }
  json["notes"] = fit_notes(data, result);
  // A note may hold the file's name, which can be any bytes.
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string fit_as_csv(const Dataset& data, const DataFit& result) {
  const auto truth = [](bool value) { return value ? "true" : "false"; };
  std::string text = "term,estimate,se,lower,upper,selected,converged";
  if (result.cv) text += ",mse_cv";
  const bool has_tests =
      data.has_formula || !result.contrasts.empty() || !result.fit.debiased.empty();
  text += has_tests ? ",statistic,df,p_value\n" : "\n";
  const double mse_cv = result.cv ? result.cv->mean() : not_available;
  const auto add = [&](const std::string& name, const TermEstimate& term) {
    Cells cells{csv_text(name)};
    for (const double value : {term.estimate, term.se, term.lower, term.upper}) {
      cells.push_back(csv_number(value));
    }
    cells.insert(cells.end(), {truth(term.selected), truth(result.converged())});
    if (result.cv) cells.push_back(csv_number(mse_cv));
    for (const double value : {term.statistic, term.df, term.p_value}) {
      if (has_tests) cells.push_back(csv_number(value));
    }
    text += csv_line(cells);
  };
  for (std::size_t j = 0; j < result.terms.size(); ++j)
    add(data.panel.terms[j].name, result.terms[j]);
  for (const ContrastEstimate& contrast : result.contrasts) add(contrast.name, contrast.value);
  return text;
}

std::string fitted_rows_as_csv(const Dataset& data, const DataFit& result) {
  const Panel& panel = data.panel;
  const FitDetails& details = result.details;
  std::vector<std::size_t> rows(panel.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::sort(rows.begin(), rows.end(),
            [&](auto a, auto b) { return data.lines[a] < data.lines[b]; });

  std::string text =
      "line,subject,time,response,fitted,residual,standardised_residual,weight,residual_weight,"
      "leverage_weight,distance\n";
  for (const std::size_t row : rows) {
    Cells cells{std::to_string(data.lines[row]),
                csv_text(data.subject_labels[subject_of(panel, row)])};
    for (const double value :
         {data.time_of(row), panel.response[row], result.fitted[row],
          panel.response[row] - result.fitted[row], value_at(details.residual, row),
          result.weight(row), value_at(details.residual_weight, row),
          value_at(details.leverage_weight, row), value_at(details.distance, row)}) {
      cells.push_back(csv_number(value));
    }
    text += csv_line(cells);
  }
  return text;
}

}  // namespace geesim
