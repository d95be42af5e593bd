#include "scenarios/design/design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "scenarios/limits.hpp"

namespace geesim {
namespace {

using namespace yaml;

const Node* given(const Node* map, std::string_view key) {
  const Node* node = map != nullptr ? map->find(key) : nullptr;
  return node != nullptr && !node->is_none() ? node : nullptr;
}

/// Works out n and p, which every other number may use. Either may depend on the other.
Variables read_sizes(const Node& design, DataFiles& files) {
  const Shape& shape = Design::shape();
  const Shape& covariates_shape = shape.find("covariates")->shape.parts[0];
  const Node* subjects = given(&design, "subjects");
  const Node* covariates = given(&design, "covariates");
  const Node* count = given(covariates, "count");
  const Node* resample = given(covariates, "resample");
  if (subjects == nullptr || (count == nullptr && resample == nullptr)) {
    resolve(design, shallow(shape), "design");  // It names a misspelt or missing key.
    if (covariates == nullptr || !covariates->is_map()) {
      design.find("covariates")
          ->place.refuse("design.covariates", "must be a map such as {count: 20}");
    }
    resolve(*covariates, shallow(shape.find("covariates")->shape), "design.covariates");
    covariates->place.refuse("design.covariates",
                             "the key 'count' is missing: the number of covariates, p");
  }
  Variables sizes;
  const auto read_n = [&] {
    sizes.n = resolve(*subjects, shape.find("subjects")->shape, "design.subjects", sizes).number;
  };
  const bool p_first = mentions(subjects->text, "p");
  if (!p_first) read_n();
  if (count != nullptr) {
    sizes.p =
        resolve(*count, covariates_shape.find("count")->shape, "design.covariates.count", sizes)
            .number;
  } else {
    const Setting file = resolve(*resample, ResampledData::shape(), "design.covariates.resample");
    sizes.p = static_cast<double>(ResampledData::read(file, files)->columns.size());
  }
  if (p_first) read_n();
  return sizes;
}

void check_memory(const Schedule& schedule, std::size_t p, const Setting& setting) {
  constexpr std::size_t other_columns = 7;
  const std::size_t rows = schedule.subjects * schedule.most_visits;
  const std::size_t bytes = rows * (p + other_columns) * sizeof(double);
  if (bytes <= limits::sample_bytes) return;
  setting.refuse(fmt::format(
      "a data set of {} rows and {} covariates takes {} MB, which passes the limit of {} MB", rows,
      p, bytes / limits::megabyte, limits::sample_bytes / limits::megabyte));
}

/// Draws a few subjects, so that a variance that is negative for ordinary covariates is refused
/// before any work.
void try_out(Design design) {
  constexpr std::size_t most_values = 4000;
  Schedule& schedule = design.schedule;
  schedule.subjects = 1 + most_values / (schedule.most_visits * design.covariates.count);
  Sample sample;
  design.draw({.design = design.key}, sample);
}

/// Makes room for the largest data set of the design, so that no later replicate allocates.
void reserve(const Design& design, Sample& sample) {
  const std::size_t rows = design.schedule.subjects * design.schedule.most_visits;
  Panel& panel = sample.panel;
  for (std::vector<double>* values :
       {&panel.time, &panel.response, &sample.true_mean, &sample.scratch}) {
    values->reserve(rows);
  }
  if (design.mean.offset) panel.offset.reserve(rows);
  panel.design.reserve(rows * design.mean.terms.size());
  sample.scratch_rows.reserve(rows);
}

/// Sets the terms, the planned rows and their times.
void lay_out(const Design& design, const Streams& streams, Panel& panel) {
  const std::vector<Term>& terms = design.mean.terms;
  panel.family = design.response.family;
  panel.link = design.response.link;
  if (panel.terms.size() != terms.size() || panel.terms[0].name != terms[0].name) {
    panel.terms = terms;
  }
  design.schedule.plan(streams, panel.first_row);
  if (design.covariates.resampled)
    design.covariates.resampled->limit_visits(streams, panel.first_row);
  panel.time.resize(panel.rows());
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    std::iota(panel.time.data() + panel.first_row[i], panel.time.data() + panel.first_row[i + 1],
              1.0);
  }
  panel.design.resize(panel.rows() * terms.size());
  if (terms[0].intercept) std::fill_n(panel.design.begin(), panel.rows(), 1.0);
}

}  // namespace

const Shape& Design::shape() {
  static const Shape shape = [] {
    std::vector<Key> keys = Schedule::keys();
    keys.push_back(required_key("covariates", Covariates::shape(),
                                "The covariates' number, law and correlation"));
    for (const std::vector<Key>& more : {MeanModel::keys(), Response::keys()}) {
      keys.insert(keys.end(), more.begin(), more.end());
    }
    keys.push_back(Contamination::key());
    return named("design", map_shape(std::move(keys)));
  }();
  return shape;
}

Design Design::read(const Node& node, DataFiles& files, DesignDescription& description) {
  const Variables sizes = read_sizes(node, files);
  const auto p = static_cast<std::size_t>(sizes.p.value_or(0));
  const Setting setting = resolve(node, shape(), "design", sizes);

  Design design{.schedule = Schedule::read(setting, description)};
  check_memory(design.schedule, p, setting);
  const std::size_t visits = design.schedule.most_visits;
  design.covariates = Covariates::read(setting["covariates"], p, visits, files, description);
  design.mean = MeanModel::read(setting, p, description);
  design.response = Response::read(setting, sizes, visits, description);
  design.contamination =
      Contamination::read(setting["contamination"], p, design.response.family, description);
  design.key = digest(description.identity);
  if (design.response.variance ||
      link_of(design.response.family, design.response.link).id != Link::identity ||
      design.response.link)
    try_out(design);
  return design;
}

Variables Design::variables() const {
  return {.n = static_cast<double>(schedule.subjects), .p = static_cast<double>(covariates.count)};
}

void Design::draw(const Streams& streams, Sample& sample) const {
  const auto contaminate = [&](Contamination::Stage stage) {
    for (const Contamination& entry : contamination) entry.apply(stage, streams, sample);
  };
  reserve(*this, sample);
  lay_out(*this, streams, sample.panel);
  covariates.draw(streams, sample);
  mean.draw_offset(streams, sample.panel);
  contaminate(Contamination::Stage::before_response);
  mean.evaluate(sample);
  response.draw(streams, sample);
  contaminate(Contamination::Stage::after_response);
  // Predictions are made at the observed covariates, so the truth is taken there too: else even
  // the true coefficients would have a prediction error.
  if (!contamination.empty()) mean.evaluate(sample);
  schedule.remove_absences(streams, sample);
  sample.estimator_seed = streams("estimators")();
}

void generate(const Cell& cell, std::uint64_t seed, std::size_t replicate, Sample& sample) {
  cell.design->draw({seed, cell.design->key, replicate}, sample);
}

}  // namespace geesim
