#include <fmt/core.h>

#include "cli/arguments/study_arguments.hpp"
#include "geesim/error.hpp"
#include "scenarios/limits.hpp"
#include "support/csv_writer.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

void print_csv(const Sample& sample, bool with_mean) {
  const Panel& panel = sample.panel;
  std::vector<std::string> cells{"id"};
  std::vector<std::span<const double>> columns;
  const auto add = [&](const std::string& name, std::span<const double> values) {
    cells.push_back(name);
    columns.push_back(values);
  };
  add("time", panel.time);
  add("y", panel.response);
  for (std::size_t term = 0; term < panel.terms.size(); ++term) {
    if (!panel.terms[term].intercept) add(panel.terms[term].name, panel.column(term));
  }
  if (!panel.offset.empty()) add("offset", panel.offset);
  if (with_mean) add("mean", sample.true_mean);

  fmt::print("{}", csv_line(cells));
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    cells[0] = std::to_string(i + 1);
    for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
      for (std::size_t k = 0; k < columns.size(); ++k) cells[k + 1] = csv_number(columns[k][row]);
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
    declare_study_arguments(arguments, overrides_);
    arguments.footer(
        "The columns are id, time, y, x1, x2, ... and the offset, if the design has one. They are\n"
        "the very data that 'geesim run' gives the estimators.\n\n"
        "Example:\n  geesim generate paper/table1 --cell 3 --replicate 7 > data.csv");
  }

  ExitStatus run() override {
    const Study study = read_study(path_, overrides_);
    if (cell_ > study.cells.size()) {
      throw InputError(fmt::format("--cell: there is no cell {}; the study has {}", cell_,
                                   counted(study.cells.size(), "cell")));
    }
    Sample sample;
    generate(study.cells[cell_ - 1], study.seed, replicate_, sample);
    print_csv(sample, with_mean_);
    return ExitStatus::done;
  }

 private:
  std::string path_;
  std::size_t cell_ = 1;
  std::size_t replicate_ = 1;
  bool with_mean_ = false;
  StudyOverrides overrides_;
};

}  // namespace

std::unique_ptr<Command> make_generate_command() { return std::make_unique<GenerateCommand>(); }

}  // namespace geesim
