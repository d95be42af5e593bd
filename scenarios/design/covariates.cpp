#include "scenarios/design/covariates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "scenarios/limits.hpp"
#include "scenarios/long_loops.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;
using Group = Covariates::Group;

/// An entry of `columns` takes the law and the behaviour over time that it does not state.
Group read_group(const Setting& entry, ColumnRange columns, const Group& common,
                 const Visits& visits, DesignDescription& description) {
  const Setting& over_time = entry["over_time"];
  Group group{{columns},
              states_law(entry) ? read_law(entry) : common.law,
              over_time.given ? Dependence(over_time, visits, true) : common.over_time,
              Categories::read(entry)};
  group.sequences = {entry, group.categories.levels, visits};
  if (group.sequences.size() > 0) {
    group.law = {.words = group.sequences.words(), .identity = group.sequences.identity()};
    group.over_time = {};
  } else if (!group.categories.levels.empty()) {
    group.law = group.categories.law();
  } else {
    group.law_path = states_law(entry) ? entry.path : common.law_path;
  }
  if (group.categories.balanced) {
    if (!over_time.given) group.over_time = Dependence({.text = "constant"}, visits, true);
    if (over_time.is_map()) over_time.refuse("must be constant or independence under 'balanced'");
    if (entry["correlated"].flag()) entry["correlated"].refuse("cannot go with 'balanced'");
  }
  description.stored_values += group.over_time.stored_values();
  if (description.stored_values > limits::values_in_all_cells)
    entry.refuse("is one entry too many");
  return group;
}

/// The common group, with the columns of x1 to xp that are left to it, and then one for each entry
/// that names some.
std::vector<Group> read_numbered(const Setting& setting, const Covariates& covariates, Group common,
                                 const Visits& visits, DesignDescription& description) {
  std::map<std::size_t, const Setting*> entries;
  for (const Setting& entry : setting["columns"].children) {
    if (!is_column_range(entry.key)) continue;
    if (entry["levels"].given)
      entry.refuse("is a number; give a categorical covariate a name, such as arm");
    for (const char* key : {"correlated", "sequences"}) {
      if (entry[key].given) entry[key].refuse("goes with a named covariate");
    }
    const std::size_t first = read_column_range(entry.key, covariates.count, entry).first;
    if (!entries.emplace(first, &entry).second) entry.refuse("overlaps another entry");
  }
  std::vector<Group> groups(1);
  std::size_t next = covariates.correlated.first;
  for (const auto& [first, entry] : entries) {
    if (first < next) {
      entry->refuse(first < covariates.correlated.first ? "names a column that is resampled"
                                                        : "overlaps another entry");
    }
    if (first > next) common.columns.push_back({next, first});
    const ColumnRange columns = read_column_range(entry->key, covariates.count, *entry);
    groups.push_back(read_group(*entry, columns, common, visits, description));
    next = columns.end;
  }
  if (next < covariates.count) common.columns.push_back({next, covariates.count});
  description.stored_values += common.over_time.stored_values();
  groups[0] = std::move(common);
  if (groups[0].columns.empty()) groups.erase(groups.begin());
  return groups;
}

void add_named(Covariate column, const Setting& source, Covariates& covariates) {
  const bool is_numbered = covariates.count > 0 && is_column_range(column.name);
  if (trim(column.name).empty() || column.name == "intercept" || is_numbered ||
      covariates.find(column.name)) {
    source.refuse("the name '" + column.name + "' is taken; give the covariate another");
  }
  covariates.named.push_back(std::move(column));
}

bool is_taken(const std::string& name, const Periods& periods) {
  return name == "id" || name == "time" || name == "y" || name == "response" || name == "offset" ||
         (periods.count > 0 && (name == "period" || name == "member"));
}

void read_named(const Setting& setting, const Group& common, const Visits& visits,
                Covariates& covariates, DesignDescription& description) {
  for (const bool correlated : {true, false}) {
    for (const Setting& entry : setting["columns"].children) {
      if (is_column_range(entry.key) || entry["correlated"].flag() != correlated) continue;
      if (is_taken(lower_case(entry.key), visits.periods())) {
        entry.refuse("is a name that the design has already; give the covariate another");
      }
      const std::size_t j = covariates.size();
      Group group = read_group(entry, {j, j + 1}, common, visits, description);
      add_named({entry.key, group.categories.levels}, entry, covariates);
      (correlated ? covariates.groups : covariates.apart).push_back(std::move(group));
    }
    if (correlated) covariates.correlated.end = covariates.size();
  }
  // The order of writing is then no part of the design's identity.
  std::ranges::sort(covariates.apart, {},
                    [&](const Group& group) { return covariates.name_of(group.columns[0]); });
}

