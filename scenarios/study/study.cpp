#include "scenarios/study/study.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "estimators/options.hpp"
#include "estimators/registry.hpp"
#include "metrics/metrics.hpp"
#include "scenarios/design/design.hpp"
#include "scenarios/limits.hpp"
#include "scenarios/study/estimator_entries.hpp"
#include "scenarios/study/external_entry.hpp"
#include "scenarios/study/factors.hpp"
#include "scenarios/study/questions.hpp"
#include "scenarios/study/reporting.hpp"
#include "scenarios/study/study_schema.hpp"
#include "scenarios/yaml/overlay.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

Shape precision_shape() {
  const PrecisionGoal defaults;
  const Shape replicates = whole_shape(1, limits::replicates);
  return map_shape({
      required_key(
          "metric", either_shape({text_shape(), choice_shape(metric_names())}),
          "The metric whose Monte Carlo error counts: a built-in one, or one under 'metrics'"),
      required_key("mcse", number_shape(positive), "The Monte Carlo standard error to reach"),
      optional_key("min_replicates", replicates, "The floor",
                   std::to_string(defaults.min_replicates)),
      optional_key("max_replicates", replicates, "The ceiling",
                   std::to_string(defaults.max_replicates)),
  });
}

PrecisionGoal read_precision(const Setting& until) {
  PrecisionGoal goal{until["metric"].text, until["mcse"].number, until["min_replicates"].count(),
                     until["max_replicates"].count()};
  if (goal.min_replicates > goal.max_replicates) {
    if (until["min_replicates"].given) {
      until["min_replicates"].refuse("must not be above max_replicates, " +
                                     until["max_replicates"].text);
    }
    goal.min_replicates = goal.max_replicates;
  }
  return goal;
}

Shape published_shape(const Shape& of_paper) {
  Key table = of_paper.keys[0];
  table.need = Key::Need::exactly_one;
  return either_shape(
      {map_shape({table, alternative_key("file", text_shape(), "A CSV of published values"),
                  optional_key("replicates", whole_shape(1, limits::replicates),
                               "The replicates that the file's values rest on")}),
       text_shape()});
}

PublishedValues read_published(const Setting& published, DataFiles& files) {
  if (!published.is_map()) return {.file = published.text, .text = files.text_of(published)};
  const Setting& file = published["file"];
  if (file.given) return {"", file.text, files.text_of(file), published["replicates"].count()};
  if (published["replicates"].given) published["replicates"].refuse("goes with 'file'");
  const Setting& table = published["table"];
  if (table.text == "7") table.refuse("must be from 1 to 6; Table 7 is of real data");
  return {table.text};
}

/// Under a precision goal, --replicates gives the ceiling.
void set_ceiling(std::size_t replicates, PrecisionGoal& goal, Node& until) {
  goal.max_replicates = replicates;
  goal.min_replicates = std::min(goal.min_replicates, replicates);
  until.put("min_replicates", scalar(std::to_string(goal.min_replicates), until.place));
  until.put("max_replicates", scalar(std::to_string(goal.max_replicates), until.place));
}

/// Sets a key of the design or of the estimators. A factor that lists values of the same key would
/// undo that, so it takes the value in their place.
void set_everywhere(Node& root, const Assignment& change) {
  if (Node* vary = root.find("vary")) {
    for (Node& factor : vary->children) {
      const std::string path = full_path(factor.key).value_or("");
      if (lower_case(path) != lower_case(change.path)) continue;
      factor = with_range_listed(factor);
      if (!factor.is_list()) continue;
      const Node value = with_range_listed(change.value);
      const bool holds_lists = !factor.children.empty() && factor.children[0].is_list();
      factor.children = value.is_list() && !holds_lists ? value.children : std::vector{value};
      return;
    }
  }
  apply_change(root, change);
}

