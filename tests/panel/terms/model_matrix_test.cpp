#include "panel/terms/model_matrix.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "panel/terms/column_choice.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Texts = std::vector<std::string>;
using Values = std::vector<double>;

Values numbers_of(const std::string& line) {
  std::istringstream stream(line);
  Values values;
  for (double value = 0; stream >> value;) values.push_back(value);
  return values;
}

bool are_close(const Values& ours, const Values& theirs) {
  return std::equal(ours.begin(), ours.end(), theirs.begin(), theirs.end(), [](double a, double b) {
    return std::abs(a - b) <= 1e-7 * std::max(1.0, std::abs(b));
  });
}

Texts names_of(const ModelMatrix& model) {
  Texts names;
  for (const Term& column : model.columns()) names.push_back(column.name);
  return names;
}

/// What is left of names without the marks in which R's differ from ours.
std::string bare(std::string names) {
  for (const std::string_view mark : {"=", "`", "(Intercept)", "intercept"}) {
    for (auto at = names.find(mark); at != std::string::npos; at = names.find(mark)) {
      names.erase(at, mark.size());
    }
  }
  for (auto at = names.find("factor(k)"); at != std::string::npos; at = names.find("factor(k)")) {
    names.replace(at, 9, "k");
  }
  return names;
}

std::vector<Covariate> trial_covariates() {
  return {{"arm", {"placebo", "drug"}},
          {.name = "time", .values = {0, 2}, .in_dot = false},
          {"site", {"a", "b", "c"}},
          {"age"}};
}

std::string refusal_of(const std::string& terms) {
  try {
    return "none for " + join(names_of(ModelMatrix(terms, trial_covariates())), " ");
  } catch (const InputError& error) {
    return error.what();
  }
}

TEST_CASE("random formulas give the names and values of R's model.matrix") {
  constexpr std::size_t cases = 600;
  const ProcessResult r = run_process(
      {{"Rscript", GEESIM_SOURCE_DIR "/tests/panel/terms/model_matrices.R", "1", "600"}});
  REQUIRE_MESSAGE(r.status == 0, r.errors);
  const Texts lines = split(r.output, '\n');
  const std::vector<Covariate> covariates{{"a", {"0", "1"}},
                                          {"b", {"0", "1", "2"}},
                                          {"c", {"0", "1", "2", "3"}},
                                          {.name = "k", .values = {2, 5, 11}},
                                          {"x"},
                                          {"z"},
                                          {"my w"}};
  std::vector<Values> table(covariates.size());
  std::transform(lines.begin(), lines.begin() + std::ssize(table), table.begin(), numbers_of);
  const std::vector<std::span<const double>> data(table.begin(), table.end());

  std::size_t compared = 0;
  for (std::size_t line = table.size(); line + 4 < lines.size(); line += 4) {
    CAPTURE(lines[line]);
    try {
      const ModelMatrix model(parse_formula(lines[line], covariates), covariates, data);
      Values design(table[0].size() * model.columns().size());
      model.fill(data, design);
      CHECK(bare(join(names_of(model), ";")) == bare(lines[line + 1]));
      CHECK(are_close(design, numbers_of(lines[line + 2])));
      CHECK(are_close(model.offset(data), numbers_of(lines[line + 3])));
      ++compared;
    } catch (const InputError& error) {
      CHECK(std::string(error.what()).find("an empty sum") != std::string::npos);
    }
  }
  CHECK(compared > cases * 9 / 10);
}

TEST_CASE("columns are named and grouped without data") {
  const ModelMatrix model("time * arm + .", trial_covariates());
  CHECK(names_of(model) ==
        Texts{"intercept", "time", "arm=drug", "site=b", "site=c", "age", "time:arm=drug"});
  Texts groups;
  for (const Term& column : model.columns()) groups.push_back(column.group);
  CHECK(groups == Texts{"", "time", "arm", "site", "site", "", "time:arm"});
  CHECK(model.columns().back().variables == Texts{"arm", "time"});
}

TEST_CASE("conditions, nesting and levels need no data") {
  const ModelMatrix model("(arm == 'drug') + factor(time + 1) + age %in% arm", trial_covariates());
  CHECK(names_of(model) == Texts{"intercept", "I(arm == \"drug\")=TRUE", "factor(time + 1)=3",
                                 "age:arm=placebo", "age:arm=drug"});
}

