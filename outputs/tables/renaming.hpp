#pragma once

#include <map>
#include <string>
#include <string_view>

#include "outputs/results.hpp"

namespace geesim {

/// The names that a table is to print in place of the study's.
class Renaming {
 public:
  /// Reads "A=B,C=D". A may be an estimator, a term, a test, a factor, a level, a metric, a working
  /// correlation or a heading, and may hold commas and equals signs itself. Throws an InputError.
  void add(std::string_view list, const Results& results);

  /// The new name, or the same if it has none.
  [[nodiscard]] std::string operator()(const std::string& name) const;
  [[nodiscard]] bool renames(const std::string& name) const { return names_.contains(name); }
  [[nodiscard]] std::string of_metric(const Metric& metric) const;
  [[nodiscard]] const std::map<std::string, std::string>& names() const { return names_; }

  /// The results with their estimators, terms, tests, factors and levels renamed, for printing.
  /// Throws an InputError if two of one kind could no longer be told apart.
  [[nodiscard]] Results applied_to(const Results& results) const;

 private:
  [[nodiscard]] EstimatorOutline of_estimator(EstimatorOutline estimator) const;

  std::map<std::string, std::string> names_;
};

}  // namespace geesim
