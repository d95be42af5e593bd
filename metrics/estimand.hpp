#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "metrics/interval.hpp"
#include "metrics/record.hpp"

namespace geesim {

/// What the metrics of a term are about: one of a cell's terms, or one of its tests. It points into
/// the cell's outline.
struct Estimand {
  Estimand(const CellOutline& cell, std::size_t position);
  explicit Estimand(const StudyTest& asked);

  std::string name;
  double truth;
  double level = nominal_size;
  Side side = Side::two_sided;
  std::size_t term = 0;             ///< If it is no test.
  const StudyTest* test = nullptr;  ///< Null for a term.

  [[nodiscard]] bool is_test() const { return test != nullptr; }
  [[nodiscard]] bool is_joint() const { return test != nullptr && test->joint; }
  /// Whether its null hypothesis holds, so that a rejection is a type I error.
  [[nodiscard]] bool is_null() const;

  /// What a converged fit made of it: the numbers of Fit::for_inference(), and the selection of
  /// Fit::coefficients.
  [[nodiscard]] TermFit in(const Record& record) const;
};

/// The measured terms, then the tests.
std::vector<Estimand> estimands(const CellOutline& cell);

/// Any term or test of the cell.
std::optional<Estimand> find_estimand(const CellOutline& cell, std::string_view name);

/// All terms, then the tests.
std::vector<std::string> estimand_names(const CellOutline& cell);

/// Whether the fit was made before the cell had some test that it would have answered.
bool lacks_an_answer(const CellOutline& cell, const Record& record);

}  // namespace geesim
