// geesim._core: geesim::core with NumPy's arrays in place of vectors. _core.pyi describes it.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <tuple>

#include "geesim/core.hpp"

namespace py = pybind11;

namespace geesim::core {
namespace {

using namespace py::literals;

/// Whatever NumPy reads as an array. It crosses as a plain buffer, since NumPy's own interface for
/// C would tie the wheel to one major version of NumPy.
using Numbers = py::object;
/// A name, the values, the levels that they count, and whether those are plain text.
using Column = std::tuple<std::string, Numbers, std::vector<std::string>, bool>;
using NamedMatrix = std::pair<std::vector<std::string>, Numbers>;

/// Column after column.
std::vector<double> copy_of(const Numbers& numbers) {
  const py::object array = py::module_::import("numpy").attr("asarray")(numbers, "float64");
  const py::buffer_info flat = py::buffer(array.attr("ravel")("F")).request();
  const auto* first = static_cast<const double*>(flat.ptr);
  return {first, first + flat.size};
}

Numbers as_array(const std::vector<double>& values) {
  const py::bytearray bytes(reinterpret_cast<const char*>(values.data()),
                            values.size() * sizeof(double));
  return py::module_::import("numpy").attr("frombuffer")(bytes);
}

Frame frame_of(const std::vector<Column>& columns) {
  Frame frame;
  for (const auto& [name, values, levels, is_text] : columns) {
    frame.columns.push_back({name, copy_of(values), levels});
    if (is_text) frame.texts.push_back(name);
  }
  return frame;
}

Design design_of(const NamedMatrix& matrix) {
  Design design{.values = copy_of(matrix.second)};
  for (const std::string& name : matrix.first) design.terms.push_back({name, name == "intercept"});
  return design;
}

py::dict as_columns(const std::vector<Estimate>& estimates) {
  constexpr std::pair<const char*, double Estimate::*> fields[] = {
      {"estimate", &Estimate::estimate},
      {"se", &Estimate::se},
      {"df", &Estimate::df},
      {"lower", &Estimate::lower},
      {"upper", &Estimate::upper},
      {"statistic", &Estimate::statistic},
      {"p_value", &Estimate::p_value}};
  py::dict columns;
  std::vector<double> values(estimates.size());
  for (const auto& [name, field] : fields) {
    std::ranges::transform(estimates, values.begin(), field);
    columns[name] = as_array(values);
  }
  return columns;
}

py::dict as_dict(const Test& test) {
  return py::dict("name"_a = test.name, "df"_a = test.df, "statistic"_a = test.statistic,
                  "denominator_df"_a = test.denominator_df, "p_value"_a = test.p_value);
}

py::object as_function(const std::function<NewRows(const Frame&)>& new_rows) {
  if (!new_rows) return py::none();
  return py::cpp_function([new_rows](const std::vector<Column>& columns) {
    const NewRows rows = new_rows(frame_of(columns));
    return std::pair(as_array(rows.design), as_array(rows.offset));
  });
}

py::dict as_dict(const Result& result) {
  py::list terms;
  for (const Term& term : result.terms) terms.append(term.name);
  py::list tests;
  for (const Test& test : result.tests) tests.append(as_dict(test));
  const Rows& rows = result.rows;
  return py::dict("converged"_a = result.converged(), "has_estimates"_a = result.has_estimates(),
                  "failure"_a = result.failure, "model"_a = result.model, "terms"_a = terms,
                  "table"_a = as_columns(result.table), "selected"_a = result.selected,
                  "coefficients"_a = as_array(result.coefficients), "tests"_a = tests,
                  "response"_a = as_array(rows.response), "fitted"_a = as_array(rows.fitted),
                  "pearson"_a = as_array(rows.pearson), "weight"_a = as_array(rows.weight),
                  "subjects"_a = result.subjects, "observations"_a = result.observations,
                  "iterations"_a = result.iterations, "facts"_a = result.facts,
                  "extras"_a = result.extras, "notes"_a = result.notes,
                  "warnings"_a = result.warnings, "safeguards"_a = result.safeguards,
                  "caution"_a = result.caution, "new_rows"_a = as_function(result.new_rows));
}

/// Runs Python's signal handlers now and then, since that means taking the GIL back. What one of
/// them raises, as a KeyboardInterrupt, stays set.
std::function<bool()> signal_watch() {
  using Clock = std::chrono::steady_clock;
  return [asked = Clock::now(), raised = false]() mutable {
    if (raised || Clock::now() - asked < std::chrono::milliseconds(100)) return raised;
    const py::gil_scoped_acquire gil;
    raised = PyErr_CheckSignals() != 0;
    asked = Clock::now();
    return raised;
  };
}

py::dict fit_columns(const std::vector<Column>& columns, const std::optional<NamedMatrix>& matrix,
                     const Settings& settings, int threads, bool compares_with_plain) {
  const Frame frame = frame_of(columns);
  const Design design = matrix ? design_of(*matrix) : Design();
  const Control control{signal_watch(), threads, compares_with_plain};
  Result result;
  try {
    const py::gil_scoped_release no_gil;
    result = matrix ? fit(frame, design, settings, control) : fit(frame, settings, control);
  } catch (const Interrupted&) {
    throw py::error_already_set();
  }
  return as_dict(result);
}

py::dict predict_rows(const Model& model, const Numbers& design, const Numbers& offset, bool linear,
                      double level) {
  const Model::Scale scale = linear ? Model::Scale::link : Model::Scale::response;
  return as_columns(model.predict(copy_of(design), copy_of(offset), scale, level));
}

void declare(py::module_& module) {
  py::register_exception<InputError>(module, "InputError", PyExc_ValueError);
  module.def("version", &version);
  module.def("fit", &fit_columns);
  py::class_<Model>(module, "Model")
      .def("covariance", [](const Model& model) { return as_array(model.covariance()); })
      .def("contrasts",
           [](const Model& model, const Numbers& weights, double level) {
             return as_columns(model.contrasts(copy_of(weights), level));
           })
      .def("test", [](const Model& model,
                      const Numbers& weights) { return as_dict(model.test(copy_of(weights))); })
      .def("predict", &predict_rows)
      .def(py::pickle([](const Model& model) { return py::bytes(model.save()); },
                      [](const py::bytes& bytes) { return Model::load(std::string(bytes)); }));
}

}  // namespace
}  // namespace geesim::core

PYBIND11_MODULE(_core, module) { geesim::core::declare(module); }
