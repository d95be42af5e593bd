#include "outputs/file/manifest.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "outputs/file/file_format.hpp"
#include "outputs/file/questions.hpp"
#include "support/text.hpp"
#include "support/version.hpp"

namespace geesim {
namespace {

using Texts = std::vector<std::string>;
using Counts = std::vector<std::uint32_t>;

constexpr std::pair<const char*, std::string EstimatorOutline::*> estimator_columns[] = {
    {"estimators/label", &EstimatorOutline::label},
    {"estimators/identity", &EstimatorOutline::identity},
    {"estimators/method", &EstimatorOutline::method},
    {"estimators/display", &EstimatorOutline::display},
    {"estimators/correlation", &EstimatorOutline::correlation},
    {"estimators/tuning", &EstimatorOutline::tuning}};

std::uint64_t fingerprint_of(const EstimatorOutline& estimator) {
  Fingerprint print;
  for (const auto& [name, member] : estimator_columns) print.add(estimator.*member);
  return print.value();
}

std::string fingerprint_of(const Manifest& manifest) {
  const PrecisionGoal goal = manifest.until.value_or(PrecisionGoal{});
  Fingerprint print;
  print.add(manifest.name).add(manifest.title).add(manifest.study_text);
  print.add(fmt::format("{} {} {} {} {} {} {}", manifest.provenance.numerics_revision,
                        manifest.seed, manifest.replicates, goal.metric, goal.mcse,
                        goal.min_replicates, goal.max_replicates));
  if (!manifest.solution.empty()) print.add(manifest.solution);
  for (const ManifestCell& cell : manifest.cells) {
    print.add(cell.outline.identity).add(join(cell.outline.levels, "\n"));
    if (cell.outline.replicates > 0) print.add(std::to_string(cell.outline.replicates));
    for (const EstimatorOutline& estimator : cell.estimators) {
      print.add(std::to_string(fingerprint_of(estimator)));
    }
  }
  return fmt::format("{:016x}", print.value());
}

void index_series(Manifest& manifest) {
  for (const ManifestCell& cell : manifest.cells) {
    for (const EstimatorOutline& estimator : cell.estimators) {
      manifest.series.insert(series_key(cell.outline, estimator));
    }
  }
}

void write_attributes(hdf5::File& file, const Manifest& manifest) {
  const auto set_count = [&](const char* name, std::uint64_t count) {
    file.set_attribute(name, count);
  };
  file.set_attribute("format", "geesim results");
  set_count("format_version", format_version);
  set_count("numerics_revision", manifest.provenance.numerics_revision);
  file.set_attribute("program_version", manifest.provenance.program_version);
  file.set_attribute("program_commit", manifest.provenance.program_commit);
  file.set_attribute("name", manifest.name);
  file.set_attribute("title", manifest.title);
  set_count("seed", manifest.seed);
  set_count("replicates", manifest.replicates);
  file.set_attribute("published_table", manifest.published ? manifest.published->table : "");
  file.set_attribute("until_metric", manifest.until ? manifest.until->metric : "");
  if (manifest.until) {
    file.set_attribute("until_mcse", manifest.until->mcse);
    set_count("until_min_replicates", manifest.until->min_replicates);
    set_count("until_max_replicates", manifest.until->max_replicates);
  }
  set_count("generation", manifest.generation);
  file.set_attribute("fingerprint", manifest.fingerprint);
}

void read_attributes(const hdf5::File& file, Manifest& manifest) {
  manifest.provenance = {static_cast<int>(file.count_attribute("format_version")),
                         static_cast<int>(file.count_attribute("numerics_revision")),
                         file.text_attribute("program_version"),
                         file.text_attribute("program_commit")};
  manifest.name = file.text_attribute("name");
  manifest.title = file.text_attribute("title");
  manifest.seed = file.count_attribute("seed");
  manifest.replicates = file.count_attribute("replicates");
  if (std::string table = file.text_attribute("published_table"); !table.empty()) {
    manifest.published = {std::move(table)};
  }
  if (std::string metric = file.text_attribute("until_metric"); !metric.empty()) {
    manifest.until = {std::move(metric), file.number_attribute("until_mcse"),
                      file.count_attribute("until_min_replicates"),
                      file.count_attribute("until_max_replicates")};
  }
  manifest.generation = file.count_attribute("generation");
  manifest.fingerprint = file.text_attribute("fingerprint");
}

void write_cells(hdf5::File& file, const Manifest& manifest) {
  Texts levels, identities, descriptions, term_names;
  Counts term_cells;
  std::vector<double> coefficients;
  for (const ManifestCell& entry : manifest.cells) {
    const CellOutline& cell = entry.outline;
    levels.insert(levels.end(), cell.levels.begin(), cell.levels.end());
    identities.push_back(cell.identity);
    descriptions.push_back(join(cell.description, "\n"));
    term_cells.insert(term_cells.end(), cell.terms.size(), identities.size());
    term_names.insert(term_names.end(), cell.terms.begin(), cell.terms.end());
    coefficients.insert(coefficients.end(), cell.coefficients.begin(), cell.coefficients.end());
  }
  file.write("factors", manifest.factors);
  file.write("cells/levels", levels, manifest.factors.size());
  file.write("cells/identity", identities);
  file.write("cells/description", descriptions);
  file.write("terms/cell", term_cells);
  file.write("terms/name", term_names);
  file.write("terms/coefficient", coefficients);
}

void read_cells(const hdf5::File& file, Manifest& manifest) {
  manifest.factors = file.texts("factors");
  const Texts levels = file.texts("cells/levels");
  const Texts identities = file.texts("cells/identity");
  const Texts descriptions = file.texts("cells/description");
  manifest.cells.resize(identities.size());
  for (std::size_t c = 0; c < identities.size(); ++c) {
    CellOutline& cell = manifest.cells[c].outline;
    for (std::size_t f = 0; f < manifest.factors.size(); ++f) {
      cell.levels.push_back(levels.at(c * manifest.factors.size() + f));
    }
    cell.number = c + 1;
    cell.identity = identities[c];
    if (!descriptions.at(c).empty()) cell.description = split(descriptions[c], '\n');
  }
  const Counts term_cells = file.counts("terms/cell");
  const Texts term_names = file.texts("terms/name");
  const std::vector<double> coefficients = file.numbers("terms/coefficient");
  for (std::size_t t = 0; t < term_cells.size(); ++t) {
    CellOutline& cell = manifest.cells.at(term_cells[t] - 1).outline;
    cell.terms.push_back(term_names.at(t));
    cell.coefficients.push_back(coefficients.at(t));
  }
}

EstimatorNumbers write_estimators(hdf5::File& file, const Manifest& manifest) {
  std::vector<const EstimatorOutline*> distinct;
  std::map<std::pair<std::uint64_t, bool>, std::uint32_t> row_of;
  EstimatorNumbers rows;
  Counts series_cells, series_estimators;
  for (const ManifestCell& cell : manifest.cells) {
    rows.emplace_back();
    for (const EstimatorOutline& estimator : cell.estimators) {
      const auto [row, is_new] = row_of.emplace(
          std::pair(fingerprint_of(estimator), estimator.has_correlation), distinct.size() + 1);
      if (is_new) distinct.push_back(&estimator);
      rows.back().push_back(row->second);
      series_cells.push_back(rows.size());
      series_estimators.push_back(row->second);
    }
  }
  for (const auto& [name, member] : estimator_columns) {
    Texts column(distinct.size());
    for (std::size_t e = 0; e < distinct.size(); ++e) column[e] = distinct[e]->*member;
    file.write(name, column);
  }
  Texts selectors;
  Counts stated;
  for (const EstimatorOutline* estimator : distinct) {
    selectors.push_back(estimator->selector);
    stated.push_back(estimator->has_correlation ? 1 : 0);
  }
  file.write("estimators/selector", selectors);
  file.write("estimators/has_correlation", stated);
  file.write("series/cell", series_cells);
  file.write("series/estimator", series_estimators);
  return rows;
}

/// Formats 1 and 2 do not say what selected, or whether a correlation was stated. Both follow from
/// the options, by the rules of the releases that wrote those formats. A method of one's own that
/// has the default correlation may never have stated it.
void infer_older_outline(EstimatorOutline& estimator) {
  const Texts options = split(estimator.identity, ' ');
  const auto has = [&](std::string_view start) {
    return std::ranges::any_of(options, [&](const auto& one) { return one.starts_with(start); });
  };
  const auto is = [&](std::initializer_list<std::string_view> methods) {
    return !has("command=") && std::ranges::count(methods, estimator.method) > 0;
  };
  const bool thresholds = is({"sgee", "rsgee", "ersgee", "rtgee"});
  if (!thresholds && !is({"gee", "oracle", "pgee"})) {
    estimator.has_correlation = estimator.correlation != "exchangeable";
  }
  if (std::ranges::count(options, "lambda=0") > 0) return;
  if (is({"pgee"})) estimator.selector = "scad";
  if (!thresholds) return;
  estimator.selector = has("lambda=") || estimator.tuning == "paper" ? "smooth_threshold"
                       : estimator.tuning == "predict"               ? "cross_validation"
                                                                     : "stepwise";
}

void read_estimators(const hdf5::File& file, Manifest& manifest) {
  std::vector<EstimatorOutline> distinct;
  for (const auto& [name, member] : estimator_columns) {
    const Texts column = file.texts(name);
    distinct.resize(column.size());
    for (std::size_t e = 0; e < column.size(); ++e) distinct[e].*member = column[e];
  }
  if (manifest.provenance.format_version < 3) {
    for (EstimatorOutline& estimator : distinct) infer_older_outline(estimator);
  } else {
    const Texts selectors = file.texts("estimators/selector");
    const Counts stated = file.counts("estimators/has_correlation");
    for (std::size_t e = 0; e < distinct.size(); ++e) {
      distinct[e].selector = selectors.at(e);
      distinct[e].has_correlation = stated.at(e) != 0;
    }
  }
  const Counts cells = file.counts("series/cell");
  const Counts estimators = file.counts("series/estimator");
  for (std::size_t s = 0; s < cells.size(); ++s) {
    manifest.cells.at(cells[s] - 1).estimators.push_back(distinct.at(estimators.at(s) - 1));
  }
}

/// Which terms are reported and which estimators are references, as flags beside their rows.
void write_reporting(hdf5::File& file, const Manifest& manifest) {
  Counts reported, references;
  for (const ManifestCell& cell : manifest.cells) {
    for (const std::string& term : cell.outline.terms) {
      reported.push_back(std::ranges::count(cell.outline.reported, term));
    }
    for (const EstimatorOutline& estimator : cell.estimators) {
      references.push_back(std::ranges::count(cell.outline.references, estimator.label));
    }
  }
  file.write("terms/reported", reported);
  file.write("series/reference", references);
}

void read_reporting(const hdf5::File& file, Manifest& manifest) {
  if (!file.has("terms/reported")) return;
  const Counts reported = file.counts("terms/reported");
  const Counts references = file.counts("series/reference");
  std::size_t term_row = 0;
  std::size_t series_row = 0;
  for (ManifestCell& cell : manifest.cells) {
    for (const std::string& term : cell.outline.terms) {
      if (reported.at(term_row++) != 0) cell.outline.reported.push_back(term);
    }
    for (const EstimatorOutline& estimator : cell.estimators) {
      if (references.at(series_row++) != 0) cell.outline.references.push_back(estimator.label);
    }
  }
}

}  // namespace

bool Manifest::is_unaltered() const { return fingerprint_of(*this) == fingerprint; }

bool Manifest::covers(const Manifest& other) const {
  return same_numbers(other) && std::all_of(other.series.begin(), other.series.end(),
                                            [&](SeriesKey key) { return series.contains(key); });
}

Manifest manifest_of(const Study& study) {
  Manifest manifest{
      .name = study.name,
      .title = study.title,
      .study_text = study.text,
      .seed = study.seed,
      .replicates = study.replicates,
      .until = study.until,
      .published = study.published,
      .factors = study.factors,
      .solution = study.solution,
      .provenance = {format_version, numerics_revision, program_version(), program_commit()}};
  for (const Cell& cell : study.cells) {
    manifest.cells.push_back({.outline = cell.outline});
    for (const StudyEstimator& estimator : cell.estimators) {
      manifest.cells.back().estimators.push_back(estimator.outline);
    }
  }
  manifest.fingerprint = fingerprint_of(manifest);
  index_series(manifest);
  return manifest;
}

EstimatorNumbers write_manifest(hdf5::File& file, const Manifest& manifest) {
  write_attributes(file, manifest);
  file.write_text("study", manifest.study_text);
  write_cells(file, manifest);
  write_reporting(file, manifest);
  write_questions(file, manifest);
  return write_estimators(file, manifest);
}

Manifest read_manifest(const hdf5::File& file) {
  Manifest manifest;
  read_attributes(file, manifest);
  manifest.study_text = file.texts("study").at(0);
  read_cells(file, manifest);
  read_estimators(file, manifest);
  read_reporting(file, manifest);
  read_questions(file, manifest);
  index_series(manifest);
  return manifest;
}

}  // namespace geesim
