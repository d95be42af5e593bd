#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "metrics/record_columns.hpp"
#include "support/expression.hpp"

namespace geesim {

/// An expression in the columns of `export`. A name that is no column and no factor is an extra's.
class RowExpression {
 public:
  /// What a name stands for: one of the three.
  struct Source {
    const RecordColumn* column = nullptr;
    std::optional<std::size_t> factor;
    std::string extra;
    bool may_be_word = false;  ///< Whether the expression makes sense if it holds one.
  };

  /// Throws an InputError.
  RowExpression(std::string_view text, const std::vector<std::string>& factors);

  [[nodiscard]] const std::vector<Source>& sources() const { return sources_; }
  [[nodiscard]] bool is_logical() const { return expression_.is_logical(); }

  /// Not available where it rests on what the row lacks, or on arithmetic with a word.
  [[nodiscard]] double operator()(const RecordRow& row) const;

 private:
  Variables variables();
  void find_words(std::string_view text);

  ColumnNames columns_;
  std::vector<std::string> names_;
  std::vector<Source> sources_;
  Expression expression_;
};

}  // namespace geesim
