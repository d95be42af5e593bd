#include "panel/data_options.hpp"

#include "families/family.hpp"
#include "geesim/error.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Kind = DataOptionSpec::Kind;
using Names = std::vector<std::string>;

std::string column_name(std::string_view text) {
  if (trim(text).empty()) throw InputError("a column's name is needed");
  return std::string(text);
}

DataOptionSpec column_option(std::string name, std::string DataOptions::*member, Kind kind,
                             std::string help) {
  return {std::move(name), kind, "COL", std::move(help),
          [=](DataOptions& data, std::string_view text) { data.*member = column_name(text); }};
}

DataOptionSpec columns_option(std::string name, Names DataOptions::*member, std::string help) {
  return {std::move(name), Kind::list, "A,B", std::move(help),
          [=](DataOptions& data, std::string_view text) {
            (data.*member).push_back(column_name(text));
          }};
}

/// An option whose value is one of `marks`, given as itself or by its name.
DataOptionSpec mark_option(std::string name, std::optional<char> CsvOptions::*member,
                           const Names& names, std::string_view marks, std::string help) {
  return {std::move(name), Kind::single, join(names, "|"), std::move(help),
          [=](DataOptions& data, std::string_view text) {
            const bool is_mark = text.size() == 1 && marks.find(text) != std::string_view::npos;
            data.csv.*member = is_mark ? text[0] : marks[choose(text, names)];
          }};
}

}  // namespace

std::vector<DataOptionSpec> data_options() {
  const Names date_orders{"dmy", "mdy"};
  return {
      column_option("response", &DataOptions::response, Kind::required, "The response"),
      column_option("subject", &DataOptions::subject, Kind::required, "The subject's label"),
      column_option("time", &DataOptions::time, Kind::single,
                    "The time or date of the visit; without it, a subject's rows are in order"),
      column_option("offset", &DataOptions::offset, Kind::single,
                    "Added to the linear predictor, such as the logarithm of an exposure"),
      columns_option("covariates", &DataOptions::covariates,
                     "The covariates; by default every other column"),
      columns_option("exclude", &DataOptions::exclude, "Columns that are not covariates"),
      columns_option("factors", &DataOptions::factors,
                     "Covariates that are categories, even if coded as numbers"),
      {"family", Kind::single, join(names_of(family_kinds()), "|"),
       "The law of the response: " + help_on(family_kinds()),
       [](DataOptions& data, std::string_view text) {
         data.family = kind_named(family_kinds(), text).id;
       }},
      {"missing", Kind::list, "A,B", "Marks of a missing value beside NA, '.' and an empty cell",
       [](DataOptions& data, std::string_view text) { data.csv.missing.emplace_back(text); }},
      {"encoding", Kind::single, "NAME", "The file's code page, if it is not Windows-1252",
       [](DataOptions& data, std::string_view text) { data.csv.encoding = text; }},
      mark_option("separator", &CsvOptions::separator,
                  {"comma", "semicolon", "tab", "bar", "space"}, ",;\t| ",
                  "What separates cells, if the file does not show it"),
      mark_option("decimal", &CsvOptions::decimal_mark, {"point", "comma"}, ".,",
                  "The decimal mark, if the file does not show it"),
      {"dates", Kind::single, join(date_orders, "|"),
       "Whether the day or the month comes first, if the file does not show it",
       [=](DataOptions& data, std::string_view text) {
         data.csv.date_order = static_cast<DateOrder>(choose(text, date_orders));
       }},
  };
}

}  // namespace geesim