TEST_CASE("a dot leaves out what a function reads, wherever that stands") {
  const Texts expected{"arm=placebo", "arm=drug", "site=b", "site=c", "log(age)"};
  CHECK(names_of(ModelMatrix("0 + . + log(age)", trial_covariates())) == expected);
}

TEST_CASE("a fixed basis gives a value the same columns in any data") {
  ModelMatrix model("0 + poly(x, 2) + bs(x, 3) + I(x / mean(x))", {{"x"}});
  const Values sample{1, 2, 4, 8, 9, 15, 20};
  const std::span<const double> all[] = {sample};
  const std::span<const double> third[] = {all[0].subspan(2, 1)};
  Values whole(sample.size() * 6);
  model.fill(all, whole);
  CHECK(model.adapts_to_data());
  model.fix_bases(all);
  CHECK_FALSE(model.adapts_to_data());
  Values row(6);
  model.fill(third, row);
  for (std::size_t j = 0; j < row.size(); ++j) CHECK(row[j] == whole[j * sample.size() + 2]);
}

TEST_CASE("a value outside a function's domain names its row") {
  const Values x{1, 2, 0};
  const std::span<const double> data[] = {x};
  Values design(6);
  try {
    ModelMatrix("log(x)", {{"x"}}).fill(data, design);
    FAIL("it was accepted");
  } catch (const RowError& error) {
    CHECK(error.row == 2);
    CHECK(std::string(error.what()) == "'log(x)' has no finite value where x is 0");
  }
}

TEST_CASE("a bad formula is refused with its cause") {
  const std::pair<std::string, std::string> cases[] = {
      {"arm + agge", "did you mean 'age'?"},
      {"arm +", "expected a term at the end"},
      {"arm age", "expected an operator at 'age'"},
      {"age^2", "write I(age^2)"},
      {"age + (1 | site)", "no random effects"},
      {"lgo(age)", "did you mean 'log'?"},
      {"log(age", "does not close"},
      {"log(arm)", "'arm' is a factor"},
      {"factor(age)", "a fixed list of values"},
      {"I(arm == 'drugs')", "did you mean 'drug'?"},
      {"I(age == 'old')", "'age', which is a number"},
      {"age > 65", "inside I()"},
      {"cut(age, 3)", "needs its breaks"},
      {"relevel(site, 'd')", "no row has the level 'd'"},
      {"factor(site, labels = c('x', 'y'))", "2 labels for 3 levels"},
      {"bs(age, df = 2)", "at least the degree"},
      {"splines::age", "only before a function"},
      {"poly(age, 0)", "from 1 to 50 columns"},
      {"ns(age, dff = 2)", "did you mean 'df'?"},
      {"arm * offset(age)", "cannot be part of an interaction"},
      {"age ~ arm", "no response"},
      {std::string(40, '(') + "age", "limit of 32 levels"},
      {"age" + std::string(100'000, ' '), "limit of 100000 characters"},
      {"poly(age, 50):ns(age, 50):poly(time, 50):ns(time, 50)", "limit of 200000 columns"}};
  for (const auto& [terms, cause] : cases) {
    const std::string refusal = refusal_of(terms);
    CHECK_MESSAGE(refusal.find(cause) != std::string::npos, refusal);
  }
}

TEST_CASE("columns are chosen by name, by covariate and by formula") {
  const ModelMatrix model("arm * time + site + poly(age, 2)", trial_covariates());
  const auto chosen = [&](const std::string& entry) { return chosen_names(model, {&entry, 1}); };
  CHECK(chosen("site=c") == Texts{"site=c"});
  CHECK(chosen("Site") == Texts{"site=b", "site=c"});
  CHECK(chosen("age") == Texts{"poly(age, 2)1", "poly(age, 2)2"});
  CHECK(chosen("poly(age,2)") == chosen("age"));
  CHECK(chosen("time:arm") == Texts{"arm=drug:time"});
  CHECK(chosen("time * arm") == Texts{"arm=drug", "time", "arm=drug:time"});
  CHECK(find_column(model, "time : arm=drug") == 7);
  CHECK_THROWS_WITH_AS(chosen("site * time"), doctest::Contains("'site:time' is no term"),
                       InputError);
  CHECK_THROWS_WITH_AS(find_column(model, "arm=drg"), doctest::Contains("mean 'arm=drug'"),
                       InputError);
}

}  // namespace
}  // namespace geesim
