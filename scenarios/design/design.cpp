#include "scenarios/design/design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "scenarios/design/feedback.hpp"
#include "scenarios/limits.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

const Node* given(const Node* map, std::string_view key) {
  const Node* node = map != nullptr ? map->find(key) : nullptr;
  return node != nullptr && !node->is_none() ? node : nullptr;
}

/// Names a misspelt or missing key of a design that says too little to work out its sizes.
void check_outline(const Node& design) {
  const Shape& shape = Design::shape();
  const Node* covariates = given(&design, "covariates");
  const Node* columns = given(covariates, "columns");
  const bool has_names =
      columns != nullptr && !std::ranges::all_of(columns->children, is_column_range, &Node::key);
  const bool has_covariates = given(covariates, "count") != nullptr ||
                              given(covariates, "resample") != nullptr || has_names;
  const bool needs_none = covariates == nullptr && given(&design, "terms") != nullptr;
  if (given(&design, "subjects") != nullptr && (has_covariates || needs_none)) return;
  resolve(design, shallow(shape), "design");
  covariates = design.find("covariates");
  if (covariates == nullptr) {
    design.place.refuse("design",
                        "the key 'covariates' is missing: " + shape.find("covariates")->help);
  }
  if (!covariates->is_map()) {
    covariates->place.refuse("design.covariates", "must be a map such as {count: 20}");
  }
  resolve(*covariates, shallow(shape.find("covariates")->shape), "design.covariates");
  covariates->place.refuse("design.covariates",
                           "the key 'count' is missing: the number of covariates, p");
}

/// Works out n and p, which every other number may use. Either may depend on the other.
Variables read_sizes(const Node& design, DataFiles& files) {
  check_outline(design);
  const Shape& shape = Design::shape();
  const Shape& covariates_shape = shape.find("covariates")->shape.parts[0];
  const Node* subjects = given(&design, "subjects");
  const Node* count = given(given(&design, "covariates"), "count");
  const Node* resample = given(given(&design, "covariates"), "resample");
  Variables sizes;
  const auto read_n = [&] {
    sizes.n = resolve(*subjects, shape.find("subjects")->shape, "design.subjects", sizes).number;
  };
  const bool p_first = mentions(subjects->text, "p");
  if (!p_first) read_n();
  double p = 0;
  if (count != nullptr) {
    p = resolve(*count, covariates_shape.find("count")->shape, "design.covariates.count", sizes)
            .number;
  } else if (resample != nullptr) {
    const Setting file = resolve(*resample, ResampledData::shape(), "design.covariates.resample");
    if (!file["named"].flag())
      p = static_cast<double>(ResampledData::read(file, files)->columns.size());
  }
  sizes.p = p;
  if (p_first) read_n();
  return sizes;
}

void check_memory(const Schedule& schedule, std::size_t p, const Setting& setting) {
  constexpr std::size_t other_columns = 7;
  const std::size_t rows = schedule.most_rows();
  const std::size_t bytes = rows * (p + other_columns) * sizeof(double);
  if (bytes <= limits::sample_bytes) return;
  setting.refuse(fmt::format(
      "a data set of {} rows and {} covariates takes {} MB, which passes the limit of {} MB", rows,
      p, bytes / limits::megabyte, limits::sample_bytes / limits::megabyte));
}

/// What a formula may name: the covariates, and last the time unless one of them is called so.
/// Nothing if the design's terms are simply x1 to xp.
std::vector<Covariate> formula_variables(const Setting& setting, const Design& design) {
  const Covariates& covariates = design.covariates;
  const Setting& errors = setting["errors"];
  if (!setting["terms"].given && covariates.named.empty() && !design.generator &&
      design.dependent.empty() && !(errors.given && mentions(errors["variance"].text, "time"))) {
    return {};
  }
  std::vector<Covariate> variables = covariates.declared();
  // Only values that are known beforehand can be the levels of a factor().
  const bool has_factor = mentions(setting["terms"].text, "factor");
  for (std::size_t j = covariates.copied.first; has_factor && j < covariates.copied.end; ++j) {
    if (!variables[j].levels.empty()) continue;
    variables[j].values = distinct(covariates.resampled->columns[j - covariates.copied.first]);
  }
  if (std::ranges::find(variables, "time", &Covariate::name) != variables.end()) return variables;
  variables.push_back({.name = "time", .in_dot = false});
  if (!design.generator) variables.back().values = design.schedule.times();
  if (variables.back().values.size() > limits::visits && !has_factor) variables.back().values = {};
  return variables;
}