/// A generator draws the covariates itself, so the study gives only their names and levels.
void refuse_laws(const Setting& setting) {
  for (const Setting& key : setting.children) {
    if (!key.given || key.key == "count" || key.key == "levels") continue;
    if (key.key != "columns") key.refuse("cannot go with 'generator', which draws the covariates");
    for (const Setting& column : key.children) refuse_laws(column);
  }
}

void account_for(const Covariates& covariates, DesignDescription& description) {
  std::vector<std::string> parts;
  if (covariates.resampled) {
    description.identify("covariates.resample", covariates.resampled->identity);
    const bool numbered = covariates.copied.first < covariates.count && covariates.copied.end > 0;
    parts.push_back((numbered ? covariates.copied.name() + " " : "") + covariates.resampled->words);
  }
  for (const std::vector<Group>* groups : {&covariates.apart, &covariates.groups}) {
    for (const Group& group : *groups) {
      std::vector<std::string> names;
      for (const ColumnRange& range : group.columns) names.push_back(covariates.name_of(range));
      const std::string key = "covariates." + join(names, ",");
      description.identify(key + ".law", group.law.identity);
      description.identify(key + ".over_time", group.over_time.identity());
      const bool is_named = group.columns[0].first >= covariates.count;
      if (is_named) description.identify(key, groups == &covariates.apart ? "apart" : "correlated");
      const bool within = group.categories.balanced && group.over_time.identity().empty();
      const std::string over_time = group.sequences.size() > 0 ? ""
                                    : within                   ? " within each subject"
                                             : ", " + group.over_time.words() + " over time";
      parts.push_back(fmt::format("{} {}{}", join(names, ", "), group.law.words, over_time));
    }
  }
  description.identify("covariates.correlation", covariates.between.identity());
  const ColumnRange& correlated = covariates.correlated;
  if (correlated.end > correlated.first + 1) {
    const std::string range = covariates.name_of({correlated.first, correlated.first + 1}) +
                              " to " + covariates.name_of({correlated.end - 1, correlated.end}) +
                              " ";
    parts.push_back((covariates.named.empty() ? "" : range) + "among each other " +
                    covariates.between.words());
  }
  description.stored_values += covariates.between.stored_values();
  if (parts.empty()) return;
  description.say(counted(covariates.size(), "covariate") + ": " + join(parts, "; "));
}

/// Gives columns of standard normals their group's correlation over time and its law.
void shape_columns(const Group& group, Random& random, Sample& sample) {
  const Panel& panel = sample.panel;
  // Values that are correlated share their mixing variable, which would else weaken the tie.
  draw_mixing(group.law, group.over_time.kind() != Dependence::Kind::independence, random, sample);
  for (const ColumnRange& range : group.columns) {
    for (std::size_t j = range.first; j < range.end; ++j) {
      const std::span<double> column =
          covariates_of(sample).subspan(j * panel.rows(), panel.rows());
      if (group.law.value || group.over_time.kind() != Dependence::Kind::independence)
        check_interruption();
      group.over_time.correlate_within(panel.first_row, column);
      group.law.transform(column, sample.scratch);
    }
  }
}

/// Among the subjects, or else among each subject's visits.
void allocate_levels(const Group& group, Random& random, std::span<double> column, Sample& sample) {
  const Panel& panel = sample.panel;
  const bool by_subject = group.over_time.kind() == Dependence::Kind::constant;
  sample.scratch.resize(by_subject ? panel.subjects() : 0);
  group.categories.deal(random, sample.scratch);
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    const auto own =
        column.subspan(panel.first_row[i], panel.first_row[i + 1] - panel.first_row[i]);
    if (by_subject) {
      std::ranges::fill(own, sample.scratch[i]);
    } else {
      group.categories.deal(random, own);
    }
  }
}

}  // namespace

Shape Covariates::shape() {
  const Key over_time = optional_key("over_time", Dependence::shape_over_time(),
                                     "The correlation between a subject's visits", "independence");
  std::vector<Key> column = Categories::keys();
  column.push_back(Sequences::key());
  column.push_back(over_time);
  column.push_back(optional_key("correlated", flag_shape(),
                                "Let a named covariate follow xp in the covariates' correlation",
                                "false"));
  return law_shape({
      optional_key("count", whole_shape(0, limits::covariates),
                   "The number of covariates x1, x2, ..., p"),
      optional_key("correlation", Dependence::shape(), "The correlation between covariates",
                   "independence"),
      over_time,
      optional_key("columns", dictionary_shape(yaml::named("column", law_shape(column))),
                   "Covariates with names, or another law or over_time for x1 or x2-x5"),
      optional_key("resample", ResampledData::shape(), "Draw covariates from a CSV file"),
  });
}

