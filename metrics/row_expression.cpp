#include "metrics/row_expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "estimators/options.hpp"
#include "geesim/error.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr std::size_t most_names = 32;
constexpr std::size_t most_of_unknown_kind = 10;

/// Words are compared by a hash, since nobody knows beforehand which ones the fits will bring. As
/// in R, the word "1" equals the number 1.
double code_of(std::string_view word) {
  if (word == "TRUE" || word == "FALSE") return word == "TRUE" ? 1 : 0;
  constexpr int spare_bits = 11;  // A double holds the other 53 exactly.
  return parse_number(word).value_or(
      static_cast<double>(std::hash<std::string_view>()(word) >> spare_bits));
}

std::vector<std::string> status_names() {
  std::vector<std::string> names;
  for (int status = 0; status <= static_cast<int>(FitStatus::timed_out); ++status) {
    names.push_back(name_of(static_cast<FitStatus>(status)));
  }
  return names;
}

RowExpression::Source source_named(const std::string& name, const ColumnNames& columns) {
  const auto column = std::ranges::find(record_columns(), name, &RecordColumn::name);
  if (column != record_columns().end()) return {.column = &*column};
  const auto factor = std::ranges::find(columns.factors(), name);
  if (factor != columns.factors().end()) return {.factor = factor - columns.factors().begin()};
  return {.extra = columns.extra_behind(name)};
}

OptionValue value_in(const RecordRow& row, const RowExpression::Source& source) {
  if (source.column != nullptr) return source.column->value(row);
  if (source.factor) return row.cell.levels.at(*source.factor);
  const auto extra = row.record.fit.extras.find(source.extra);
  return extra != row.record.fit.extras.end() ? extra->second : not_available;
}

}  // namespace

RowExpression::RowExpression(std::string_view text, const std::vector<std::string>& factors)
    : columns_(factors), expression_(text, variables()) {
  find_words(text);
}

Variables RowExpression::variables() {
  Variables known;
  known.column = [this](std::string_view written) -> std::optional<std::size_t> {
    const bool is_quoted = written.starts_with('`');
    if (written == "pi" || written == "NA" || written == "Inf") return std::nullopt;
    const std::string name(is_quoted ? written.substr(1, written.size() - 2) : written);
    const std::size_t position = std::ranges::find(names_, name) - names_.begin();
    if (position < names_.size()) return position;
    if (position == most_names)
      throw InputError(fmt::format("may use {} names at most", most_names));
    names_.push_back(name);
    sources_.push_back(source_named(name, columns_));
    return position;
  };
  known.level = [this](std::size_t column, std::string_view word) {
    if (names_[column] == "status") level_position("status", status_names(), word);
    return code_of(word);
  };
  return known;
}

// Whether a factor or an extra holds numbers or words shows only in the rows. So the text is read
// under each assumption, and a word is admitted where some reading takes one.
void RowExpression::find_words(std::string_view text) {
  std::vector<std::size_t> unknown;
  std::vector<bool> is_word(sources_.size());
  for (std::size_t k = 0; k < sources_.size(); ++k) {
    if (sources_[k].column == nullptr) unknown.push_back(k);
    is_word[k] = sources_[k].column != nullptr && sources_[k].column->holds_words;
  }
  if (unknown.size() > most_of_unknown_kind) {
    throw InputError(fmt::format("may use {} factors and extras at most", most_of_unknown_kind));
  }
  Variables strict = variables();
  strict.is_text = [&](std::size_t column) -> bool { return is_word[column]; };
  std::string objection;
  bool readable = false;
  for (std::size_t choice = 0; choice < std::size_t{1} << unknown.size(); ++choice) {
    for (std::size_t u = 0; u < unknown.size(); ++u)
      is_word[unknown[u]] = ((choice >> u) & 1U) != 0;
    try {
      const Expression reading(text, strict);
    } catch (const InputError& error) {
      if (objection.empty()) objection = error.what();
      continue;
    }
    readable = true;
    for (std::size_t k = 0; k < sources_.size(); ++k) sources_[k].may_be_word |= is_word[k];
  }
  if (!readable) throw InputError(objection);

  // The reader compares a word with constants alone, but our codes hold across columns too.
  const std::string canonical = expression_.canonical();
  for (const std::size_t i : unknown) {
    for (const std::size_t j : unknown) {
      for (const char* relation : {"==", "!="}) {
        if (canonical.find(fmt::format("(x{} {} x{})", i + 1, relation, j + 1)) ==
            std::string::npos)
          continue;
        sources_[i].may_be_word = sources_[j].may_be_word = true;
      }
    }
  }
}

double RowExpression::operator()(const RecordRow& row) const {
  std::array<double, most_names> values{};
  for (std::size_t k = 0; k < sources_.size(); ++k) {
    const OptionValue value = value_in(row, sources_[k]);
    if (const auto* word = std::get_if<std::string>(&value)) {
      values[k] =
          sources_[k].may_be_word ? code_of(*word) : parse_number(*word).value_or(not_available);
    } else {
      values[k] = std::get<double>(value);
    }
  }
  return expression_(values);
}

}  // namespace geesim
