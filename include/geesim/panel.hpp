#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace geesim {

/// The law of the response, and the function of its mean that is linear in the terms.
enum class Family { gaussian, poisson, binomial, gamma };
enum class Link { identity, log, logit, probit, cloglog, inverse };

/// One column of the design matrix.
struct Term {
  std::string name;
  bool intercept = false;  ///< A column of ones, named "intercept". It is never dropped.
  /// The formula's term that it belongs to, such as "arm:time", whose columns are selected
  /// together. Empty for a column that stands alone.
  std::string group;
  /// That term's variables, sorted. A group stays while one that has all of them and more does.
  std::vector<std::string> variables;
};

/// A variable as it was recorded or drawn, before a formula made terms of it.
struct Variate {
  std::string name;
  std::vector<double> values;       ///< For each row. A factor's are positions in `levels`.
  std::vector<std::string> levels;  ///< Empty for a number.
};

/// Longitudinal data. A subject's rows are adjacent and in strictly rising time, every subject has
/// a row, and every value is finite.
struct Panel {
  Family family = Family::gaussian;
  std::vector<Term> terms;
  std::vector<std::size_t> first_row{0};  ///< Subject i has rows [first_row[i], first_row[i + 1]).
  std::vector<double> time;
  std::vector<double> response;
  std::vector<double> offset;  ///< Added to the linear predictor. Empty if there is none.
  std::vector<double> design;  ///< rows() × terms.size(), column after column.
  std::optional<Link> link;    ///< If unset, the family's usual one: identity, log or logit.
  std::vector<double>
      weight;  ///< Prior weights above 0, which divide a row's variance. Empty for ones.
  /// Binomial totals; the response is then the share of successes. Empty for ones.
  std::vector<double> trials;
  /// Inverse probabilities above 0, which multiply a row's score. Empty for ones.
  std::vector<double> sampling_weight;
  /// Where a subject is a cluster that is seen in periods: each row's period and, if the same
  /// members are followed, its member, both from 0. Rows rise by period and then by member, and
  /// `time` only counts them. Otherwise both are empty.
  std::vector<int> period;
  std::vector<int> member;
  /// Every covariate by name, those outside the terms too. Empty unless an estimator needs them.
  std::vector<Variate> frame;

  [[nodiscard]] std::size_t subjects() const { return first_row.size() - 1; }
  [[nodiscard]] std::size_t rows() const { return first_row.back(); }

  [[nodiscard]] std::span<const double> column(std::size_t term) const {
    return {design.data() + term * rows(), rows()};
  }
  [[nodiscard]] std::span<double> column(std::size_t term) {
    return {design.data() + term * rows(), rows()};
  }
};

}  // namespace geesim
