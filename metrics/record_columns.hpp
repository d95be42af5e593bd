#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "metrics/estimand.hpp"
#include "metrics/metrics.hpp"

// A record as rows of named columns: what `export` prints, and a study's own metrics may use.

namespace geesim {

/// One fit, or what it made of one term or test.
struct RecordRow {
  const CellOutline& cell;
  const EstimatorOutline& estimator;
  const Record& record;
  Outcome outcome;
  const Estimand* estimand = nullptr;
  std::optional<TermFit> fitted;  ///< Of the estimand, if the fit converged.

  void turn_to(const Estimand& next) {
    estimand = &next;
    if (outcome.converged) fitted = next.in(record);
  }
};

struct RecordColumn {
  enum class Level { both, terms, fits };

  std::string_view name;
  Level level;
  /// A number or a word. What is not available is NaN, in a column of words too.
  OptionValue (*value)(const RecordRow&);
  bool holds_words = false;
};

/// In the order of `export`, where the factors come before them and the extras after.
std::span<const RecordColumn> record_columns();

/// Gives factors and extras the names of their columns. A name that is taken gains a prefix.
class ColumnNames {
 public:
  explicit ColumnNames(std::span<const std::string> factors);

  [[nodiscard]] const std::vector<std::string>& factors() const { return factors_; }
  [[nodiscard]] std::string of_extra(const std::string& extra) const;
  /// The extra that a name stands for, if it is no other column's.
  [[nodiscard]] std::string extra_behind(const std::string& column) const;

 private:
  [[nodiscard]] bool is_taken(std::string_view name) const;

  std::vector<std::string> factors_;
};

}  // namespace geesim
