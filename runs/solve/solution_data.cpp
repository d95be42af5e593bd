// A solution for programs: as a result file keeps it, and as JSON and CSV.
#include <nlohmann/json.hpp>

#include <cmath>

#include "geesim/error.hpp"
#include "runs/solve/solution.hpp"
#include "support/csv_writer.hpp"

namespace geesim {
namespace {

using Json = nlohmann::ordered_json;

/// A count is written as one, and what is not available as null.
Json number_of(double value) {
  if (value == std::round(value) && std::abs(value) < 1e15) return static_cast<std::int64_t>(value);
  return value;
}

double number_in(const Json& value) {
  return value.is_null() ? not_available : value.get<double>();
}

Json fields_of(const PowerAnswer& answer) {
  const bool is_checked = answer.type_1_error.replicates > 0;
  return {{"estimator", answer.estimator},
          {"value", number_of(answer.value)},
          {"lower", number_of(answer.lower)},
          {"upper", number_of(answer.upper)},
          {"status", answer.status},
          {"power", answer.power},
          {"type_1_error", answer.type_1_error.value},
          {"type_1_error_mcse", answer.type_1_error.mcse},
          {"holds_level", is_checked ? Json(!answer.exceeds_level) : Json()},
          {"replicates", answer.replicates},
          {"warnings", answer.warnings}};
}

/// A factor that has the name of a field gains a prefix.
Json entry_of(const PowerSolution& solution, const PowerAnswer& answer) {
  const Json fields = fields_of(answer);
  Json entry = Json::object();
  for (std::size_t f = 0; f < solution.factors.size(); ++f) {
    const std::string& name = solution.factors[f];
    entry[fields.contains(name) ? "factor_" + name : name] = answer.levels[f];
  }
  entry.update(fields);
  return entry;
}

PowerAnswer answer_in(const Json& entry) {
  PowerAnswer answer{.levels = entry.at("levels").get<std::vector<std::string>>(),
                     .estimator = entry.at("estimator").get<std::string>(),
                     .display = entry.at("display").get<std::string>(),
                     .name = entry.at("name").get<std::string>(),
                     .status = entry.at("status").get<std::string>(),
                     .value = number_in(entry.at("value")),
                     .lower = number_in(entry.at("lower")),
                     .upper = number_in(entry.at("upper")),
                     .power = number_in(entry.at("power")),
                     .type_1_error = {number_in(entry.at("type_1_error")),
                                      number_in(entry.at("type_1_error_mcse")),
                                      entry.at("null_replicates").get<std::size_t>()},
                     .exceeds_level = entry.at("holds_level") == false,
                     .replicates = entry.at("replicates").get<std::size_t>(),
                     .warnings = entry.at("warnings").get<std::vector<std::string>>()};
  for (const Json& row : entry.at("tallies")) {
    answer.tallies.push_back(
        {number_in(row.at(0)), row.at(1).get<std::size_t>(), row.at(2).get<std::size_t>()});
  }
  for (const Json& row : entry.at("curve"))
    answer.curve.emplace_back(number_in(row.at(0)), number_in(row.at(1)));
  return answer;
}

std::string dumped(const Json& document, int indent) {
  return document.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

std::string stored_form(const PowerSolution& solution) {
  Json answers = Json::array();
  for (const PowerAnswer& answer : solution.answers) {
    Json entry = fields_of(answer);
    entry.update({{"levels", answer.levels},
                  {"display", answer.display},
                  {"name", answer.name},
                  {"null_replicates", answer.type_1_error.replicates}});
    entry["tallies"] = entry["curve"] = Json::array();
    for (const Tally& tally : answer.tallies) {
      entry["tallies"].push_back(Json::array({tally.x, tally.replicates, tally.rejections}));
    }
    for (const auto& [value, power] : answer.curve)
      entry["curve"].push_back(Json::array({value, power}));
    answers.push_back(std::move(entry));
  }
  return dumped({{"title", solution.title},
                 {"for", solution.key},
                 {"test", solution.test},
                 {"power", solution.power},
                 {"factors", solution.factors},
                 {"notes", solution.notes},
                 {"answers", answers}},
                -1);
}

PowerSolution solution_in(const std::string& stored) {
  try {
    const Json document = Json::parse(stored);
    PowerSolution solution{.title = document.at("title").get<std::string>(),
                           .key = document.at("for").get<std::string>(),
                           .test = document.at("test").get<std::string>(),
                           .power = document.at("power").get<double>(),
                           .factors = document.at("factors").get<std::vector<std::string>>(),
                           .notes = document.at("notes").get<std::vector<std::string>>()};
    for (const Json& entry : document.at("answers")) {
      solution.answers.push_back(answer_in(entry));
      solution.answers.back().levels.resize(solution.factors.size());
    }
    return solution;
  } catch (const Json::exception& error) {
    throw InputError(std::string("the stored answers of 'geesim solve' cannot be read: ") +
                     error.what());
  }
}

std::string solution_json(const PowerSolution& solution) {
  Json list = Json::array();
  for (const PowerAnswer& answer : solution.answers) list.push_back(entry_of(solution, answer));
  return dumped(list, 2) + '\n';
}

std::string solution_csv(const PowerSolution& solution) {
  std::string csv;
  for (const PowerAnswer& answer : solution.answers) {
    Json entry = entry_of(solution, answer);
    entry.erase("warnings");
    std::vector<std::string> names;
    std::vector<std::string> cells;
    for (const auto& [name, value] : entry.items()) {
      names.push_back(csv_text(name));
      cells.push_back(value.is_string()    ? csv_text(value.get<std::string>())
                      : value.is_boolean() ? (value.get<bool>() ? "1" : "0")
                                           : csv_number(number_in(value)));
    }
    csv += (csv.empty() ? csv_line(names) : "") + csv_line(cells);
  }
  return csv;
}

}  // namespace geesim
