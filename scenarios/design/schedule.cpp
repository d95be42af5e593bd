#include "scenarios/design/schedule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "scenarios/laws/law.hpp"
#include "scenarios/limits.hpp"
#include "scenarios/long_loops.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

constexpr const char* visits_help =
    "The planned visits of each subject, by default at times 1, 2, ...";

void read_visits(const Setting& design, Schedule& schedule, DesignDescription& description) {
  const Setting& visits = design["visits"];
  const std::string subjects = counted(schedule.subjects, "subject");
  const ResampledData* source = schedule.source.get();
  const bool has_times = source != nullptr && !source->times.empty();
  if (visits.is_map() && (has_times || design["generator"].given)) {
    visits.refuse(has_times ? "must be a number, the most that are taken from the resampled file, "
                              "since that gives the times"
                            : "must be a number, which the generator is told");
  }
  if (visits.given) schedule.visits = Visits(visits, schedule.subjects);
  if (source != nullptr && schedule.visits.periods().count > 0) {
    visits["periods"].refuse("cannot go with subjects that are resampled whole");
  }
  if (design["generator"].given) {
    constexpr std::size_t guess_for_costs = 10;
    if (!visits.given) schedule.visits = Visits(guess_for_costs);
    description.identify("visits", visits.text);
    return description.say(subjects +
                           (visits.given ? " with " + counted(visits.count(), "visit") : ""));
  }
  if (visits.given && !has_times) return schedule.visits.describe(subjects, description);
  if (source == nullptr) design.refuse("the key 'visits' is missing: " + std::string(visits_help));
  const std::size_t most =
      std::min(source->reach().size(), visits.given ? visits.count() : SIZE_MAX);
  if (most > limits::members) {
    design["covariates"]["resample"].refuse(fmt::format(
        "a subject has {} rows, which passes the limit of {} visits; 'visits' can cut them", most,
        limits::members));
  }
  schedule.visits = Visits(most);
  description.identify("visits", std::to_string(most));
  description.say(fmt::format("{}, each with the visits{} of one of the file's, up to {}", subjects,
                              has_times ? " and times" : "", most));
}

void read_absences(const Setting& design, Schedule& schedule, DesignDescription& description) {
  schedule.missed = design["missed_visits"].number;
  if (schedule.missed > 0) {
    description.identify("missed_visits", design["missed_visits"].text);
    description.say("Each visit after the first is missed with probability " +
                    design["missed_visits"].text);
  }
  schedule.dropout = {design["dropout"], schedule.visits.periods(), description};
}

/// Closes the gaps in values that are stored column after column.
template <typename Value>
void keep_rows(const std::vector<std::size_t>& kept, std::size_t rows, std::vector<Value>& values) {
  std::size_t next = 0;
  for (std::size_t column = 0; column < values.size(); column += rows) {
    for (const std::size_t row : kept) values[next++] = values[column + row];
  }
  values.resize(next);
}

}  // namespace

std::vector<Key> Schedule::keys() {
  const Shape chance = number_shape({.least = 0, .most = 1, .excludes_most = true});
  Key visits = optional_key("visits", Visits::shape(), visits_help);
  visits.needed_unless = {"generator", "covariates.resample.subject"};
  return {
      required_key("subjects", whole_shape(2, limits::subjects), "The number of subjects, n"),
      visits,
      optional_key("missed_visits", chance, "The chance of missing each visit after the first",
                   "0"),
      Dropout::key(),
  };
}

Schedule Schedule::read(const Setting& design, std::shared_ptr<const ResampledData> resampled,
                        DesignDescription& description) {
  Schedule schedule{.subjects = design["subjects"].count()};
  if (resampled && !resampled->first_row.empty()) schedule.source = std::move(resampled);
  description.identify("subjects", design["subjects"].text);
  read_visits(design, schedule, description);
  read_absences(design, schedule, description);
  return schedule;
}

std::vector<double> Schedule::times() const {
  return source && !source->times.empty() ? distinct(source->times) : visits.fixed_times();
}

