#include "outputs/tables/export.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>

#include "estimators/options.hpp"
#include "metrics/truth.hpp"
#include "outputs/store/store.hpp"
#include "outputs/store/summaries.hpp"
#include "support/csv_writer.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr const char* leading_columns = "cell,replicate,estimator,status,";
constexpr const char* term_columns = "term,truth,estimate,se,df,lower,upper,selected";
constexpr const char* fit_columns =
    "model_size,true_positives,false_positives,false_negatives,true_support,squared_error,mspe,"
    "lambda,constant,iterations,seconds,message";

/// A factor such as `df` would share its name with a column, and so gains a prefix.
std::string export_header(const std::vector<std::string>& factors, ExportOptions::Level level) {
  const std::string own = std::string(leading_columns) +
                          (level == ExportOptions::Level::terms ? term_columns : fit_columns);
  // At both levels alike, so that the two tables join.
  std::vector<std::string> taken =
      split(fmt::format("{}{},{}", leading_columns, term_columns, fit_columns), ',');
  std::string header;
  for (std::string name : factors) {
    while (std::ranges::count(taken, name) > 0) name.insert(0, "factor_");
    header += csv_text(taken.emplace_back(name)) + ',';
  }
  return header + own + '\n';
}

/// Writes the rows of one estimator in one cell.
class SeriesRows {
 public:
  /// `listed` are the terms that every fit has a row for.
  SeriesRows(const CellOutline& cell, std::size_t number, const EstimatorOutline& estimator,
             std::vector<std::size_t> listed, std::string& text)
      : cell_(cell),
        truth_(cell),
        label_(csv_text(estimator.label)),
        listed_(std::move(listed)),
        text_(text) {
    for (const std::string& level : cell.levels) levels_ += csv_text(level) + ',';
    levels_ += std::to_string(number);
  }

  void add_terms(const Record& record, bool with_selected) {
    const bool converged = record.fit.status == FitStatus::converged;
    terms_ = listed_;
    if (converged && with_selected) {
      for (const Coefficient& fitted : record.fit.coefficients) {
        if (fitted.estimate != 0) terms_.push_back(fitted.term);
      }
      std::ranges::sort(terms_);
      terms_.erase(std::unique(terms_.begin(), terms_.end()), terms_.end());
    }
    for (const std::size_t term : terms_) {
      begin_row(record);
      text_ += ',' + csv_text(cell_.terms.at(term));
      add_numbers({cell_.coefficients[term]});
      if (!converged) {
        text_ += ",,,,,,\n";
        continue;
      }
      const Coefficient fitted = coefficient_of(record.fit, term);
      const TermFit fit(fitted, cell_.coefficients[term]);
      add_numbers({fit.estimate, fit.se, std::isnan(fit.se) ? not_available : fitted.df,
                   fit.estimate - fit.reach, fit.estimate + fit.reach});
      text_ += fit.selected() ? ",1\n" : ",0\n";
    }
  }

  void add_fit(const Record& record) {
    const Outcome outcome = truth_.score(record);
    begin_row(record);
    text_ += outcome.converged
                 ? fmt::format(",{},{},{},{}", outcome.selections(), outcome.right_selections,
                               outcome.wrong_selections, outcome.wrong_zeros)
                 : ",,,,";
    text_ += outcome.true_support() ? ",1" : ",0";
    add_numbers({outcome.squared_error, outcome.mspe, record.fit.lambda, record.fit.constant,
                 static_cast<double>(record.fit.iterations), record.seconds});
    text_ += ',' + csv_text(record.fit.message) + '\n';
  }

 private:
  void begin_row(const Record& record) {
    fmt::format_to(std::back_inserter(text_), "{},{},{},{}", levels_, record.replicate, label_,
                   name_of(record.fit.status));
  }

  /// R and pandas both read "Inf".
  void add_numbers(std::initializer_list<double> values) {
    for (const double value : values) {
      text_ += ',';
      text_ += std::isinf(value) ? (value > 0 ? "Inf" : "-Inf") : csv_number(value);
    }
  }

  const CellOutline& cell_;
  Truth truth_;
  std::string levels_;
  std::string label_;
  std::vector<std::size_t> listed_;
  std::vector<std::size_t> terms_;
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

  [[nodiscard]] std::vector<std::size_t> listed_in(const CellOutline& cell) const {
    if (terms.empty()) return measured_terms(cell);
    std::vector<std::size_t> listed;
    for (std::size_t j = 0; j < cell.terms.size(); ++j) {
      if (terms.contains(cell.terms[j])) listed.push_back(j);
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

  std::string text = export_header(manifest.factors, options.level);
  std::size_t planned = 0;
  std::size_t stored = 0;
  for (const std::size_t c : choice.cells) {
    const ManifestCell& cell = manifest.cells[c];
    const std::size_t last = stage_of(manifest, cell, *store.records()).replicates;
    for (const EstimatorOutline& estimator : cell.estimators) {
      if (!choice.labels.contains(estimator.label)) continue;
      SeriesRows rows(cell.outline, c + 1, estimator, choice.listed_in(cell.outline), text);
      const auto add = [&](const Record& record) {
        ++stored;
        if (options.level == ExportOptions::Level::fits) {
          rows.add_fit(record);
        } else {
          rows.add_terms(record, !options.terms);
        }
        if (text.size() < piece) return;
        write(text);
        text.clear();
      };
      store.records()->visit(series_key(cell.outline, estimator), add, last);
      planned += last;
    }
  }
  write(text);
  if (stored < planned) {
    warn(fmt::format("{}: This run is partial: {} of {} fits are stored.", path, stored, planned));
  }
}

}  // namespace geesim