Covariates Covariates::read(const Setting& design, std::size_t p, const Visits& visits,
                            std::shared_ptr<const ResampledData> resampled,
                            DesignDescription& description) {
  const Setting& setting = design["covariates"];
  Covariates covariates{.count = p, .resampled = std::move(resampled)};
  description.identify("covariates", std::to_string(p));
  if (!setting.given) return covariates;
  if (design["generator"].given) refuse_laws(setting);

  const ResampledData* file = covariates.resampled.get();
  if (file != nullptr && file->named.empty())
    covariates.copied.end = std::min(p, file->columns.size());
  covariates.correlated = {covariates.copied.end, p};
  const Group common{.law = read_law(setting),
                     .over_time = Dependence(setting["over_time"], visits, true),
                     .law_path = setting.path};
  covariates.groups = read_numbered(setting, covariates, common, visits, description);
  read_named(setting, common, visits, covariates, description);
  if (file != nullptr && !file->named.empty()) {
    covariates.copied = {covariates.size(), covariates.size() + file->named.size()};
    for (const Covariate& column : file->named) add_named(column, setting["resample"], covariates);
  }

  const std::size_t order = covariates.correlated.end - covariates.correlated.first;
  if (order < 2 && !covariates.apart.empty() && setting["correlation"].is_map()) {
    setting["correlation"].refuse(
        "ties x1, x2, ... and the named covariates with 'correlated: true', and there are not two "
        "such");
  }
  if (order > 0) covariates.between = Dependence(setting["correlation"], order, "covariate");
  if (!design["generator"].given) account_for(covariates, description);
  return covariates;
}

std::optional<std::size_t> Covariates::find(std::string_view name) const {
  const std::string wanted = lower_case(name);
  for (std::size_t k = 0; k < named.size(); ++k) {
    if (named[k].name.size() == name.size() && lower_case(named[k].name) == wanted)
      return count + k;
  }
  return std::nullopt;
}

std::string Covariates::name_of(ColumnRange range) const {
  return range.first < count ? range.name() : named[range.first - count].name;
}

std::size_t Covariates::levels_of(std::size_t column) const {
  return column < count ? 0 : named[column - count].levels.size();
}

std::vector<Covariate> Covariates::declared() const {
  std::vector<Covariate> all;
  all.reserve(size() + 1);
  for (std::size_t j = 0; j < count; ++j) all.push_back({name_of({j, j + 1})});
  all.insert(all.end(), named.begin(), named.end());
  return all;
}

std::vector<ColumnRange> Covariates::with_law_of(const std::string& path) const {
  std::vector<ColumnRange> columns;
  for (const std::vector<Group>* some : {&groups, &apart}) {
    for (const Group& group : *some) {
      if (group.law_path != path) continue;
      columns.insert(columns.end(), group.columns.begin(), group.columns.end());
    }
  }
  return columns;
}

void Covariates::draw(const Streams& streams, Sample& sample) const {
  const std::size_t rows = sample.panel.rows();
  const std::span<double> x = covariates_of(sample);
  if (resampled) resampled->pick_rows(streams, sample.panel.first_row, sample.scratch_rows);
  for (std::size_t j = copied.first; j < copied.end; ++j) {
    const std::vector<double>& source = resampled->columns[j - copied.first];
    for (std::size_t row = 0; row < rows; ++row)
      x[j * rows + row] = source[sample.scratch_rows[row]];
  }

  Random random = streams("covariates");
  const std::span<double> drawn =
      x.subspan(correlated.first * rows, (correlated.end - correlated.first) * rows);
  random.fill_normal(drawn);
  between.correlate(drawn, rows);
  for (const Group& group : groups) shape_columns(group, random, sample);

  for (const Group& group : apart) {
    const std::span<double> column = x.subspan(group.columns[0].first * rows, rows);
    Random own = streams("covariate " + name_of(group.columns[0]));
    if (group.sequences.size() > 0) {
      group.sequences.draw(sample.panel, own, column);
    } else if (group.categories.balanced) {
      allocate_levels(group, own, column, sample);
    } else {
      own.fill_normal(column);
      shape_columns(group, own, sample);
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
      check_interruption_at(row);
      w[row] = per_subject && row > panel.first_row[i] ? w[row - 1] : law.mixing(random);
    }
  }
}

}  // namespace geesim
