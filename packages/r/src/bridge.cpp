// Carries R's vectors to geesim::core and back. R/ has checked their types.
#include <R_ext/Rdynload.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cpp11.hpp>
#include <cpp11/declarations.hpp>
#include <exception>

#include "geesim/core.hpp"

namespace {

namespace core = geesim::core;
using namespace cpp11::literals;
using Texts = std::vector<std::string>;
using Numbers = std::vector<double>;

std::span<const double> view_of(SEXP values) {
  const cpp11::doubles checked(values);
  return {REAL(values), static_cast<std::size_t>(checked.size())};
}

Numbers numbers_of(SEXP values) {
  const std::span<const double> view = view_of(values);
  return {view.begin(), view.end()};
}

std::vector<std::size_t> counts_of(SEXP values) {
  const cpp11::integers counts(values);
  return {counts.begin(), counts.end()};
}

/// By position, since an iterator of cpp11 sets up a large buffer each time that it is made.
Texts texts_of(SEXP values) {
  const cpp11::strings strings(values);
  Texts texts(strings.size());
  for (R_xlen_t k = 0; k < strings.size(); ++k) texts[k] = static_cast<std::string>(strings[k]);
  return texts;
}

/// With NA for NaN.
cpp11::sexp to_r(const Numbers& values) {
  cpp11::sexp vector = cpp11::safe[Rf_allocVector](REALSXP, std::ssize(values));
  double* to = REAL(vector);
  for (const double value : values) *to++ = std::isnan(value) ? NA_REAL : value;
  return vector;
}

cpp11::sexp to_r(const std::map<std::string, geesim::OptionValue>& values) {
  cpp11::writable::list list(std::ssize(values));
  Texts names;
  for (const auto& [name, value] : values) {
    const double* number = std::get_if<double>(&value);
    list[std::ssize(names)] =
        number ? to_r(Numbers{*number}) : cpp11::sexp(cpp11::as_sexp(std::get<std::string>(value)));
    names.push_back(name);
  }
  list.names() = names;
  return static_cast<SEXP>(list);
}

cpp11::sexp to_r(const std::vector<core::Estimate>& estimates) {
  const auto column = [&](double core::Estimate::*member) {
    Numbers values;
    for (const core::Estimate& estimate : estimates) values.push_back(estimate.*member);
    return to_r(values);
  };
  using core::Estimate;
  return static_cast<SEXP>(cpp11::writable::list(
      {"estimate"_nm = column(&Estimate::estimate), "se"_nm = column(&Estimate::se),
       "df"_nm = column(&Estimate::df), "lower"_nm = column(&Estimate::lower),
       "upper"_nm = column(&Estimate::upper), "statistic"_nm = column(&Estimate::statistic),
       "p_value"_nm = column(&Estimate::p_value)}));
}

cpp11::sexp to_r(const std::vector<bool>& flags) {
  cpp11::sexp vector = cpp11::safe[Rf_allocVector](LGLSXP, std::ssize(flags));
  std::copy(flags.begin(), flags.end(), LOGICAL(vector));
  return vector;
}

cpp11::sexp to_r(const core::Model& model) {
  const std::string bytes = model.save();
  cpp11::sexp vector = cpp11::safe[Rf_allocVector](RAWSXP, std::ssize(bytes));
  std::copy(bytes.begin(), bytes.end(), RAW(vector));
  return vector;
}

core::Model model_of(SEXP bytes) {
  const auto size = static_cast<std::size_t>(cpp11::raws(bytes).size());
  return core::Model::load({reinterpret_cast<const char*>(RAW(bytes)), size});
}

cpp11::sexp to_r(const core::Result& result) {
  if (!result.has_estimates()) {
    return static_cast<SEXP>(
        cpp11::writable::list({"failure"_nm = result.failure, "notes"_nm = result.notes,
                               "warnings"_nm = result.warnings}));
  }
  return static_cast<SEXP>(
      cpp11::writable::list({"converged"_nm = result.converged(),
                             "estimated"_nm = to_r(result.estimated),
                             "failure"_nm = result.failure,
                             "model"_nm = to_r(result.model),
                             "table"_nm = to_r(result.table),
                             "selected"_nm = to_r(result.selected),
                             "covariance"_nm = to_r(result.covariance()),
                             "response"_nm = to_r(result.rows.response),
                             "fitted"_nm = to_r(result.rows.fitted),
                             "pearson"_nm = to_r(result.rows.pearson),
                             "standardised"_nm = to_r(result.rows.standardised),
                             "weight"_nm = to_r(result.rows.weight),
                             "subjects"_nm = static_cast<int>(result.subjects),
                             "observations"_nm = static_cast<int>(result.observations),
                             "iterations"_nm = result.iterations,
                             "facts"_nm = to_r(result.facts),
                             "extras"_nm = to_r(result.extras),
                             "notes"_nm = result.notes,
                             "warnings"_nm = result.warnings,
                             "safeguards"_nm = result.safeguards,
                             "caution"_nm = result.caution}));
}

core::Frame frame_of(const cpp11::list& columns, SEXP row_numbers) {
  core::Frame frame{.row_numbers = counts_of(row_numbers)};
  for (const cpp11::list column : columns) {
    frame.columns.push_back({cpp11::as_cpp<std::string>(column["name"]),
                             numbers_of(column["values"]), texts_of(column["levels"])});
    if (cpp11::as_cpp<bool>(column["is_text"])) frame.texts.push_back(frame.columns.back().name);
  }
  return frame;
}

core::Design design_of(const cpp11::list& design) {
  core::Design made{.values = numbers_of(design["values"])};
  const Texts names = texts_of(design["names"]);
  const Texts groups = texts_of(design["groups"]);
  const cpp11::logicals is_intercept(design["is_intercept"]);
  const cpp11::list variables(design["variables"]);
  for (int j = 0; j < std::ssize(names); ++j) {
    made.terms.push_back({names[j], is_intercept[j] == TRUE, groups[j], texts_of(variables[j])});
  }
  return made;
}

/// Lets R look for Ctrl-C now and then. R's jump is held back until the core has unwound.
class Interrupts {
 public:
  bool has_one() {
    const auto now = std::chrono::steady_clock::now();
    if (jump_ || now < next_look_) return jump_ != nullptr;
    next_look_ = now + std::chrono::milliseconds(20);
    try {
      cpp11::check_user_interrupt();
    } catch (const cpp11::unwind_exception&) {
      jump_ = std::current_exception();
    }
    return jump_ != nullptr;
  }

