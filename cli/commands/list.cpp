#include <fmt/core.h>

#include "cli/command.hpp"
#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "outputs/format/grid.hpp"
#include "outputs/format/markup.hpp"
#include "scenarios/laws/law.hpp"
#include "scenarios/study/document.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

Grid listing(std::string title, std::vector<GridCell> header) {
  const std::size_t columns = header.size();
  return {.title = std::move(title), .header = {{std::move(header)}}, .label_columns = columns};
}

/// Adds a row whose last cell, if it is long, goes on in further rows.
void add_row(Grid& grid, std::vector<GridCell> cells, const std::string& words) {
  constexpr std::size_t width = 56;
  for (const std::string& line : wrap(words.empty() ? "-" : words, width)) {
    grid.rows.push_back({cells});
    grid.rows.back().cells.emplace_back(line);
    cells.assign(cells.size(), "");
  }
}

Grid laws() {
  Grid grid = listing("Laws, for errors, covariates, outliers and offsets",
                      {"law", "parameters and defaults", ""});
  for (const LawKind& law : law_kinds()) {
    std::vector<std::string> parameters;
    parameters.reserve(law.parameters.size());
    for (const yaml::Key& key : law.parameters) {
      parameters.push_back(key.name + (key.fallback.empty() ? "" : "=" + key.fallback));
    }
    add_row(grid, {law.name, join(parameters, ", ")}, law.summary);
  }
  return grid;
}

Grid estimators() {
  Grid grid = listing("Estimators", {"method", "label", ""});
  for (const Method& method : methods()) add_row(grid, {method.name, method.label}, method.summary);
  grid.notes = {"An entry with a 'command' runs an estimator of your own, in any language."};
  return grid;
}

Grid options() {
  Grid grid = listing("Options of an estimator", {"option", "default", ""});
  for (const OptionSpec& option : estimator_options()) {
    if (option.name == "method") continue;
    const bool explained = option.choices.empty() ||
                           option.help.find(": " + option.choices[0] + ", ") != std::string::npos;
    add_row(grid, {option.name, option.get({})},
            option.help + (explained ? "" : " (" + join(option.choices, ", ") + ")"));
  }
  return grid;
}

Grid studies() {
  Grid grid = listing("Bundled studies", {"study", ""});
  for (const std::string& name : bundled_studies()) {
    const Document document = load_document(name);
    const yaml::Node* title = document.root.find("title");
    add_row(grid, {name}, title != nullptr ? title->text : "");
  }
  grid.notes = {
      "Run one with 'geesim run STUDY', or copy it with 'geesim init FILE --from STUDY'."};
  return grid;
}

class ListCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.positional("TOPIC", "laws, estimators, options or studies; by default all", topic_,
                         Arguments::Use::optional);
  }

  ExitStatus run() override {
    const std::string topics[] = {"laws", "estimators", "options", "studies"};
    std::vector<Grid> grids{laws(), estimators(), options(), studies()};
    if (!topic_.empty()) grids = {grids[choose(topic_, topics)]};
    fmt::print("{}", render(grids, TableFormat::text));
    return ExitStatus::done;
  }

 private:
  std::string topic_;
};

}  // namespace

std::unique_ptr<Command> make_list_command() { return std::make_unique<ListCommand>(); }

}  // namespace geesim
