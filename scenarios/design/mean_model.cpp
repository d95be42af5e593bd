#include "scenarios/design/mean_model.hpp"

#include <fmt/core.h>

#include "families/family.hpp"
#include "panel/csv_file.hpp"
#include "scenarios/design/column_range.hpp"
#include "scenarios/limits.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

void check_room(const Setting& setting, std::size_t count, std::size_t p) {
  if (count <= p) return;
  setting.refuse(fmt::format("gives {}, but the design has only {}", counted(count, "coefficient"),
                             counted(p, "covariate")));
}

void fill_from_cycle(const Setting& setting, std::vector<double>& slopes) {
  const std::vector<double> cycle = setting["cycle"].numbers();
  if (cycle.empty()) setting["cycle"].refuse("must list one value at least");
  const Setting& count = setting["count"];
  const std::size_t filled = count.given ? count.count() : cycle.size();
  check_room(count.given ? count : setting["cycle"], filled, slopes.size());
  for (std::size_t j = 0; j < filled; ++j) slopes[j] = cycle[j % cycle.size()];
}

void fill_from_terms(const Setting& setting, std::vector<double>& slopes) {
  if (setting["count"].given) setting["count"].refuse("goes with 'cycle', not with 'terms'");
  std::vector<bool> named(slopes.size());
  for (const Setting& term : setting["terms"].children) {
    const ColumnRange range = read_column_range(term.key, slopes.size(), term);
    for (std::size_t j = range.first; j < range.end; ++j) {
      if (named[j]) term.refuse("overlaps another entry");
      named[j] = true;
      slopes[j] = term.number;
    }
  }
}

std::vector<double> read_slopes(const Setting& setting, std::size_t p) {
  std::vector<double> slopes(p);
  if (!setting.is_map()) {
    check_room(setting, setting.items().size(), p);
    slopes = setting.numbers();
    slopes.resize(p);
    return slopes;
  }
  setting["cycle"].given ? fill_from_cycle(setting, slopes) : fill_from_terms(setting, slopes);
  for (double& slope : slopes) {
    // Rounded as a written number is, so that both ways to write a design give the same data.
    if (slope != 0)
      slope = parse_number(canonical_number(slope * setting["scale"].number)).value_or(0);
  }
  return slopes;
}

}  // namespace

std::vector<Key> MeanModel::keys() {
  const Shape number = number_shape(magnitudes);
  const Shape pattern = map_shape({
      alternative_key("cycle", one_or_list(number), "Values that repeat, from x1 on"),
      alternative_key("terms", dictionary_shape(number), "Values by name: {x1: 1, x7-x9: -0.5}"),
      optional_key("count", whole_shape(0, limits::covariates),
                   "How many coefficients the cycle fills; by default it runs once"),
      optional_key("scale", number, "Multiplies every coefficient", "1"),
  });
  return {
      required_key("coefficients", either_shape({list_shape(number), pattern}),
                   "The true coefficients of x1, x2, ...; the rest are 0"),
      optional_key("intercept", number, "The true intercept; without it the model has none"),
      optional_key("offset", number_or_law_shape(),
                   "A known term of the linear predictor, such as a log exposure, drawn per row"),
  };
}

MeanModel MeanModel::read(const Setting& design, std::size_t p, DesignDescription& description) {
  MeanModel model{.coefficients = read_slopes(design["coefficients"], p)};
  std::vector<std::string> signals;
  for (std::size_t j = 0; j < p; ++j) {
    model.terms.push_back({fmt::format("x{}", j + 1)});
    if (model.coefficients[j] == 0) continue;
    signals.push_back(model.terms[j].name + " = " + canonical_number(model.coefficients[j]));
  }
  description.identify("coefficients", join(signals, ", "));
  std::string words = signals.empty() ? "No covariate has an effect"
                                      : "True coefficients: " + first_few(signals, 8);
  if (!signals.empty() && signals.size() < p) words += "; the rest are 0";

  if (const Setting& intercept = design["intercept"]; intercept.given) {
    model.terms.insert(model.terms.begin(), {"intercept", true});
    model.coefficients.insert(model.coefficients.begin(), intercept.number);
    description.identify("intercept", intercept.text);
    words += "; the intercept is " + intercept.text;
  }
  description.say(words);
  if (design["offset"].given) {
    model.offset = read_law(design["offset"]);
    description.identify("offset", model.offset->value ? model.offset->identity : "normal");
    description.say("The offset is " + model.offset->words);
  }
  description.stored_values += p;
  return model;
}

void MeanModel::draw_offset(const Streams& streams, Panel& panel) const {
  panel.offset.clear();
  if (!offset) return;
  Random random = streams("offset");
  panel.offset.resize(panel.rows());
  for (double& value : panel.offset) value = offset->draw(random);
}

void MeanModel::evaluate(Sample& sample) const {
  const Panel& panel = sample.panel;
  std::vector<double>& mean = sample.true_mean;
  mean.assign(panel.offset.begin(), panel.offset.end());
  mean.resize(panel.rows());
  for (std::size_t term = 0; term < terms.size(); ++term) {
    const double coefficient = coefficients[term];
    if (coefficient == 0) continue;
    const std::span<const double> column = panel.column(term);
    for (std::size_t row = 0; row < mean.size(); ++row) mean[row] += coefficient * column[row];
  }
  const LinkKind& link = link_of(panel);
  if (link.id == Link::identity) return;
  for (double& value : mean) value = link.mean(value);
}

}  // namespace geesim
