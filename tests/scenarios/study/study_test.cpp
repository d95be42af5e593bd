#include <cstdlib>
#include <set>

#include "scenarios/study/document.hpp"
#include "support/expression.hpp"
#include "tests/fuzz/study_properties.hpp"
#include "tests/scenarios/drawing.hpp"

namespace {
std::size_t allocations = 0;
}

void* operator new(std::size_t size) {
  ++allocations;
  void* memory = std::malloc(size);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return std::malloc(size);
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

namespace geesim {
namespace {

std::string identity(const std::string& design) {
  return study_with(design).cells[0].outline.identity;
}

std::vector<Study> bundled_simulations() {
  std::vector<Study> studies;
  for (const std::string& name : bundled_studies()) {
    if (!is_data_study(name)) studies.push_back(read_study(name));
  }
  return studies;
}

TEST_CASE("expressions have R's precedence and values") {
  const std::pair<const char*, double> cases[] = {{"floor(4 * n^0.4) - 5", 28},
                                                  {"-2^2", -4},
                                                  {"2^3^2", 512},
                                                  {"2^-1", 0.5},
                                                  {"10 - 4 - 3", 3},
                                                  {"010", 10},
                                                  {"24 / 4 / 2", 3},
                                                  {"20%", 0.2},
                                                  {"floor(1000^(1/3))", 10},
                                                  {"1e6", 1e6},
                                                  {"max(N, p**2)", 400}};
  for (const auto& [text, value] : cases) CHECK(Expression(text, {.n = 200, .p = 20})() == value);
  for (const char* text : {"", "1 +", "(1", "1 2", "0,5", "0x10", "inf", "1e999", "x1", "min(1)"}) {
    CHECK_THROWS_AS(Expression(text, {}), InputError);
  }
}

// Stored results are matched by this text, so a change to it would orphan them.
TEST_CASE("an identity states the design and nothing that has its default") {
  CHECK(read_study("paper/table1").cells[2].outline.identity ==
        "subjects: 100\n"
        "visits: 10\n"
        "covariates: 20\n"
        "covariates.correlation: ar1=0.5\n"
        "coefficients: x1 = 0.7, x2 = 0.7, x3 = -0.4\n"
        "errors.correlation: exchangeable=0.7\n"
        "errors.law: student_t df=3\n"
        "contamination.1: response in 0.2 of rows: add normal mean=10\n"
        "contamination.2: x1 in 0.1 of rows before_response: add student_t df=3\n");
}

TEST_CASE("two ways to write one design have one identity") {
  const std::pair<const char*, const char*> pairs[] = {
      {"", "family: Gaussian, errors: {law: NORMAL, sd: 1.0, correlation: {ar1: 0}, variance: 1}"},
      {"", "dropout: 0%, visits: {uniform: [3, 3]}, coefficients: [0, 0], intercept: none"},
      {"",
       "contamination: [{target: y, fraction: 0, add: 1}, {target: x1, same_rows: yes, add: 1}]"},
      {"subjects: 30", "subjects: 10 * p"},
      {"coefficients: [0.3, 0.6, 0.3]", "coefficients: {cycle: [0.1, 0.2], count: p, scale: 3}"},
      {"errors: {law: t, df: 3}", "errors: {df: 9 / 3, scale: 1, law: Student-T, mixing: subject}"},
      {"errors.variance: 1+x1^2", "errors.variance: (1.0 + X1 ** 2)"},
      {"contamination: {target: [x3, x1-x2], fraction: 0.3, add: 1}",
       "contamination: [{target: covariates, fraction: 3 * 10%, add: 1, stage: after_response}]"},
  };
  for (const auto& [one, other] : pairs) CHECK(identity(one) == identity(other));
}

TEST_CASE("every key that changes the data changes the identity") {
  const std::string outliers = "contamination: {target: x1, fraction: 0.1, ";
  const std::vector<std::string> designs{"",
                                         "subjects: 9",
                                         "visits: 4",
                                         "visits: {uniform: [2, 3]}",
                                         "missed_visits: 0.1",
                                         "dropout: 0.1",
                                         "dropout: {rate: 0.1, slope: 1}",
                                         "covariates.count: 4",
                                         "covariates.sd: 2",
                                         "covariates.correlation: {ar1: 0.5}",
                                         "covariates.correlation: {exchangeable: 0.5}",
                                         "covariates.over_time: {ar1: 0.5}",
                                         "covariates.columns: {x1: binary}",
                                         "covariates.columns: {x2: binary}",
                                         "coefficients: [1]",
                                         "coefficients: [0, 1]",
                                         "intercept: 0",
                                         "offset: 0",
                                         "offset: normal",
                                         "family: poisson",
                                         "family: binomial",
                                         "family: poisson, dispersion: 2",
                                         "errors: cauchy",
                                         "errors: {law: cauchy, mixing: row}",
                                         "errors.variance: 2",
                                         "errors.correlation: {m_dependent: 0.5}",
                                         outliers + "add: 1}",
                                         outliers + "replace: 1}",
                                         outliers + "add: normal}",
                                         outliers + "add: 1, unit: subjects}",
                                         outliers + "add: 1, stage: before_response}"};
  std::set<std::string> identities;
  for (const std::string& design : designs)
    CHECK_MESSAGE(identities.insert(identity(design)).second, design);
}

TEST_CASE("the frozen text of every bundled study reads back to the same study") {
  const std::vector<Study> studies = bundled_simulations();
  CHECK(studies.size() >= 20);
  for (const Study& study : studies) CHECK_NOTHROW(check_reads_back(study));
}

TEST_CASE("a reused sample holds the same data as a fresh one, and only a formula allocates") {
  Sample reused;
  for (const Study& study : bundled_simulations()) {
    CAPTURE(study.name);
    const Cell& cell = study.cells.back();
    generate(cell, 5, 1, reused);
    const std::size_t before = allocations;
    for (std::size_t replicate = 2; replicate <= 6; ++replicate)
      generate(cell, 5, replicate, reused);
    const std::size_t between = allocations;
    Sample fresh;
    generate(cell, 5, 6, fresh);
    if (reused.covariates.empty()) CHECK(between == before);
    CHECK(allocations > between);
    CHECK(fresh.panel.design == reused.panel.design);
    CHECK(fresh.panel.response == reused.panel.response);
    CHECK(fresh.panel.offset == reused.panel.offset);
    CHECK(fresh.panel.first_row == reused.panel.first_row);
    CHECK(fresh.panel.terms.back().name == cell.outline.terms.back());
    CHECK(fresh.estimator_seed == reused.estimator_seed);
  }
}

Study study_of(const std::string& rest, const StudyOverrides& overrides = {}) {
  return parse_study("base: paper/table1\n" + rest, "test.yaml", overrides);
}

std::vector<std::string> labels(const Cell& cell) {
  std::vector<std::string> all;
  all.reserve(cell.estimators.size());
  for (const StudyEstimator& estimator : cell.estimators) all.push_back(estimator.outline.label);
  return all;
}

TEST_CASE("an estimator's label shows what sets it apart, whatever else the study has") {
  const Cell cell = study_of(
                        "estimators: [{method: rtgee}, {method: rtgee, constant: p / 5},"
                        "{method: rtgee, label: Mine, lambda: 0.1},"
                        "{method: [sgee, rsgee], label: Both, correlation: ar1}]")
                        .cells[0];
  CHECK(labels(cell) == std::vector<std::string>{"RTGEE/exchangeable/auto",
                                                 "RTGEE (constant 4)/exchangeable/auto", "Mine",
                                                 "Both (SGEE)", "Both (RSGEE)"});
}

TEST_CASE("an estimator option as a factor keeps the data and the labels") {
  const Study study = study_of("vary: {case: none, tuning: [paper, auto]}");
  CHECK(study.factors == std::vector<std::string>{"estimators.tuning"});
  const Cell& paper = study.cells.at(0);
  const Cell& automatic = study.cells.at(1);
  CHECK(paper.outline.identity == automatic.outline.identity);
  CHECK(labels(paper) == labels(automatic));
  CHECK(paper.estimators[0].options.tuning == Tuning::paper);
  CHECK(automatic.estimators[11].options.tuning == Tuning::automatic);
}

TEST_CASE("an estimator's expression is worked out for each cell") {
  const Study study = study_of(
      "vary: {case: none, subjects: [10, 20], covariates.count: [4, 5]}\n"
      "estimators: {method: rtgee, constant: N + p}");
  std::vector<double> constants;
  for (const Cell& cell : study.cells)
    constants.push_back(cell.estimators[0].options.constant.value_or(0));
  CHECK(constants == std::vector<double>{14, 15, 24, 25});
}

TEST_CASE("overrides reach every estimator and the frozen text") {
  const Study study = study_of("until: {metric: CF, mcse: 1%}", {.seed = UINT64_MAX,
                                                                 .replicates = 40,
                                                                 .tuning = Tuning::automatic,
                                                                 .settings = {"errors.df=5"}});
  const Study again = parse_study(study.text, "/elsewhere/frozen.yaml");
  CHECK(again.name == "test");
  CHECK(again.seed == UINT64_MAX);
  CHECK(again.until.value().mcse == 0.01);
  CHECK(again.until.value().max_replicates == 40);
  CHECK(again.cells[0].outline.identity.find("df=5") != std::string::npos);
  for (const StudyEstimator& estimator : again.cells[2].estimators)
    CHECK(estimator.outline.tuning == "auto");
  CHECK_FALSE(again.published);
}

TEST_CASE("a command is split without a shell and starts in its study's folder") {
  const Study study = parse_study(
      "base: paper/table1\nestimators: {method: mine, timeout: 2m, "
      "command: \"run 'a b' $HOME;x ''\"}",
      "/studies/test.yaml");
  const Study frozen = parse_study(study.text, "/elsewhere/frozen.yaml");
  const ExternalCommand command = frozen.cells[0].estimators[0].external.value();
  CHECK(command.arguments == std::vector<std::string>{"run", "a b", "$HOME;x", ""});
  CHECK(command.folder == "/studies");
  CHECK(command.timeout_seconds == 120);
}

}  // namespace
}  // namespace geesim