void apply_overrides(Node& root, const Shape& shape, const StudyOverrides& overrides) {
  for (const std::string& text : overrides.settings) {
    const auto [key, value] = parse_assignment(text, Design::shape());
    const std::optional<std::string> path = full_path(key);
    if (path) {
      set_everywhere(root, {*path, value});
    } else if (lower_case(key) == "base") {
      value.place.refuse(key, "can be given only in the file");
    } else if (shape.find(split(key, '.')[0]) != nullptr) {
      assign(root, shape, key, value);
    } else {
      value.place.refuse(key, "unknown key" + nearest_key(key, shape.keys));
    }
  }
  const auto from = [](const char* option, std::string text) {
    return scalar(std::move(text), Place::outside_file(option));
  };
  if (overrides.seed) root.put("seed", from("--seed", std::to_string(*overrides.seed)));
  if (overrides.replicates) {
    root.put("replicates", from("--replicates", std::to_string(*overrides.replicates)));
  }
  if (overrides.tuning) {
    set_everywhere(root, {"estimators.tuning", from("--tuning", name_of(*overrides.tuning))});
  }
}

/// Makes cells, and stops a study whose cells together would take too long to read or to hold.
class CellReader {
 public:
  CellReader(Document& document, const std::vector<Factor>& factors,
             std::vector<std::string>& warnings)
      : document_(document),
        factors_(factors),
        warnings_(warnings),
        varied_options_(varied_options(factors)) {}

  /// An error names the cell, unless the study has it without any level too.
  Cell read(const std::vector<std::size_t>& levels) {
    try {
      return read_unexplained(levels);
    } catch (const InputError& error) {
      if (levels.empty() || error_without_levels() == error.what()) throw;
      std::vector<std::string> names;
      for (std::size_t k = 0; k < levels.size(); ++k) {
        names.push_back(factors_[k].name + " = " + excerpt(factors_[k].levels[levels[k]].label));
      }
      throw InputError(fmt::format("{} (in the cell {})", error.what(), join(names, ", ")));
    }
  }

 private:
  std::string error_without_levels() {
    try {
      read_unexplained({});
    } catch (const InputError& error) {
      return error.what();
    }
    return "";
  }

  /// Most cells have the same estimators, so each distinct list is read once.
  const std::vector<StudyEstimator>& estimators_of(const Node& node, const Cell& cell) {
    const Variables sizes = cell.design->variables();
    std::string key = to_line(node);
    if (mentions(key, "n")) key += fmt::format(" {}", sizes.n.value_or(0));
    key += fmt::format(" {} {}", cell.outline.terms.size(), cell.outline.terms[0]);
    if (cell.design->mean.matrix || mentions(key, "dropout_model")) key += cell.outline.identity;
    std::vector<StudyEstimator>& estimators = known_estimators_[key];
    if (estimators.empty()) {
      estimators = read_estimators(
          node, {&cell.design->mean, sizes, varied_options_, &cell.design->covariates}, warnings_);
    }
    return estimators;
  }

  Cell read_unexplained(const std::vector<std::size_t>& levels) {
    const Node& root = document_.root;
    Node own{.kind = Node::Kind::map, .children = {*root.find("design"), *root.find("estimators")}};
    Cell cell;
    for (std::size_t k = 0; k < levels.size(); ++k) {
      const Level& level = factors_[k].levels[levels[k]];
      for (const Assignment& change : level.changes) apply_change(own, change);
      cell.outline.levels.push_back(level.label);
    }
    DesignDescription description;
    cell.design = std::make_shared<const Design>(
        Design::read(*own.find("design"), document_.files, description));
    cell.mean_rows = cell.design->schedule.mean_rows();
    cell.visits_reached = cell.design->schedule.visits_reached();
    cell.outline.identity = std::move(description.identity);
    cell.outline.description = std::move(description.sentences);
    cell.outline.coefficients = cell.design->mean.coefficients;
    for (const Term& term : cell.design->mean.terms) cell.outline.terms.push_back(term.name);
    cell.estimators = estimators_of(*own.find("estimators"), cell);

    constexpr std::size_t values_per_estimator = 10;
    values_ +=
        own.size() + description.stored_values + values_per_estimator * cell.estimators.size();
    if (values_ > limits::values_in_all_cells) {
      root.place.refuse("",
                        fmt::format("the cells together pass the limit of {} settings and terms",
                                    limits::values_in_all_cells));
    }
    return cell;
  }

