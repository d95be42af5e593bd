#include "core/inputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include "families/family.hpp"
#include "support/encoding.hpp"

namespace geesim::core {
namespace {

void check_length(std::string_view name, std::size_t length, std::size_t wanted) {
  if (length == wanted) return;
  throw InputError(fmt::format("{} has {} values, and must have {}", name, length, wanted));
}

/// Refuses the first row of which `is_sound` is false. `rule` follows its value in the message.
template <typename Value, typename Test>
void check_rows(std::string_view name, const std::vector<Value>& values, std::string_view rule,
                Test is_sound) {
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (is_sound(values[row], row)) continue;
    throw InputError(fmt::format("{}, row {}: {} {}", name, row + 1, values[row], rule));
  }
}

void check_variate(const Variate& column, std::size_t rows) {
  const std::string name = fmt::format("column '{}'", excerpt(column.name));
  check_length(name, column.values.size(), rows);
  if (column.levels.empty()) return;
  const auto levels = static_cast<double>(column.levels.size());
  check_rows(name, column.values, "is not the position of a level", [&](double at, std::size_t) {
    return std::isnan(at) || (at >= 0 && at < levels && at == std::floor(at));
  });
}

void check_columns(const std::vector<Term>& terms, std::span<const double> values, std::size_t rows,
                   std::span<const std::size_t> row_numbers) {
  if (terms.empty()) throw InputError("the model has no intercept and no covariate");
  check_length("the design", values.size(), rows * terms.size());
  std::set<std::string_view> seen;
  for (std::size_t j = 0; j < terms.size(); ++j) {
    const Term& term = terms[j];
    if (!seen.insert(term.name).second) {
      throw InputError(fmt::format("two terms are named '{}'; rename one", excerpt(term.name)));
    }
    for (std::size_t row = 0; row < rows; ++row) {
      const double value = values[j * rows + row];
      if (term.intercept ? value == 1 : std::isfinite(value)) continue;
      throw InputError(fmt::format("term '{}' is {} in row {}, and must be {}", excerpt(term.name),
                                   value, row_numbers.empty() ? row + 1 : row_numbers[row],
                                   term.intercept ? "1" : "finite"));
    }
  }
}

void check_response(const Panel& panel) {
  const FamilyKind& family = kind_of(panel.family);
  if (panel.link && !family.objection_to(*panel.link).empty()) {
    throw InputError("link: " + family.objection_to(*panel.link));
  }
  if (!panel.trials.empty() && family.outcomes != Outcomes::binary) {
    throw InputError("totals need the binomial family");
  }
  const std::string rule = fmt::format("is no {} response", family.name);
  check_rows("the response", panel.response, rule, [&](double y, std::size_t) {
    if (!panel.trials.empty()) return y >= 0 && y <= 1;
    return std::isfinite(y) && family.objection_to(y).empty();
  });
}

void check_order(const Panel& panel) {
  const auto begins_subject = [&](std::size_t row) {
    return std::binary_search(panel.first_row.begin(), panel.first_row.end(), row);
  };
  check_rows("the time", panel.time, "must be finite, and above the subject's time before it",
             [&](double time, std::size_t row) {
               return std::isfinite(time) &&
                      (row == 0 || time > panel.time[row - 1] || begins_subject(row));
             });
  check_rows("the period", panel.period, "must be at least 0, and must not fall within a subject",
             [&](int period, std::size_t row) {
               return period >= 0 && (begins_subject(row) || period >= panel.period[row - 1]);
             });
  if (!panel.member.empty()) check_length("the period", panel.period.size(), panel.rows());
  check_rows("the member", panel.member, "must be at least 0, and must rise within a period",
             [&](int member, std::size_t row) {
               return member >= 0 &&
                      (begins_subject(row) || panel.period[row] > panel.period[row - 1] ||
                       member > panel.member[row - 1]);
             });
}

}  // namespace

std::size_t check_frame(const Frame& frame) {
  const std::size_t rows = frame.columns.empty() ? 0 : frame.columns[0].values.size();
  if (rows == 0) throw InputError("the data have no rows");
  for (const Variate& column : frame.columns) check_variate(column, rows);
  const std::vector<std::size_t>& numbers = frame.row_numbers;
  if (!numbers.empty()) check_length("row_numbers", numbers.size(), rows);
  check_rows("row_numbers", numbers, "does not rise", [&](std::size_t number, std::size_t row) {
    return row == 0 || number > numbers[row - 1];
  });
  return rows;
}

void check_design(const Design& design, const Frame& frame) {
  check_columns(design.terms, design.values, frame.columns[0].values.size(), frame.row_numbers);
}

void check_shape(const Panel& panel) {
  const std::vector<std::size_t>& first = panel.first_row;
  if (first.size() < 3 || first[0] != 0 ||
      std::adjacent_find(first.begin(), first.end(), std::greater_equal()) != first.end()) {
    throw InputError("first_row must rise from 0, and give at least two subjects");
  }
  if (panel.terms.empty()) throw InputError("the model has no intercept and no covariate");
  check_length("the time", panel.time.size(), panel.rows());
  check_length("the response", panel.response.size(), panel.rows());
  check_length("the design", panel.design.size(), panel.rows() * panel.terms.size());
  const std::pair<const char*, std::size_t> optional[] = {
      {"the offset", panel.offset.size()}, {"the weight", panel.weight.size()},
      {"trials", panel.trials.size()},     {"the sampling weight", panel.sampling_weight.size()},
      {"the period", panel.period.size()}, {"the member", panel.member.size()}};
  for (const auto& [name, length] : optional) {
    if (length > 0) check_length(name, length, panel.rows());
  }
  for (const Variate& column : panel.frame) check_variate(column, panel.rows());
}

void check_panel(const Panel& panel) {
  check_shape(panel);
  check_columns(panel.terms, panel.design, panel.rows(), {});
  check_response(panel);
  check_order(panel);
  check_rows("the offset", panel.offset, "is not finite",
             [](double offset, std::size_t) { return std::isfinite(offset); });
  const auto is_positive = [](double size, std::size_t) { return size > 0 && std::isfinite(size); };
  check_rows("the weight", panel.weight, "must be finite and above 0", is_positive);
  check_rows("trials", panel.trials, "must be finite and above 0", is_positive);
  check_rows("the sampling weight", panel.sampling_weight, "must be finite and above 0",
             is_positive);
}

}  // namespace geesim::core
