#include "outputs/tables/export.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "metrics/record_columns.hpp"
#include "metrics/truth.hpp"
#include "outputs/store/store.hpp"
#include "outputs/store/summaries.hpp"
#include "support/csv_writer.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// R and pandas both read "Inf".
void append_cell(const OptionValue& value, std::string& text) {
  text += ',';
  if (const double* number = std::get_if<double>(&value)) {
    text += std::isinf(*number) ? (*number > 0 ? "Inf" : "-Inf") : csv_number(*number);
  } else {
    text += csv_text(std::get<std::string>(value));
  }
}

/// The columns of an export, after the factors.
struct ExportLayout {
  explicit ExportLayout(ExportOptions::Level level) {
    const auto other = level == ExportOptions::Level::terms ? RecordColumn::Level::fits
                                                            : RecordColumn::Level::terms;
    for (const RecordColumn& column : record_columns()) {
      if (column.level != other) columns.push_back(&column);
    }
  }

  [[nodiscard]] std::string header(const std::vector<std::string>& factors) const {
    const ColumnNames names(factors);
    std::vector<std::string> cells = names.factors();
    for (const RecordColumn* column : columns) cells.emplace_back(column->name);
    for (const std::string& extra : extras) cells.push_back(names.of_extra(extra));
    for (std::string& cell : cells) cell = csv_text(cell);
    return csv_line(cells);
  }

  std::vector<const RecordColumn*> columns;
  std::set<std::string> extras;
};

/// Writes the rows of one estimator in one cell.
class SeriesRows {
 public:
  /// `listed` are the terms, in rising order, and the tests that every fit has a row for.
  SeriesRows(const CellOutline& cell, const EstimatorOutline& estimator, const ExportLayout& layout,
             std::vector<Estimand> listed, std::string& text)
      : cell_(cell),
        estimator_(estimator),
        layout_(layout),
        truth_(cell),
        listed_(std::move(listed)),
        text_(text) {
    for (const std::string& level : cell.levels) levels_ += ',' + csv_text(level);
  }

  /// With `whole_model`, the terms that the fit selected or took as controls have a row too.
  void add_terms(const Record& record, bool whole_model) {
    RecordRow row{cell_, estimator_, record, truth_.score(record)};
    const auto add = [&](const Estimand& estimand) {
      row.turn_to(estimand);
      add_row(row);
    };
    auto next = listed_.begin();
    for (const Coefficient& fitted : record.fit.coefficients) {
      if (!whole_model || !row.outcome.converged) break;
      if (!fitted.selected && fitted.estimate == 0) continue;
      const auto term_is_next = [&] { return next != listed_.end() && !next->is_test(); };
      while (term_is_next() && next->term < fitted.term) add(*next++);
      if (!term_is_next() || next->term != fitted.term) add({cell_, fitted.term});
    }
    std::for_each(next, listed_.end(), add);
  }

  void add_fit(const Record& record) { add_row({cell_, estimator_, record, truth_.score(record)}); }

 private:
  void add_row(const RecordRow& row) {
    line_ = levels_;
    for (const RecordColumn* column : layout_.columns) append_cell(column->value(row), line_);
    for (const std::string& name : layout_.extras) {
      const auto extra = row.record.fit.extras.find(name);
      append_cell(extra != row.record.fit.extras.end() ? extra->second : not_available, line_);
    }
    text_.append(line_, 1) += '\n';
  }

  const CellOutline& cell_;
  const EstimatorOutline& estimator_;
  const ExportLayout& layout_;
  Truth truth_;
  std::vector<Estimand> listed_;
  std::string levels_;
  std::string line_;  ///< With a comma before each cell.
  std::string& text_;
};

/// What the options choose of a study.
struct ExportChoice {
  ExportChoice(const Manifest& manifest, const ExportOptions& options) {
    const std::vector<CellRange> all{{1, manifest.cells.size()}};
    cells =
        cells_in(options.cells.empty() ? all : options.cells, manifest.cells.size(), manifest.name);
    std::vector<const CellOutline*> outlines;
    std::vector<EstimatorOutline> estimators;
    for (const std::size_t c : cells) {
      outlines.push_back(&manifest.cells[c].outline);
      for (const EstimatorOutline& estimator : manifest.cells[c].estimators) {
        if (labels.insert(estimator.label).second) estimators.push_back(estimator);
      }
    }
    if (options.estimators) {
      const auto named = estimators_named(*options.estimators, "--estimators", estimators);
      labels = {named.begin(), named.end()};
    }
    if (options.terms) {
      const auto named = terms_named(*options.terms, "--terms", outlines);
      terms = {named.begin(), named.end()};
    }
  }

  [[nodiscard]] std::vector<Estimand> listed_in(const CellOutline& cell) const {
    if (terms.empty()) return estimands(cell);
    std::vector<Estimand> listed;
    for (std::size_t j = 0; j < cell.terms.size(); ++j) {
      if (terms.contains(cell.terms[j])) listed.emplace_back(cell, j);
    }
    for (const StudyTest& test : cell.tests) {
      if (terms.contains(test.name)) listed.emplace_back(test);
    }
    return listed;
  }

  std::vector<std::size_t> cells;
  std::set<std::string> labels;
  std::set<std::string> terms;
};

}  // namespace

void export_fits(const std::string& path, const ExportOptions& options, const TextSink& write,
                 void (*warn)(const std::string&)) {
  constexpr std::size_t piece = 1 << 16;
  Store store(path);
  store.refresh();
  const Manifest& manifest = store.required_manifest();
  const ExportChoice choice(manifest, options);
  for (const std::string& warning : store.warnings()) warn(warning);

  const auto for_each_series = [&](const auto& action) {
    for (const std::size_t c : choice.cells) {
      const ManifestCell& cell = manifest.cells[c];
      const std::size_t last = stage_of(manifest, cell, *store.records()).replicates;
      for (const EstimatorOutline& estimator : cell.estimators) {
        if (choice.labels.contains(estimator.label)) action(cell.outline, estimator, last);
      }
    }
  };
  const bool of_fits = options.level == ExportOptions::Level::fits;
  ExportLayout layout(options.level);
  const auto note_extras = [&](const Record& record) {
    for (const auto& [name, value] : record.fit.extras) layout.extras.insert(name);
  };
  if (of_fits) {
    for_each_series([&](const auto& cell, const auto& estimator, std::size_t last) {
      store.records()->visit(series_key(cell, estimator), note_extras, last);
    });
  }

  std::string text = layout.header(manifest.factors);
  std::size_t planned = 0;
  std::size_t stored = 0;
  for_each_series([&](const auto& cell, const auto& estimator, std::size_t last) {
    SeriesRows rows(cell, estimator, layout, choice.listed_in(cell), text);
    const auto add = [&](const Record& record) {
      ++stored;
      of_fits ? rows.add_fit(record) : rows.add_terms(record, !options.terms);
      if (text.size() < piece) return;
      write(text);
      text.clear();
    };
    store.records()->visit(series_key(cell, estimator), add, last);
    planned += last;
  });
  write(text);
  if (stored < planned) {
    warn(fmt::format("{}: This run is partial: {} of {} fits are stored.", path, stored, planned));
  }
}

}  // namespace geesim
