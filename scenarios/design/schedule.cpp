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
  if (most > limits::visits) {
    design["covariates"]["resample"].refuse(fmt::format(
        "a subject has {} rows, which passes the limit of {} visits; 'visits' can cut them", most,
        limits::visits));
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
  const Shape chance = number_shape({.least = 0, .most = 1, .excludes_most = true});
  const Shape dropout = map_shape({
      required_key("rate", chance, "The chance of leaving before each visit after the first"),
      optional_key("slope", number_shape(magnitudes),
                   "Adds this multiple of the last observed response to the rate's logit", "0"),
  });
  Key visits = optional_key("visits", Visits::shape(), visits_help);
  visits.needed_unless = {"generator", "covariates.resample.subject"};
  return {
      required_key("subjects", whole_shape(2, limits::subjects), "The number of subjects, n"),
      visits,
      optional_key("missed_visits", chance, "The chance of missing each visit after the first",
                   "0"),
      optional_key("dropout", either_shape({chance, dropout}),
                   "The chance of leaving for good before each visit after the first", "0"),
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
    present *= 1 - dropout;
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
  return static_cast<double>(subjects) * std::accumulate(chances.begin(), chances.end(), 0.0);
}

std::size_t Schedule::visits_reached() const {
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
  if (!source || source->times.empty()) return;
  source->pick_rows(streams, panel.first_row, sample.scratch_rows);
  for (std::size_t row = 0; row < panel.rows(); ++row) {
    panel.time[row] = source->times[sample.scratch_rows[row]];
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
  for (std::size_t i = 0, first = 0; i < panel.subjects(); ++i) {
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
  for (std::vector<double>* values : {&panel.time, &panel.response, &panel.offset, &panel.design,
                                      &sample.true_mean, &sample.covariates}) {
    keep_rows(kept, rows, *values);
  }
}

}  // namespace geesim