  Document& document_;
  const std::vector<Factor>& factors_;
  std::vector<std::string>& warnings_;
  std::vector<std::string> varied_options_;
  std::map<std::string, std::vector<StudyEstimator>> known_estimators_;
  std::size_t values_ = 0;
};

}  // namespace

bool StudyEstimator::is_built_in() const {
  return !external && geesim::is_built_in(options.method);
}

std::string cell_name(const std::vector<std::string>& factors, const CellOutline& cell) {
  std::vector<std::string> pairs(factors.size());
  for (std::size_t f = 0; f < factors.size(); ++f) pairs[f] = factors[f] + " = " + cell.levels[f];
  return pairs.empty() ? "the design" : join(pairs, ", ");
}

Shape study_shape() {
  const Study defaults;
  std::vector<Key> keys = heading_keys();
  Shape& published = std::ranges::find(keys, "published", &Key::name)->shape;
  published = published_shape(published);
  keys.push_back(
      optional_key("base", text_shape(), "A study, or a bundled one, that this one changes"));
  keys.push_back(optional_key("seed", {.kind = Shape::Kind::seed}, "Keys every random stream",
                              std::to_string(defaults.seed)));
  keys.push_back(optional_key("replicates", whole_shape(1, limits::replicates),
                              "The data sets in each cell", std::to_string(defaults.replicates)));
  keys.push_back(optional_key("until", precision_shape(),
                              "Run each cell to a precision, in place of a number of replicates"));
  keys.push_back(required_key("design", Design::shape(), "How the data are drawn"));
  keys.back().deferred = true;
  for (Key& key : factor_keys()) keys.push_back(std::move(key));
  keys.push_back(estimators_key());
  for (Key& key : reporting_keys()) keys.push_back(std::move(key));
  for (Key& key : question_keys()) keys.push_back(std::move(key));
  return map_shape(std::move(keys));
}

Study parse_study(const std::string& text, const std::string& origin,
                  const StudyOverrides& overrides) {
  Document document = parse_document(text, origin);
  Node& root = document.root;
  if (const Node* data = root.find("data")) {
    data->place.refuse("data",
                       "this command takes a simulation, which has a 'design'; a study of "
                       "real data is for 'geesim run' and 'geesim check'");
  }
  const Shape shape = study_shape();
  inherit_from_base(document, shape);
  apply_overrides(root, shape, overrides);
  root.erase("definitions");
  pin_command_folders(root);

  const Setting setting = resolve(root, shape, "");
  Study study{.name = study_name(setting, origin),
              .title = setting["title"].text,
              .seed = parse_count(setting["seed"].text).value_or(0),
              .replicates = setting["replicates"].count()};
  if (setting["until"].given) {
    study.until = read_precision(setting["until"]);
    if (overrides.replicates) set_ceiling(*overrides.replicates, *study.until, *root.find("until"));
  }
  if (setting["published"].given)
    study.published = read_published(setting["published"], document.files);

  const std::vector<Factor> factors = read_factors(root);
  for (const Factor& factor : factors) study.factors.push_back(factor.name);
  CellReader reader(document, factors, study.warnings);
  for (const std::vector<std::size_t>& levels : cross_factors(factors, root)) {
    study.cells.push_back(reader.read(levels));
    study.cells.back().outline.number = study.cells.size();
  }
  read_reporting(setting, study);
  read_tests_and_metrics(setting, study);
  if (study.until) {
    study.until->metric = setting["until"]["metric"].with_place(
        [&] { return find_metric(study.until->metric, study.cells[0].outline).name; });
  }

  root.erase("name");
  root.children.insert(root.children.begin(), scalar(study.name, root.place))->key = "name";
  study.text = to_document(root);
  if (study.text.size() > limits::study_bytes) {
    root.place.refuse("",
                      fmt::format("with its aliases and bases written out, the study passes the "
                                  "limit of {} MB",
                                  limits::study_bytes / limits::megabyte));
  }
  study.text += document.files.appendix();
  return study;
}

Study read_study(const std::string& path, const StudyOverrides& overrides) {
  return parse_study(study_text(path), path, overrides);
}

}  // namespace geesim
