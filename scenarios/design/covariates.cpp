#include "scenarios/design/covariates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "scenarios/limits.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;
using Group = Covariates::Group;

/// The common group, with the columns that are left to it, and then one for each entry of
/// `columns`. An entry takes the law and the behaviour over time that it does not state.
std::vector<Group> read_groups(const Setting& setting, const Covariates& covariates,
                               std::size_t most_visits, DesignDescription& description) {
  Group common{{}, read_law(setting), Dependence(setting["over_time"], most_visits, "visit")};
  std::map<std::size_t, const Setting*> entries;
  for (const Setting& entry : setting["columns"].children) {
    const std::size_t first = read_column_range(entry.key, covariates.count, entry).first;
    if (!entries.emplace(first, &entry).second) entry.refuse("overlaps another entry");
  }
  std::vector<Group> groups(1);
  std::size_t next = covariates.resampled_count;
  for (const auto& [first, entry] : entries) {
    if (first < next) {
      entry->refuse(first < covariates.resampled_count ? "names a column that is resampled"
                                                       : "overlaps another entry");
    }
    if (first > next) common.columns.push_back({next, first});
    const Setting& over_time = (*entry)["over_time"];
    groups.push_back(
        {{read_column_range(entry->key, covariates.count, *entry)},
         states_law(*entry) ? read_law(*entry) : common.law,
         over_time.given ? Dependence(over_time, most_visits, "visit") : common.over_time});
    next = groups.back().columns[0].end;
    description.stored_values += groups.back().over_time.stored_values();
    if (description.stored_values > limits::values_in_all_cells)
      entry->refuse("is one entry too many");
  }
  if (next < covariates.count) common.columns.push_back({next, covariates.count});
  description.stored_values += common.over_time.stored_values();
  groups[0] = std::move(common);
  if (groups[0].columns.empty()) groups.erase(groups.begin());
  return groups;
}

void account_for(const Covariates& covariates, DesignDescription& description) {
  description.identify("covariates", std::to_string(covariates.count));
  std::vector<std::string> parts;
  if (covariates.resampled) {
    description.identify("covariates.resample", covariates.resampled->identity);
    parts.push_back(ColumnRange{0, covariates.resampled_count}.name() + " " +
                    covariates.resampled->words);
  }
  for (const Group& group : covariates.groups) {
    std::vector<std::string> names;
    for (const ColumnRange& range : group.columns) names.push_back(range.name());
    description.identify("covariates." + join(names, ",") + ".law", group.law.identity);
    description.identify("covariates." + join(names, ",") + ".over_time",
                         group.over_time.identity());
    parts.push_back(fmt::format("{} {}, {} over time", join(names, ", "), group.law.words,
                                group.over_time.words()));
  }
  description.identify("covariates.correlation", covariates.between.identity());
  if (covariates.count > covariates.resampled_count + 1) {
    parts.push_back("among each other " + covariates.between.words());
  }
  description.stored_values += covariates.between.stored_values();
  description.say(counted(covariates.count, "covariate") + ": " + join(parts, "; "));
}

}  // namespace

Shape Covariates::shape() {
  const Key over_time = optional_key("over_time", Dependence::shape_over_time(),
                                     "The correlation between a subject's visits", "independence");
  return law_shape({
      optional_key("count", whole_shape(1, limits::covariates), "The number of covariates, p"),
      optional_key("correlation", Dependence::shape(), "The correlation between covariates",
                   "independence"),
      over_time,
      optional_key("columns", dictionary_shape(named("column", law_shape({over_time}))),
                   "Another law or over_time for some columns, such as x1 or x2-x5"),
      optional_key("resample", ResampledData::shape(), "Draw the first covariates from a CSV file"),
  });
}

Covariates Covariates::read(const Setting& setting, std::size_t p, std::size_t most_visits,
                            DataFiles& files, DesignDescription& description) {
  Covariates covariates{.count = p};
  if (setting["resample"].given) {
    covariates.resampled = ResampledData::read(setting["resample"], files);
    covariates.resampled_count = std::min(p, covariates.resampled->columns.size());
  }
  if (covariates.resampled_count < p) {
    covariates.between =
        Dependence(setting["correlation"], p - covariates.resampled_count, "covariate");
  }
  covariates.groups = read_groups(setting, covariates, most_visits, description);
  account_for(covariates, description);
  return covariates;
}

void Covariates::draw(const Streams& streams, Sample& sample) const {
  Panel& panel = sample.panel;
  const std::size_t rows = panel.rows();
  const std::span<double> x = covariates_of(panel);
  if (resampled) resampled->pick_rows(streams, panel.first_row, sample.scratch_rows);
  for (std::size_t j = 0; j < resampled_count; ++j) {
    for (std::size_t row = 0; row < rows; ++row) {
      x[j * rows + row] = resampled->columns[j][sample.scratch_rows[row]];
    }
  }

  Random random = streams("covariates");
  const std::span<double> drawn = x.subspan(resampled_count * rows);
  random.fill_normal(drawn);
  between.correlate(drawn, rows);
  for (const Group& group : groups) {
    // Values that are correlated share their mixing variable, which would else weaken the tie.
    draw_mixing(group.law, group.over_time.kind() != Dependence::Kind::independence, random,
                sample);
    for (const ColumnRange& range : group.columns) {
      for (std::size_t j = range.first; j < range.end; ++j) {
        const std::span<double> column = x.subspan(j * rows, rows);
        group.over_time.correlate_within(panel.first_row, column);
        group.law.transform(column, sample.scratch);
      }
    }
  }
}

void draw_mixing(const Law& law, bool per_subject, Random& random, Sample& sample) {
  if (!law.mixing) return;
  const Panel& panel = sample.panel;
  std::vector<double>& w = sample.scratch;
  w.resize(panel.rows());
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    for (std::size_t row = panel.first_row[i]; row < panel.first_row[i + 1]; ++row) {
      w[row] = per_subject && row > panel.first_row[i] ? w[row - 1] : law.mixing(random);
    }
  }
}

}  // namespace geesim
