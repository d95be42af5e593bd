#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "outputs/tables/selection.hpp"

namespace geesim {

struct ExportOptions {
  enum class Level { terms, fits };

  Level level = Level::terms;
  std::vector<CellRange> cells;           ///< If empty, all.
  std::optional<std::string> estimators;  ///< "A,B". By default all.
  /// "A,B" or "all". By default those that are measured, and those that a fit selected.
  std::optional<std::string> terms;
};

using TextSink = std::function<void(std::string_view)>;

/// Hands a result's fits to `write` as CSV, piece by piece, in memory that does not grow with the
/// replicates. Throws an InputError before it writes anything if the options name what is not
/// there.
void export_fits(const std::string& path, const ExportOptions& options, const TextSink& write,
                 void (*warn)(const std::string&));

}  // namespace geesim