/// A value that contamination has moved would be none of a factor()'s levels.
void check_factors(const Design& design) {
  if (!design.mean.matrix) return;
  for (const Variable& variable : design.mean.matrix->formula().variables) {
    if (variable.kind != Variable::Kind::factor) continue;
    const std::size_t j = variable.inputs[0];
    for (const Contamination& entry : design.contamination) {
      const auto holds_it = [j](ColumnRange range) { return range.first <= j && j < range.end; };
      if (design.covariates.size() <= j || design.covariates.levels_of(j) > 0 ||
          std::ranges::none_of(entry.columns, holds_it))
        continue;
      entry.place.refuse("design.contamination", "cannot change the levels of " + variable.label);
    }
  }
}

/// Lets an expression use the named covariates and the time too.
Variables with_names(Variables sizes, const std::vector<Covariate>& variables) {
  if (variables.empty()) return sizes;
  sizes.column = [&variables](std::string_view name) -> std::optional<std::size_t> {
    if (name.starts_with('`')) name = name.substr(1, name.size() - 2);
    const auto found = std::ranges::find(variables, name, &Covariate::name);
    if (found != variables.end() && found->levels.empty()) return found - variables.begin();
    if (found != variables.end())
      throw InputError("'" + found->name + "' is categorical, not a number");
    if (mentions("n p pi", name)) return std::nullopt;
    std::vector<std::string> names;
    names.reserve(variables.size());
    for (const Covariate& variable : variables) names.push_back(variable.name);
    throw InputError("'" + excerpt(name) + "' is no covariate" + suggestion(name, names));
  };
  return sizes;
}

/// Makes room for the largest data set of the design, so that later replicates need no more, and
/// sets its terms.
void prepare(const Design& design, Sample& sample) {
  if (sample.design == design.key) return;
  sample.design = design.key;
  const std::size_t rows = design.schedule.most_rows();
  Panel& panel = sample.panel;
  for (std::vector<double>* values :
       {&panel.time, &panel.response, &sample.true_mean, &sample.scratch}) {
    values->reserve(rows);
  }
  if (design.mean.offset) panel.offset.reserve(rows);
  panel.design.reserve(rows * design.mean.terms.size());
  sample.scratch_rows.reserve(rows);
  panel.family = design.response.family;
  panel.link = design.response.link;
  panel.terms = design.mean.terms;
  panel.weight = panel.trials = panel.sampling_weight = {};
  panel.period = panel.member = {};
}

/// Sizes the columns for the planned rows, and sets those that are known by now.
void lay_out(const Design& design, Sample& sample) {
  Panel& panel = sample.panel;
  const std::size_t rows = panel.rows();
  panel.design.resize(rows * panel.terms.size());
  if (panel.terms[0].intercept) std::fill_n(panel.design.begin(), rows, 1.0);
  const std::size_t variables = design.mean.matrix ? design.mean.matrix->covariates().size() : 0;
  sample.covariates.resize(rows * variables);
  if (variables > design.covariates.size()) {
    std::ranges::copy(panel.time, sample.covariates.data() + rows * design.covariates.size());
  }
}

void draw_covariates(const Design& design, const Streams& streams, Sample& sample) {
  design.schedule.plan(streams, sample);
  lay_out(design, sample);
  design.covariates.draw(streams, sample);
  design.dependent.move(sample);
}

