#include "outputs/file/questions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "metrics/own_metrics.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// The datasets of tests/ and weights/.
struct TestColumns {
  std::vector<std::uint32_t> cell, joint, weight_test, weight_term;
  std::vector<std::string> name, text, side, key;
  std::vector<double> level, constant, truth, weight;

  template <typename Visit>
  void for_each(Visit visit) {
    visit("tests/cell", cell);
    visit("tests/name", name);
    visit("tests/text", text);
    visit("tests/joint", joint);
    visit("tests/level", level);
    visit("tests/side", side);
    visit("tests/constant", constant);
    visit("tests/truth", truth);
    visit("tests/key", key);
    visit("weights/test", weight_test);
    visit("weights/term", weight_term);
    visit("weights/value", weight);
  }
};

void write_tests(hdf5::File& file, const Manifest& manifest) {
  TestColumns columns;
  for (std::size_t c = 0; c < manifest.cells.size(); ++c) {
    for (const StudyTest& test : manifest.cells[c].outline.tests) {
      columns.cell.push_back(c + 1);
      columns.name.push_back(test.name);
      columns.text.push_back(test.text);
      columns.joint.push_back(test.joint ? 1 : 0);
      columns.level.push_back(test.level);
      columns.side.push_back(side_names()[static_cast<std::size_t>(test.side)]);
      columns.constant.push_back(test.constant);
      columns.truth.push_back(test.truth);
      columns.key.push_back(fmt::format("{:016x}", test.key));
      for (const auto& [term, value] : test.weights) {
        columns.weight_test.push_back(columns.cell.size());
        columns.weight_term.push_back(term + 1);
        columns.weight.push_back(value);
      }
    }
  }
  if (columns.cell.empty()) return;
  columns.for_each([&](const char* name, const auto& values) { file.write(name, values); });
}

void read_tests(const hdf5::File& file, Manifest& manifest) {
  if (!file.has("tests")) return;
  TestColumns columns;
  columns.for_each([&]<typename Value>(const char* name, std::vector<Value>& values) {
    if constexpr (std::is_same_v<Value, double>) values = file.numbers(name);
    if constexpr (std::is_same_v<Value, std::uint32_t>) values = file.counts(name);
    if constexpr (std::is_same_v<Value, std::string>) values = file.texts(name);
  });
  for (std::size_t t = 0, w = 0; t < columns.cell.size(); ++t) {
    StudyTest test{.name = columns.name.at(t),
                   .text = columns.text.at(t),
                   .joint = columns.joint.at(t) != 0,
                   .level = columns.level.at(t),
                   .side = read_side(columns.side.at(t)),
                   .constant = columns.constant.at(t),
                   .truth = columns.truth.at(t),
                   .key = std::stoull(columns.key.at(t), nullptr, 16)};
    for (; w < columns.weight_test.size() && columns.weight_test[w] == t + 1; ++w) {
      test.weights.push_back({columns.weight_term.at(w) - 1, columns.weight.at(w)});
    }
    manifest.cells.at(columns.cell[t] - 1).outline.tests.push_back(std::move(test));
  }
}

void write_own_metrics(hdf5::File& file, const Manifest& manifest) {
  if (manifest.cells.empty() || manifest.cells[0].outline.own_metrics.empty()) return;
  std::vector<std::string> names, statistics, expressions;
  for (const auto& metric : manifest.cells[0].outline.own_metrics) {
    const OwnMetric& own = *metric->as<OwnMetric>();
    names.push_back(metric->name);
    statistics.push_back(statistic_names()[static_cast<std::size_t>(own.statistic)]);
    expressions.push_back(own.expression);
  }
  file.write("metrics/name", names);
  file.write("metrics/statistic", statistics);
  file.write("metrics/expression", expressions);
}

void read_own_metrics(const hdf5::File& file, Manifest& manifest) {
  if (!file.has("metrics")) return;
  const std::vector<std::string> names = file.texts("metrics/name");
  const std::vector<std::string> statistics = file.texts("metrics/statistic");
  const std::vector<std::string> expressions = file.texts("metrics/expression");
  for (std::size_t m = 0; m < names.size(); ++m) {
    const auto statistic = static_cast<Statistic>(choose(statistics.at(m), statistic_names()));
    const auto metric = make_own_metric(names[m], statistic, expressions.at(m), manifest.factors);
    for (ManifestCell& cell : manifest.cells) cell.outline.own_metrics.push_back(metric);
  }
}

}  // namespace

void write_questions(hdf5::File& file, const Manifest& manifest) {
  write_tests(file, manifest);
  write_own_metrics(file, manifest);
  if (manifest.published && manifest.published->table.empty()) {
    file.set_attribute("published_file", manifest.published->file);
    file.set_attribute("published_replicates", std::uint64_t{manifest.published->replicates});
    file.write_text("published", manifest.published->text);
  }
  if (!manifest.solution.empty()) file.write_text("solution", manifest.solution);
  std::vector<std::uint32_t> replicates;
  for (const ManifestCell& cell : manifest.cells) replicates.push_back(cell.outline.replicates);
  if (std::ranges::any_of(replicates, [](std::uint32_t count) { return count > 0; })) {
    file.write("cells/own_replicates", replicates);
  }
}

void read_questions(const hdf5::File& file, Manifest& manifest) {
  read_tests(file, manifest);
  read_own_metrics(file, manifest);
  if (file.has("published")) {
    manifest.published = {.file = file.text_attribute("published_file"),
                          .text = file.texts("published").at(0),
                          .replicates = file.count_attribute("published_replicates")};
  }
  if (file.has("solution")) manifest.solution = file.texts("solution").at(0);
  if (!file.has("cells/own_replicates")) return;
  const std::vector<std::uint32_t> replicates = file.counts("cells/own_replicates");
  for (std::size_t c = 0; c < manifest.cells.size(); ++c) {
    manifest.cells[c].outline.replicates = replicates.at(c);
  }
}

}  // namespace geesim
