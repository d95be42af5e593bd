#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "cli/arguments/run_arguments.hpp"
#include "cli/arguments/study_arguments.hpp"
#include "engine/external/external_generator.hpp"
#include "engine/plan/feasibility.hpp"
#include "geesim/error.hpp"
#include "scenarios/design/design.hpp"
#include "scenarios/limits.hpp"
#include "support/csv_writer.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

struct PrintedColumn {
  std::string name;
  std::vector<double> values;
  std::span<const std::string> levels;
};

std::vector<double> counted_from_one(const std::vector<int>& positions) {
  std::vector<double> numbers;
  numbers.reserve(positions.size());
  for (const int position : positions) numbers.push_back(position + 1);
  return numbers;
}

/// The time, the response, and whatever else describes a row but is no covariate.
std::vector<PrintedColumn> leading_columns(const Design& design, const Panel& panel) {
  std::vector<double> response = panel.response;
  for (std::size_t row = 0; row < panel.trials.size(); ++row) {  // As `fit` reads it: successes.
    response[row] = std::round(response[row] * panel.trials[row]);
  }
  std::vector<PrintedColumn> columns{{"time", design.schedule.times_of(panel)},
                                     {"period", counted_from_one(panel.period)},
                                     {"member", counted_from_one(panel.member)},
                                     {"y", std::move(response)},
                                     {"trials", panel.trials},
                                     {"weight", panel.weight},
                                     {"sampling_weight", panel.sampling_weight}};
  std::erase_if(columns, [](const PrintedColumn& column) { return column.values.empty(); });
  return columns;
}

/// Those, and the covariates or else the terms. One that has the name of a leading column is left
/// out if it is that column, and otherwise gains a 2.
std::vector<PrintedColumn> columns_of(const Design& design, const Sample& sample, bool terms) {
  const Panel& panel = sample.panel;
  std::vector<PrintedColumn> columns = leading_columns(design, panel);
  const std::size_t leading = columns.size();
  const auto add = [&](std::string name, std::span<const double> values,
                       std::span<const std::string> levels = {}) {
    for (const PrintedColumn& column : std::span(columns).first(leading)) {
      if (column.name != name) continue;
      if (std::ranges::equal(column.values, values)) return;
      name += '2';
    }
    columns.push_back({std::move(name), {values.begin(), values.end()}, levels});
  };
  if (design.mean.matrix && !terms) {
    const std::vector<Covariate>& covariates = design.mean.matrix->covariates();
    const std::vector<std::span<const double>> values = variables_of(sample);
    for (std::size_t j = 0; j < values.size(); ++j)
      add(covariates[j].name, values[j], covariates[j].levels);
  } else {
    for (std::size_t term = 0; term < panel.terms.size(); ++term) {
      if (!panel.terms[term].intercept) add(panel.terms[term].name, panel.column(term));
    }
  }
  if (!panel.offset.empty()) add("offset", panel.offset);
  return columns;
}

void print_csv(const Panel& panel, const std::vector<PrintedColumn>& columns) {
  std::vector<std::string> cells{"id"};
  for (const PrintedColumn& column : columns) cells.push_back(csv_text(column.name));
  fmt::print("{}", csv_line(cells));
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    cells[0] = std::to_string(i + 1);
    for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
      for (std::size_t k = 0; k < columns.size(); ++k) {
        const auto& [name, values, levels] = columns[k];
        cells[k + 1] = levels.empty() ? csv_number(values[row])
                                      : csv_text(levels[static_cast<std::size_t>(values[row])]);
      }
      fmt::print("{}", csv_line(cells));
    }
  }
}

class GenerateCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("STUDY", "A study file, or a bundled study such as paper/table1", path_);
    arguments.option(
        "--cell", "I", "The cell, as 'geesim check' numbers them (default 1)",
        [&](const std::string& text) { cell_ = count_argument(text, 1, limits::cells); });
    arguments.option("--replicate", "K", "The replicate (default 1)", [&](const std::string& text) {
      replicate_ = count_argument(text, 1, limits::replicates);
    });
    arguments.flag("--mean", "Add a column with each row's true mean", with_mean_);
    arguments.flag("--terms", "Print the terms' columns in place of the covariates", terms_);
    declare_allow_external(arguments, allow_external_);
    declare_study_arguments(arguments, overrides_);
    arguments.footer(
        "The columns are id, time, any period and member, y, the covariates and any offset. They\n"
        "are the very data that 'geesim run' gives the estimators.\n\n"
        "Example:\n  geesim generate paper/table1 --cell 3 --replicate 7 > data.csv");
  }

  ExitStatus run() override {
    const Study study = read_study(path_, overrides_);
    if (cell_ > study.cells.size()) {
      throw InputError(fmt::format("--cell: there is no cell {}; the study has {}", cell_,
                                   counted(study.cells.size(), "cell")));
    }
    const Cell& cell = study.cells[cell_ - 1];
    vet_generator(cell, allow_external_);
    Sample sample;
    generate_with_programs(cell, study.seed, replicate_, sample);
    std::vector<PrintedColumn> columns = columns_of(*cell.design, sample, terms_);
    if (with_mean_) columns.push_back({"mean", sample.true_mean});
    print_csv(sample.panel, columns);
    return ExitStatus::done;
  }

 private:
  std::string path_;
  std::size_t cell_ = 1;
  std::size_t replicate_ = 1;
  bool with_mean_ = false;
  bool terms_ = false;
  bool allow_external_ = false;
  StudyOverrides overrides_;
};

}  // namespace

std::unique_ptr<Command> make_generate_command() { return std::make_unique<GenerateCommand>(); }

}  // namespace geesim