/// The design with as many subjects as have about so many values together.
Design resized(Design design, std::size_t values) {
  const std::size_t columns = std::max(design.covariates.size(), design.mean.terms.size());
  design.schedule.subjects = 1 + values / (design.schedule.most_visits() * columns);
  return design;
}

/// Takes the bases from the resampled file if that gives every variable, as a fit of the file
/// does, and else from one large draw. A coefficient then means the same in every data set.
void fix_bases(Design& design) {
  MeanModel& model = design.mean;
  if (!model.matrix || !model.matrix->adapts_to_data()) return;
  if (design.generator) {
    model.place.refuse("design.terms",
                       "beside a generator a basis cannot come from the data; give ns() its knots "
                       "and Boundary.knots, and poly() raw = TRUE");
  }
  const Covariates& covariates = design.covariates;
  std::vector<std::span<const double>> file(model.matrix->covariates().size());
  for (std::size_t j = covariates.copied.first; j < covariates.copied.end; ++j) {
    file[j] = covariates.resampled->columns[j - covariates.copied.first];
  }
  if (covariates.resampled && file.size() > covariates.size())
    file.back() = covariates.resampled->times;
  const auto lacks_input = [&](const Variable& variable) {
    return (variable.kind == Variable::Kind::basis || !variable.is_fixed()) &&
           std::ranges::any_of(variable.inputs, [&](std::size_t j) { return file[j].empty(); });
  };
  if (std::ranges::none_of(model.matrix->formula().variables, lacks_input)) {
    return model.fix_bases(file, false);
  }
  const Design large = resized(design, 500'000);
  Sample sample;
  sample.panel.terms = model.terms;
  draw_covariates(large, {}, sample);
  model.fix_bases(variables_of(sample), true);
}

void check_sequences(const Design& design) {
  if (!design.mean.matrix) return;
  for (const Covariates::Group& group : design.covariates.apart) {
    group.sequences.refuse_confounding(*design.mean.matrix, group.columns[0].first);
  }
}

/// Draws some subjects, so that what fails for ordinary covariates, such as a negative variance or
/// a correlation out of reach, is refused before any work. They also show how many rows a formula
/// for dropout leaves.
void try_out(Design& design) {
  const Response& response = design.response;
  const bool has_formula = design.schedule.dropout.has_formula();
  const bool can_fail = response.variance || response.link || response.family != Family::gaussian ||
                        design.mean.matrix || has_formula;
  if (design.generator || !can_fail) return;
  // A correlation of responses fails more rarely, but may cost a solution for each pair of rows.
  const std::size_t values =
      response.correlation.of_responses()
          ? std::min<std::size_t>(100'000, 1'000'000 / design.schedule.most_visits())
      : has_formula ? 20'000
                    : 4000;
  const Design trial = resized(design, values);
  Sample sample;
  trial.draw({.design = design.key}, sample);
  if (!has_formula) return;
  design.schedule.staying =
      std::min(1.0, static_cast<double>(sample.panel.rows()) / trial.schedule.mean_rows());
}

}  // namespace

const Shape& Design::shape() {
  static const Shape shape = [] {
    std::vector<Key> keys = Schedule::keys();
    keys.push_back(optional_key("covariates", Covariates::shape(),
                                "The covariates' number, law and correlation"));
    keys.back().needed_unless = {"terms"};
    for (const std::vector<Key>& more : {MeanModel::keys(), Response::keys()}) {
      keys.insert(keys.end(), more.begin(), more.end());
    }
    keys.push_back(Contamination::key());
    keys.push_back(Generator::key());
    return named("design", map_shape(std::move(keys)));
  }();
  return shape;
}

Design Design::read(const Node& node, DataFiles& files, DesignDescription& description) {
  const Variables sizes = read_sizes(node, files);
  const auto p = static_cast<std::size_t>(sizes.p.value_or(0));
  Node plain = node;
  DependentCovariates dependent(plain, sizes);
  const Setting setting = resolve(plain, shape(), "design", sizes);

  Design design{.generator = Generator::read(setting, description),
                .dependent = std::move(dependent)};
  std::shared_ptr<const ResampledData> resampled;
  if (setting["covariates"].given && setting["covariates"]["resample"].given) {
    resampled = ResampledData::read(setting["covariates"]["resample"], files);
  }
  design.schedule = Schedule::read(setting, resampled, description);
  check_memory(design.schedule, p, setting);
  design.covariates = Covariates::read(setting, p, design.schedule.visits, resampled, description);
  const RowNames names{design.covariates, design.schedule.visits.periods(), sizes};
  design.dependent.read(names, description);
  design.schedule.dropout.read_formula(setting["dropout"], names, description);
  const std::vector<Covariate> variables = formula_variables(setting, design);
  design.mean = MeanModel::read(setting, p, variables, description);
  if (design.mean.matrix)
    check_memory(design.schedule, variables.size() + design.mean.terms.size(), setting);
  design.response = Response::read(setting, with_names(sizes, variables), design.schedule,
                                   design.mean, description);
  design.contamination = Contamination::read(setting["contamination"], design.covariates,
                                             design.response.family, description);
  check_factors(design);
  if (design.dependent.have_feedback()) account_for_feedback(setting, design, description);
  design.key = digest(description.identity);
  fix_bases(design);
  try_out(design);
  check_sequences(design);
  return design;
}

Variables Design::variables() const {
  return {.n = static_cast<double>(schedule.subjects), .p = static_cast<double>(covariates.count)};
}

std::size_t Design::allocation_block() const {
  std::size_t block = 1;
  for (const Covariates::Group& group : covariates.apart) {
    if (group.sequences.size() > 0) block = std::lcm(block, group.sequences.size());
    if (group.categories.balanced && group.over_time.kind() == Dependence::Kind::constant)
      block = std::lcm(block, group.categories.block());
  }
  return block;
}

void Design::draw(const Streams& streams, Sample& sample, const GeneratorRunner& run) const {
  const auto contaminate = [&](Contamination::Stage stage) {
    for (const Contamination& entry : contamination) entry.apply(stage, streams, sample);
  };
  const auto set_means = [&] {
    mean.build(streams, sample);
    mean.evaluate(sample);
  };
  prepare(*this, sample);
  sample.panel.frame.clear();
  if (generator) {
    if (!run) generator->refuse("is a program, which this command does not start");
    run(streams("generator")(), sample);
    lay_out(*this, sample);
    set_means();
    response.check_means(sample.true_mean);
  } else if (dependent.have_feedback()) {
    draw_covariates(*this, streams, sample);
    draw_with_feedback(*this, streams, sample);
    set_means();
  } else {
    draw_covariates(*this, streams, sample);
    contaminate(Contamination::Stage::before_response);
    set_means();
    response.draw(streams, sample);
  }
  contaminate(Contamination::Stage::after_response);
  // Predictions are made at the observed covariates, so the truth is taken there too: else even
  // the true coefficients would have a prediction error.
  if (!contamination.empty()) set_means();
  schedule.remove_absences(streams, sample);
  schedule.visits.periods().count_rows(sample.panel);
  sample.estimator_seed = streams("estimators")();
}

void Design::fill_frame(Sample& sample) const {
  Panel& panel = sample.panel;
  if (!panel.frame.empty()) return;
  for (Covariate& covariate : covariates.declared()) {
    const auto values =
        covariates_of(sample).subspan(panel.frame.size() * panel.rows(), panel.rows());
    panel.frame.push_back(
        {std::move(covariate.name), {values.begin(), values.end()}, std::move(covariate.levels)});
  }
  if (covariates.find("time")) return;
  panel.frame.push_back({"time", schedule.times_of(panel)});
}

void generate(const Cell& cell, std::uint64_t seed, std::size_t replicate, Sample& sample) {
  cell.design->draw({seed, cell.design->key, replicate}, sample);
}

}  // namespace geesim
