#include "scenarios/study/questions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "estimators/options.hpp"
#include "metrics/on_request.hpp"
#include "metrics/own_metrics.hpp"
#include "scenarios/design/design.hpp"
#include "scenarios/study/document.hpp"
#include "scenarios/study/hypothesis.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

constexpr std::size_t most_questions = 100;

Shape test_shape() {
  Shape sides = choice_shape(side_names());
  sides.aliases = {{"both", "two_sided"}, {"two.sided", "two_sided"}};
  const Range levels{.least = 0, .most = 1, .excludes_least = true, .excludes_most = true};
  return map_shape(
      {alternative_key("contrast", text_shape(), "A weighted sum of terms, as in x1 - x2"),
       alternative_key("joint", text_shape(),
                       "Terms that are tested together, as in arm:factor(time)"),
       optional_key("level", number_shape(levels), "The type I error that the test allows", "0.05"),
       optional_key("side", sides, "Where a contrast lies under the alternative", "two_sided")});
}

Shape own_metric_shape() {
  std::vector<Key> keys;
  for (const std::string& statistic : statistic_names()) {
    keys.push_back(
        alternative_key(statistic, text_shape(),
                        "This statistic of an expression in the columns of 'geesim export'"));
  }
  return map_shape(std::move(keys));
}

/// Names head columns and stand in lists on the command line.
void check_question_names(const Setting& questions) {
  constexpr std::size_t longest = 60;
  if (questions.children.size() > most_questions) {
    questions.refuse(fmt::format("passes the limit of {} entries", most_questions));
  }
  for (const Setting& entry : questions.children) {
    const std::string& name = entry.key;
    const auto is_unfit = [](unsigned char c) {
      return std::iscntrl(c) != 0 || c == ',' || c == '=';
    };
    if (name.empty() || name.size() > longest || trim(name) != name ||
        std::ranges::any_of(name, is_unfit) || same_name(name, "all")) {
      entry.refuse(fmt::format(
          "needs a name other than 'all', of 1 to {} bytes, with no comma and no =", longest));
    }
  }
}

/// All that does not depend on a cell's terms.
StudyTest test_as_written(const Setting& entry, const CellOutline& cell) {
  const bool joint = entry["joint"].given;
  StudyTest test{.name = entry.key,
                 .text = entry[joint ? "joint" : "contrast"].text,
                 .joint = joint,
                 .level = entry["level"].number,
                 .side = static_cast<Side>(entry["side"].count())};
  if (joint && test.side != Side::two_sided) {
    entry["side"].refuse("goes with a contrast; a joint test has no side");
  }
  if (std::ranges::count(cell.terms, test.name) > 0) {
    entry.refuse("has the name of a term, beside which it would stand in tables; give it another");
  }
  return test;
}

/// Asks every cell that has the test's terms. Returns a warning if some other does not.
template <typename Ask>
std::string ask_cells(const Setting& entry, std::span<CellOutline* const> cells, Ask ask) {
  std::size_t left_out = 0;
  std::string cause;
  for (std::size_t c = 0; c < cells.size(); ++c) {
    StudyTest test = test_as_written(entry, *cells[c]);
    try {
      ask(c, test);
    } catch (const InputError& error) {
      if (left_out++ == 0) cause = error.what();
      continue;
    }
    std::erase_if(cells[c]->tests, [&](const StudyTest& old) { return old.name == test.name; });
    cells[c]->tests.push_back(std::move(test));
  }
  if (left_out == cells.size()) entry.first_given().refuse(cause);
  if (left_out == 0) return "";
  return fmt::format("{} is left out of {}: {}", entry.path, counted(left_out, "cell"), cause);
}