std::vector<double> Schedule::times_of(const Panel& panel) const {
  std::vector<double> values = panel.time;
  if (visits.periods().count == 0) return values;
  std::ranges::transform(panel.period, values.begin(), [](int period) { return period + 1; });
  return values;
}

std::vector<double> Schedule::reach() const {
  std::vector<double> chances = visits.reach();
  if (!source) return chances;
  std::vector<double> in_file = source->reach();
  in_file.resize(chances.size());
  for (std::size_t k = 0; k < chances.size(); ++k) chances[k] *= in_file[k];
  return chances;
}

std::vector<double> Schedule::attendance() const {
  std::vector<double> chances = reach();
  double present = 1;
  for (std::size_t k = 1; k < chances.size(); ++k) {
    present *= 1 - dropout.rate();
    chances[k] *= present * (1 - missed);
  }
  return chances;
}

std::size_t Schedule::most_rows() const {
  const std::vector<double> chances = reach();
  const double mean = std::accumulate(chances.begin(), chances.end(), 0.0);
  const auto ample = static_cast<std::size_t>(2 * mean * static_cast<double>(subjects));
  return std::min(subjects * most_visits(), ample + 4 * most_visits());
}

double Schedule::mean_rows() const {
  const std::vector<double> chances = attendance();
  return staying * static_cast<double>(subjects) *
         std::accumulate(chances.begin(), chances.end(), 0.0);
}

std::size_t Schedule::visits_reached() const {
  if (visits.periods().count > 0) return most_visits();
  if (times().empty() || (source && !source->times.empty())) {
    constexpr std::size_t enough_rows = 10'000;
    Schedule few = *this;
    few.subjects = std::min(subjects, 1 + enough_rows / most_visits());
    Sample sample;
    few.plan({}, sample);
    return distinct(sample.panel.time).size();
  }
  const std::vector<double> chances = attendance();
  return std::count_if(chances.begin(), chances.end(), [this](double chance) {
    return chance * static_cast<double>(subjects) >= 1;
  });
}

void Schedule::plan(const Streams& streams, Sample& sample) const {
  Panel& panel = sample.panel;
  visits.draw_sizes(streams, subjects, panel);
  if (source) source->limit_visits(streams, panel.first_row);
  visits.draw_times(streams, panel);
  if (!source) return;
  source->pick_rows(streams, panel.first_row, sample.scratch_rows);
  source->describe_rows(sample.scratch_rows, panel);
}

void Schedule::remove_absences(const Streams& streams, Sample& sample) const {
  if (missed == 0 && !dropout.occurs()) return;
  Panel& panel = sample.panel;
  Random random = streams("absences");
  const std::size_t rows = panel.rows();
  std::vector<std::size_t>& kept = sample.scratch_rows;
  kept.clear();
  for (std::size_t i = 0, first = 0; i < panel.subjects(); ++i) {
    const std::size_t end = panel.first_row[i + 1];
    const std::size_t members = visits.periods().members_of(end - first);
    const std::size_t kept_before = kept.size();
    for (std::size_t start = first; start < first + members; ++start) {
      kept.push_back(start);
      for (std::size_t row = start + members; row < end; row += members) {
        check_interruption_at(row);
        if (random.uniform() < dropout.chance(sample, row, kept.back())) break;
        if (random.uniform() >= missed) kept.push_back(row);
      }
    }
    if (members > 1) std::sort(kept.data() + kept_before, kept.data() + kept.size());
    panel.first_row[i + 1] = kept.size();
    first = end;
  }
  for (std::vector<double>* values :
       {&panel.time, &panel.response, &panel.offset, &panel.design, &panel.weight, &panel.trials,
        &panel.sampling_weight, &sample.true_mean, &sample.covariates}) {
    keep_rows(kept, rows, *values);
  }
  for (std::vector<int>* values : {&panel.period, &panel.member}) keep_rows(kept, rows, *values);
}

}  // namespace geesim
