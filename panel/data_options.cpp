#include "panel/data_options.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "families/family.hpp"
#include "geesim/error.hpp"
#include "panel/cells.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Kind = DataOptionSpec::Kind;
using Names = std::vector<std::string>;

std::string column_name(std::string_view text) {
  if (trim(text).empty()) throw InputError("a column's name is needed");
  return std::string(text);
}

DataOptionSpec column_option(std::string name, std::string DataOptions::*member, std::string help) {
  return {std::move(name), Kind::single, "COL", std::move(help),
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

/// A list is split at its commas, so a piece with no "=" goes on from the level before it.
void add_reference(DataOptions& data, std::string_view text) {
  const std::size_t mark = text.find('=');
  if (mark != std::string_view::npos) {
    const std::string column = column_name(text.substr(0, mark));
    data.references.push_back({cell_label(column), cell_label(text.substr(mark + 1))});
  } else if (!data.references.empty()) {
    data.references.back().level += ", " + cell_label(text);
  } else {
    throw InputError(fmt::format("'{}' must be COLUMN=LEVEL, as in arm=placebo", excerpt(text)));
  }
}

}  // namespace

bool Reference::is_for(const std::string& name) const {
  return lower_case(column) == lower_case(name);
}

std::string option_name(std::string_view prefix, std::string name) {
  if (prefix == "--") std::replace(name.begin(), name.end(), '_', '-');
  return name.insert(0, prefix);
}

void check_combination(const DataOptions& options) {
  const std::string& prefix = options.csv.option_prefix;
  if (options.formula.empty() && options.response.empty()) {
    throw InputError(fmt::format("{0}response is required, or else {0}formula", prefix));
  }
  if (options.subject.empty()) throw InputError(prefix + "subject is required");
  const auto exclude = [&](bool has_both, const char* one, const char* other) {
    if (has_both)
      throw InputError(fmt::format("give {0}{1} or {0}{2}, not both", prefix, one, other));
  };
  const bool has_formula = !options.formula.empty();
  exclude(has_formula && !options.response.empty(), "formula", "response");
  exclude(has_formula && !options.covariates.empty(), "formula", "covariates");
  exclude(has_formula && !options.offset.empty(), "formula with offset()", "offset");
  exclude(!options.covariates.empty() && !options.exclude.empty(), "covariates", "exclude");
  exclude(
      !options.time.empty() && !options.period.empty() && !same_name(options.time, options.period),
      "time", "period");
  if (!options.member.empty() && options.period.empty() && options.time.empty()) {
    throw InputError(fmt::format("{0}member needs {0}period", prefix));
  }
  if (!options.link) return;
  const std::string objection = kind_of(options.family).objection_to(*options.link);
  if (!objection.empty()) throw InputError(prefix + "link: " + objection);
}

std::size_t reference_level(const DataOptions& options, const std::string& column,
                            const std::vector<std::string>& levels) {
  const auto named = std::find_if(options.references.rbegin(), options.references.rend(),
                                  [&](const Reference& one) { return one.is_for(column); });
  if (named == options.references.rend()) return 0;
  auto level = std::find(levels.begin(), levels.end(), named->level);
  if (level == levels.end()) {
    level = std::find_if(levels.begin(), levels.end(), [&](const std::string& one) {
      return split(lower_case(one), ',') == split(lower_case(named->level), ',');
    });
  }
  if (level != levels.end()) return level - levels.begin();
  throw InputError(fmt::format("{}reference: column '{}' has no level '{}': it has {}{}",
                               options.csv.option_prefix, excerpt(column), excerpt(named->level),
                               first_few(levels, 12), suggestion(named->level, levels)));
}

std::vector<DataOptionSpec> data_options() {
  const Names date_orders{"dmy", "mdy"};
  return {
      {"formula", Kind::single, "\"Y ~ TERMS\"",
       "The model in R's notation, in place of the response, the covariates and the offset",
       [](DataOptions& data, std::string_view text) {
         if (trim(text).empty()) throw InputError("a formula is needed");
         data.formula = text;
       }},
      column_option("response", &DataOptions::response, "The response"),
      columns_option("subject", &DataOptions::subject,
                     "The subject's label (required); several columns, as in centre,id"),
      column_option("time", &DataOptions::time,
                    "The time or date of the visit; without it, a subject's rows are in order"),
      column_option("period", &DataOptions::period,
                    "In place of the time, where a subject is a cluster with many rows in each"),
      column_option("member", &DataOptions::member,
                    "The member of a cluster, where the same ones are seen in several periods"),
      column_option("offset", &DataOptions::offset,
                    "Added to the linear predictor: a column, or log(COL) for an exposure"),
      column_option("weights", &DataOptions::weights,
                    "Prior weights, which divide a row's variance"),
      column_option("sampling_weights", &DataOptions::sampling_weights,
                    "Inverse probabilities or survey weights, which multiply a row's score"),
      column_option("trials", &DataOptions::trials,
                    "The totals of which a binomial response counts the successes"),
      {"reference", Kind::list, "COL=LEVEL",
       "The level that a factor's others are compared with, or the outcome that counts as 0",
       add_reference},
      {"levels", Kind::list, "COL=A,B",
       "A column's labels in their order: the visits in time, or a factor's reference first",
       [](DataOptions& data, std::string_view text) { data.levels.emplace_back(text); }},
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