std::shared_ptr<const Metric> read_own_metric(const Setting& entry,
                                              const std::vector<std::string>& factors,
                                              std::span<CellOutline* const> cells) {
  for (const std::span<const Metric> built_in : {metrics(), metrics_on_request()}) {
    for (const Metric& metric : built_in) {
      if (same_name(metric.name, entry.key)) {
        entry.refuse("has the name of the built-in metric " + metric.name + "; give it another");
      }
    }
  }
  const Setting& expression = entry.first_given();
  const auto statistic = static_cast<Statistic>(choose(expression.key, statistic_names()));
  auto metric = expression.with_place(
      [&] { return make_own_metric(entry.key, statistic, expression.text, factors); });
  for (CellOutline* cell : cells) {
    std::erase_if(cell->own_metrics, [&](const auto& old) { return old->name == metric->name; });
    cell->own_metrics.push_back(metric);
  }
  return metric;
}

/// A method of one's own may return any extra, so only the others can be checked before the run.
void check_extras(const Setting& entry, const Metric& metric, const Study& study) {
  for (const Cell& cell : study.cells) {
    for (const StudyEstimator& estimator : cell.estimators) {
      if (!estimator.is_built_in()) return;
    }
  }
  const std::vector<std::string> known{"phi", "alpha", "chosen"};
  for (const std::string& extra : metric.as<OwnMetric>()->extras) {
    if (is_built_in_extra(extra)) continue;
    entry.first_given().refuse(unknown_column(extra, known, study.factors));
  }
}

/// Stored results know their terms by name alone. That serves a contrast, and a joint test that
/// their fits have answered already.
void ask_of_stored(StudyTest& test, const CellOutline& cell) {
  if (!test.joint) {
    std::vector<Term> terms;
    for (const std::string& name : cell.terms) terms.push_back({name, name == "intercept"});
    Hypothesis::read(test, terms, cell.coefficients, nullptr);
    return;
  }
  const auto stored = std::ranges::find_if(
      cell.tests, [&](const StudyTest& old) { return old.joint && old.text == test.text; });
  if (stored == cell.tests.end()) {
    throw InputError(
        "the stored fits have not answered this joint test; add it to the study, and run that "
        "again");
  }
  test.weights = stored->weights;
  test.truth = stored->truth;
  test.key = stored->key;
}

}  // namespace

std::vector<Key> question_keys() {
  return {optional_key("tests", dictionary_shape(test_shape()),
                       "Named contrasts and joint tests, which are measured as terms are"),
          optional_key("metrics", dictionary_shape(own_metric_shape()),
                       "Metrics of one's own: the mean, median or SD of an expression")};
}

void read_tests_and_metrics(const Setting& root, Study& study) {
  std::vector<CellOutline*> outlines;
  outlines.reserve(study.cells.size());
  for (Cell& cell : study.cells) outlines.push_back(&cell.outline);
  check_question_names(root["tests"]);
  for (const Setting& entry : root["tests"].children) {
    std::string warning = ask_cells(entry, outlines, [&](std::size_t c, StudyTest& test) {
      const MeanModel& model = study.cells[c].design->mean;
      auto hypothesis = std::make_shared<const Hypothesis>(Hypothesis::read(
          test, model.terms, model.coefficients, model.matrix ? &*model.matrix : nullptr));
      if (test.needs_answer()) study.cells[c].hypotheses.push_back(std::move(hypothesis));
    });
    if (!warning.empty()) study.warnings.push_back(std::move(warning));
  }
  check_question_names(root["metrics"]);
  for (const Setting& entry : root["metrics"].children) {
    check_extras(entry, *read_own_metric(entry, study.factors, outlines), study);
  }
}

void add_questions_of_file(const std::string& path, const std::vector<std::string>& factors,
                           std::span<CellOutline* const> cells) {
  const Shape shape = map_shape(question_keys());
  Node root = load_document(path).root;
  std::erase_if(root.children, [&](const Node& child) { return shape.find(child.key) == nullptr; });
  if (root.children.empty()) root.place.refuse("", "has neither 'tests' nor 'metrics'");
  const Setting questions = resolve(root, shape, "");
  check_question_names(questions["tests"]);
  for (const Setting& entry : questions["tests"].children) {
    ask_cells(entry, cells,
              [&](std::size_t c, StudyTest& test) { ask_of_stored(test, *cells[c]); });
  }
  check_question_names(questions["metrics"]);
  for (const Setting& entry : questions["metrics"].children) read_own_metric(entry, factors, cells);
}

}  // namespace geesim
