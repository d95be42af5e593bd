#include "scenarios/design/schedule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "families/family.hpp"
#include "scenarios/laws/law.hpp"
#include "scenarios/limits.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

void read_visits(const Setting& visits, Schedule& schedule, DesignDescription& description) {
  schedule.least_visits = schedule.most_visits = visits.count();
  if (visits.is_map()) {
    const std::span<const Setting> ends = visits["uniform"].items();
    if (ends.size() != 2 || ends[0].number > ends[1].number) {
      visits["uniform"].refuse("must be the least and the most visits, in that order: [2, 5]");
    }
    schedule.least_visits = ends[0].count();
    schedule.most_visits = ends[1].count();
  }
  const std::string from = schedule.least_visits < schedule.most_visits
                               ? fmt::format("{} to ", schedule.least_visits)
                               : "";
  description.identify("visits", from + std::to_string(schedule.most_visits));
  description.say(fmt::format("{} with {}{} each", counted(schedule.subjects, "subject"), from,
                              counted(schedule.most_visits, "visit")));
}

void read_absences(const Setting& design, Schedule& schedule, DesignDescription& description) {
  schedule.missed = design["missed_visits"].number;
  if (schedule.missed > 0) {
    description.identify("missed_visits", design["missed_visits"].text);
    description.say("Each visit after the first is missed with probability " +
                    design["missed_visits"].text);
  }
  const Setting& dropout = design["dropout"];
  const Setting& rate = dropout.is_map() ? dropout["rate"] : dropout;
  schedule.dropout = rate.number;
  if (schedule.dropout == 0) return;
  description.identify("dropout", rate.text);
  std::string words =
      "Before each visit after the first, a subject drops out with probability " + rate.text;
  if (dropout.is_map() && !dropout["slope"].is_default) {
    schedule.dropout_slope = dropout["slope"].number;
    description.identify("dropout.slope", dropout["slope"].text);
    words += ", its logit raised by " + dropout["slope"].text + " times the last observed response";
  }
  description.say(words);
}

/// Closes the gaps in values that are stored column after column.
void keep_rows(const std::vector<std::size_t>& kept, std::size_t rows,
               std::vector<double>& values) {
  std::size_t next = 0;
  for (std::size_t column = 0; column < values.size(); column += rows) {
    for (const std::size_t row : kept) values[next++] = values[column + row];
  }
  values.resize(next);
}

}  // namespace

std::vector<Key> Schedule::keys() {
  const Shape visits = whole_shape(1, limits::visits);
  const Shape chance = number_shape({.least = 0, .most = 1, .excludes_most = true});
  const Key uniform = required_key("uniform", list_shape(visits), "The least and the most visits");
  const Shape dropout = map_shape({
      required_key("rate", chance, "The chance of leaving before each visit after the first"),
      optional_key("slope", number_shape(magnitudes),
                   "Adds this multiple of the last observed response to the rate's logit", "0"),
  });
  return {
      required_key("subjects", whole_shape(2, limits::subjects), "The number of subjects, n"),
      required_key("visits", either_shape({visits, map_shape({uniform})}),
                   "The planned visits of each subject, at times 1, 2, ..."),
      optional_key("missed_visits", chance, "The chance of missing each visit after the first",
                   "0"),
      optional_key("dropout", either_shape({chance, dropout}),
                   "The chance of leaving for good before each visit after the first", "0"),
  };
}

Schedule Schedule::read(const Setting& design, DesignDescription& description) {
  Schedule schedule{.subjects = design["subjects"].count()};
  description.identify("subjects", design["subjects"].text);
  read_visits(design["visits"], schedule, description);
  read_absences(design, schedule, description);
  return schedule;
}

std::vector<double> Schedule::attendance() const {
  const auto choices = static_cast<double>(most_visits - least_visits + 1);
  std::vector<double> chances{1};
  double present = 1;
  for (std::size_t visit = 2; visit <= most_visits; ++visit) {
    const double planned = std::min(1.0, static_cast<double>(most_visits - visit + 1) / choices);
    present *= 1 - dropout;
    chances.push_back(planned * present * (1 - missed));
  }
  return chances;
}

double Schedule::mean_rows() const {
  const std::vector<double> chances = attendance();
  return static_cast<double>(subjects) * std::accumulate(chances.begin(), chances.end(), 0.0);
}

std::size_t Schedule::visits_reached() const {
  const std::vector<double> chances = attendance();
  return std::count_if(chances.begin(), chances.end(), [this](double chance) {
    return chance * static_cast<double>(subjects) >= 1;
  });
}

void Schedule::plan(const Streams& streams, std::vector<std::size_t>& first_row) const {
  Random random = streams("visits");
  first_row.resize(subjects + 1);
  for (std::size_t i = 0; i < subjects; ++i) {
    first_row[i + 1] = first_row[i] + least_visits + random.below(most_visits - least_visits + 1);
  }
}

void Schedule::remove_absences(const Streams& streams, Sample& sample) const {
  if (missed == 0 && dropout == 0) return;
  Panel& panel = sample.panel;
  Random random = streams("absences");
  const double logit = std::log(dropout / (1 - dropout));
  const std::size_t rows = panel.rows();
  std::vector<std::size_t>& kept = sample.scratch_rows;
  kept.clear();
  for (std::size_t i = 0, first = 0; i < subjects; ++i) {
    const std::size_t end = panel.first_row[i + 1];
    kept.push_back(first);
    for (std::size_t row = first + 1; row < end; ++row) {
      const double last_response = panel.response[kept.back()];
      if (random.uniform() < kind_of(Link::logit).mean(logit + dropout_slope * last_response))
        break;
      if (random.uniform() >= missed) kept.push_back(row);
    }
    panel.first_row[i + 1] = kept.size();
    first = end;
  }
  for (std::vector<double>* values :
       {&panel.time, &panel.response, &panel.offset, &panel.design, &sample.true_mean}) {
    keep_rows(kept, rows, *values);
  }
}

}  // namespace geesim
