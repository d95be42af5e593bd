#include "metrics/record_columns.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "estimators/options.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr std::string_view extra_prefix = "extra_";

template <typename Number>
OptionValue as_number(Number number) {
  return static_cast<double>(number);
}

OptionValue if_converged(const RecordRow& row, unsigned count) {
  return row.outcome.converged ? count : not_available;
}

template <auto Member>
OptionValue of_term_fit(const RecordRow& row) {
  return row.fitted ? as_number(std::invoke(Member, *row.fitted)) : not_available;
}

double degrees_of_test(const TermFit& fit) {
  return std::isnan(fit.se) && std::isnan(fit.joint_p_value) ? not_available : fit.df;
}
double lower_limit(const TermFit& fit) { return fit.estimate - fit.reach; }
double upper_limit(const TermFit& fit) { return fit.estimate + fit.reach; }

OptionValue safeguards_in(const RecordRow& row) {
  if (!row.record.knows_safeguards) return not_available;
  return join(row.record.fit.safeguards, " ");
}

}  // namespace

std::span<const RecordColumn> record_columns() {
  using enum RecordColumn::Level;
  using R = const RecordRow&;
  using V = OptionValue;
  static const RecordColumn all[] = {
      {"cell", both, [](R r) { return as_number(r.cell.number); }},
      {"replicate", both, [](R r) { return as_number(r.record.replicate); }},
      {"estimator", both, [](R r) -> V { return r.estimator.label; }, true},
      {"status", both, [](R r) -> V { return name_of(r.record.fit.status); }, true},

      {"term", terms, [](R r) -> V { return r.estimand->name; }, true},
      {"truth", terms, [](R r) -> V { return r.estimand->truth; }},
      {"estimate", terms, of_term_fit<&TermFit::estimate>},
      {"se", terms, of_term_fit<&TermFit::se>},
      {"df", terms, of_term_fit<degrees_of_test>},
      {"lower", terms, of_term_fit<lower_limit>},
      {"upper", terms, of_term_fit<upper_limit>},
      {"selected", terms, of_term_fit<&TermFit::selected>},
      {"p_value", terms, of_term_fit<&TermFit::p_value>},
      {"rejected", terms, of_term_fit<&TermFit::rejects>},

      {"model_size", fits, [](R r) { return if_converged(r, r.outcome.selections()); }},
      {"true_positives", fits, [](R r) { return if_converged(r, r.outcome.right_selections); }},
      {"false_positives", fits, [](R r) { return if_converged(r, r.outcome.wrong_selections); }},
      {"false_negatives", fits, [](R r) { return if_converged(r, r.outcome.wrong_zeros); }},
      {"true_support", fits, [](R r) { return as_number(r.outcome.true_support()); }},
      {"squared_error", fits, [](R r) -> V { return r.outcome.squared_error; }},
      {"mspe", fits, [](R r) -> V { return r.outcome.mspe; }},
      {"lambda", fits, [](R r) -> V { return r.record.fit.lambda; }},
      {"constant", fits, [](R r) -> V { return r.record.fit.constant; }},
      {"iterations", fits, [](R r) { return as_number(r.record.fit.iterations); }},
      {"seconds", fits, [](R r) -> V { return r.record.seconds; }},
      {"message", fits, [](R r) -> V { return r.record.fit.message; }, true},
      {"safeguards", fits, safeguards_in, true}};
  return all;
}

ColumnNames::ColumnNames(std::span<const std::string> factors) {
  for (std::string name : factors) {
    while (is_taken(name)) name.insert(0, "factor_");
    factors_.push_back(std::move(name));
  }
}

bool ColumnNames::is_taken(std::string_view name) const {
  return std::ranges::count(record_columns(), name, &RecordColumn::name) > 0 ||
         std::ranges::count(factors_, name) > 0;
}

// A name that looks prefixed gains the prefix too, so that no two extras share a column.
std::string ColumnNames::of_extra(const std::string& extra) const {
  const bool clashes = is_taken(extra) || extra_behind(extra) != extra;
  return clashes ? std::string(extra_prefix) + extra : extra;
}

std::string ColumnNames::extra_behind(const std::string& column) const {
  if (!column.starts_with(extra_prefix)) return column;
  const std::string rest = column.substr(extra_prefix.size());
  return of_extra(rest) == rest ? column : rest;
}

}  // namespace geesim