  void pass_on() const {
    if (jump_) std::rethrow_exception(jump_);
  }

 private:
  std::chrono::steady_clock::time_point next_look_;
  std::exception_ptr jump_;
};

SEXP fit(SEXP columns, SEXP row_numbers, SEXP design, SEXP names, SEXP values, SEXP compares) {
  BEGIN_CPP11
  core::Settings settings;
  const Texts texts = texts_of(values);
  for (const std::string& name : texts_of(names)) {
    settings.emplace_back(name, texts.at(settings.size()));
  }
  Interrupts interrupts;
  const core::Control control{.is_interrupted = [&] { return interrupts.has_one(); },
                              .compares_with_plain = cpp11::as_cpp<bool>(compares)};
  try {
    return to_r(core::fit(frame_of(columns, row_numbers), design_of(design), settings, control));
  } catch (const geesim::Interrupted&) {
    interrupts.pass_on();
    throw;
  }
  END_CPP11
}

SEXP contrasts(SEXP model, SEXP weights, SEXP level) {
  BEGIN_CPP11
  return to_r(model_of(model).contrasts(view_of(weights), cpp11::as_cpp<double>(level)));
  END_CPP11
}

SEXP test(SEXP model, SEXP weights) {
  BEGIN_CPP11
  const core::Test made = model_of(model).test(view_of(weights));
  return to_r(
      Numbers{static_cast<double>(made.df), made.statistic, made.denominator_df, made.p_value});
  END_CPP11
}

SEXP predict(SEXP model, SEXP design, SEXP offset, SEXP of_mean, SEXP level) {
  BEGIN_CPP11
  using Scale = core::Model::Scale;
  return to_r(model_of(model).predict(view_of(design), view_of(offset),
                                      cpp11::as_cpp<bool>(of_mean) ? Scale::response : Scale::link,
                                      cpp11::as_cpp<double>(level)));
  END_CPP11
}

SEXP estimator_options() {
  BEGIN_CPP11
  Texts names;
  Texts help;
  cpp11::writable::list choices;
  for (const core::SettingInfo& setting : core::known_settings()) {
    if (setting.is_of_data) continue;
    names.push_back(setting.name);
    help.push_back(setting.help);
    choices.push_back(cpp11::sexp(cpp11::as_sexp(setting.choices)));
  }
  return cpp11::writable::list({"name"_nm = names, "choices"_nm = choices, "help"_nm = help});
  END_CPP11
}

template <typename... Arguments>
R_CallMethodDef routine(const char* name, SEXP (*function)(Arguments...)) {
  return {name, reinterpret_cast<DL_FUNC>(function), sizeof...(Arguments)};
}

}  // namespace

extern "C" void R_init_geesim(DllInfo* library) {
  static const R_CallMethodDef routines[] = {routine("fit", fit),
                                             routine("contrasts", contrasts),
                                             routine("test", test),
                                             routine("predict", predict),
                                             routine("estimator_options", estimator_options),
                                             {nullptr, nullptr, 0}};
  R_registerRoutines(library, nullptr, routines, nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
}
