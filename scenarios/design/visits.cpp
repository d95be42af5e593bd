#include "scenarios/design/visits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "scenarios/limits.hpp"
#include "scenarios/long_loops.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace yaml;

/// The same draws for every design, from which to judge a law as it is read.
std::vector<double> trial_draws(const Law& law) {
  Random random = Streams{}("trial draws");
  std::vector<double> draws(4096);
  for (double& draw : draws) draw = law.draw(random);
  return draws;
}

template <typename Predicate>
double percent_of(const std::vector<double>& draws, Predicate predicate) {
  return 100.0 * static_cast<double>(std::count_if(draws.begin(), draws.end(), predicate)) /
         static_cast<double>(draws.size());
}

std::size_t size_within(double draw, std::size_t most) {
  return static_cast<std::size_t>(std::clamp(std::round(draw), 1.0, static_cast<double>(most)));
}

template <typename Number>
std::vector<std::string> spelt(const std::vector<Number>& numbers) {
  std::vector<std::string> texts;
  texts.reserve(numbers.size());
  for (const Number number : numbers) texts.push_back(canonical_number(number));
  return texts;
}

std::string listed(std::vector<std::string> texts) {
  constexpr std::size_t most = 12;
  if (texts.size() > most) texts.erase(texts.begin() + most - 1, texts.end() - 1)[-1] = "...";
  return join(texts, ", ");
}

}  // namespace

std::vector<double> reach_from_counts(std::vector<double> counts) {
  std::partial_sum(counts.rbegin(), counts.rend(), counts.rbegin());
  const double all = counts[0];
  for (double& count : counts) count /= all;
  return counts;
}

Shape Visits::shape() {
  const Shape count = whole_shape(1, limits::members);
  Shape forms = map_shape({
      alternative_key("uniform", list_shape(count), "The least and the most visits"),
      alternative_key("times", list_shape(number_shape(magnitudes)), "The time of each visit"),
      alternative_key("count", count, "The number of visits"),
      alternative_key("sizes", either_shape({list_shape(count), law_shape()}),
                      "Each subject's number of visits: a list, which is recycled, or a law"),
      alternative_key(
          "periods", whole_shape(1, limits::visits),
          "The periods in which each subject, a cluster, is seen; 'time' is the period"),
      optional_key("members", either_shape({count, list_shape(count), law_shape()}),
                   "A cluster's members in each period: a number, a list, which is recycled over "
                   "the clusters, or a law"),
      optional_key("cohort", flag_shape(), "Follow the same members through the periods", "false"),
      optional_key("gaps", number_or_law_shape(),
                   "The time from one visit to the next; the first is then at 0"),
      optional_key("jitter", number_shape(spreads),
                   "Moves each visit after the first by up to this much, either way", "0"),
      optional_key("round", number_shape(spreads), "Rounds the times to multiples of this", "0"),
  });
  forms.has_forms = true;
  return either_shape({count, forms});
}

Visits::Visits(const Setting& setting, std::size_t subjects) : Visits(setting.count()) {
  if (!setting.is_map()) return;
  if (setting["periods"].given) {
    read_periods(setting, subjects);
    return;
  }
  for (const char* key : {"members", "cohort"}) {
    if (setting[key].given) setting[key].refuse("goes with 'periods'");
  }
  const Setting& form = setting.first_given();
  if (form.key == "uniform") {
    const std::span<const Setting> ends = form.items();
    if (ends.size() != 2 || ends[0].number > ends[1].number) {
      form.refuse("must be the least and the most visits, in that order: [2, 5]");
    }
    least_ = ends[0].count();
    most_ = ends[1].count();
  } else if (form.key == "times") {
    read_times(form);
  } else if (form.key == "count") {
    least_ = most_ = form.count();
  } else {
    form.is_map() ? read_size_law(form) : read_sizes(form, subjects);
  }
  read_spacing(setting);
}

void Visits::read_periods(const Setting& setting, std::size_t subjects) {
  periods_ = {setting["periods"].count(), setting["cohort"].flag()};
  for (const char* key : {"gaps", "jitter", "round"}) {
    if (!setting[key].is_default)
      setting[key].refuse("cannot go with 'periods', which are the times");
  }
  const Setting& members = setting["members"];
  if (!members.given) {
    setting.refuse("the key 'members' is missing: a cluster's members in each period");
  }
  members.is_map() ? read_size_law(members) : read_sizes(members, subjects);
}

void Visits::read_sizes(const Setting& sizes, std::size_t subjects) {
  if (sizes.items().empty()) sizes.refuse("must list one size at least");
  for (const Setting& size : sizes.items()) sizes_.push_back(size.count());
  sizes_.resize(std::min(sizes_.size(), subjects));
  least_ = std::ranges::min(sizes_);
  most_ = std::ranges::max(sizes_);
  std::vector<double> counts(most_);
  for (std::size_t k = 0; k < sizes_.size(); ++k) {
    const std::size_t turns = (subjects - k + sizes_.size() - 1) / sizes_.size();
    counts[sizes_[k] - 1] += static_cast<double>(turns);
  }
  reach_ = reach_from_counts(std::move(counts));
  if (least_ == most_) sizes_.clear();
}

void Visits::read_size_law(const Setting& sizes) {
  const Law& law = size_law_.emplace(read_law(sizes));
  const std::vector<double> draws = trial_draws(law);
  // The few draws that pass the first limit which holds 99% of the law are cut to it.
  const auto percent_above = [&](std::size_t limit) {
    return percent_of(draws, [&](double size) { return size > static_cast<double>(limit); });
  };
  const std::size_t limit = percent_above(limits::visits) > 1 ? limits::members : limits::visits;
  if (const double large = percent_above(limit); large > 1) {
    sizes.refuse(fmt::format("{:.0f}% of its sizes pass the limit of {} members", large, limit));
  }
  const double small = percent_of(draws, [](double size) { return size < 0.5; });
  if (small > 20) {
    sizes.refuse(fmt::format(
        "{:.0f}% of its sizes round to 0 or less; give the law a larger mean or a smaller spread",
        small));
  }
  // A law that has no mixing rises with its normal, and passes this once in a billion draws.
  constexpr double far_out = 6;
  least_ = 1;
  most_ = law.mixing ? limit : size_within(law.value ? law.value(far_out, 0) : far_out, limit);
  std::vector<double> counts(most_);
  for (const double draw : draws) ++counts[size_within(draw, most_) - 1];
  reach_ = reach_from_counts(std::move(counts));
}

void Visits::read_times(const Setting& times) {
  if (times.items().empty() || times.items().size() > limits::visits) {
    times.refuse(fmt::format("must list from 1 to {} times", limits::visits));
  }
  for (const Setting& time : times.items()) {
    if (!times_.empty() && time.number <= times_.back()) {
      time.refuse(fmt::format("the times must rise, but {} follows {}", time.text,
                              canonical_number(times_.back())));
    }
    times_.push_back(time.number);
  }
  least_ = most_ = times_.size();
}

void Visits::read_spacing(const Setting& setting) {
  const Setting& gaps = setting["gaps"];
  const Setting& jitter = setting["jitter"];
  jitter_ = jitter.number;
  unit_ = setting["round"].number;
  if (unit_ > 0 && unit_ < 1e-9) setting["round"].refuse("must be at least 1e-9");
  if (gaps.given && !times_.empty()) gaps.refuse("goes with 'count' or 'sizes', not with 'times'");
  if (gaps.is_map()) {
    if (jitter_ > 0) jitter.refuse("goes with planned times, not with random 'gaps'");
    const double wrong =
        percent_of(trial_draws(gaps_.emplace(read_law(gaps))), [](double gap) { return gap <= 0; });
    if (wrong > 20) {
      gaps.refuse(fmt::format(
          "{:.0f}% of its gaps are not above 0; give the law a larger mean or a smaller spread",
          wrong));
    }
  } else if (gaps.given) {
    if (gaps.number <= 0) gaps.refuse("must be above 0");
    for (std::size_t k = 0; k < most_; ++k) times_.push_back(static_cast<double>(k) * gaps.number);
  }
  for (std::size_t k = 1; k < most_; ++k) {
    const double room = (planned_time(k) - planned_time(k - 1)) / (k == 1 ? 1 : 2);
    if (jitter_ <= room * (1 + 1e-12)) continue;
    jitter.refuse(fmt::format("must be at most {:g}, or the visits at {:g} and {:g} could swap",
                              room, planned_time(k - 1), planned_time(k)));
  }
}

double Visits::planned_time(std::size_t visit) const {
  return times_.empty() ? static_cast<double>(visit + 1) : times_[visit];
}

std::vector<double> Visits::reach() const {
  if (periods_.count > 0) {
    std::vector<double> members(periods_.count, std::accumulate(reach_.begin(), reach_.end(), 0.0));
    return members;
  }
  if (!reach_.empty()) return reach_;
  std::vector<double> counts(least_ - 1);
  counts.resize(most_, 1);
  return reach_from_counts(std::move(counts));
}

std::vector<double> Visits::fixed_times() const {
  if (gaps_ || jitter_ > 0) return {};
  Panel one{.first_row = {0, periods_.count > 0 ? periods_.count : most_}};
  draw_times({}, one);
  return one.time;
}

std::string Visits::describe_sizes(const std::string& subjects,
                                   DesignDescription& description) const {
  const std::string noun = periods_.count > 0 ? "member" : "visit";
  if (size_law_) {
    description.identify("visits", size_law_->identity.empty() ? "normal" : size_law_->identity);
    return fmt::format("{}, whose numbers of {}s are {}, rounded", subjects, noun,
                       size_law_->words);
  }
  if (!sizes_.empty()) {
    description.identify("visits", "sizes " + join(spelt(sizes_), ","));
    return fmt::format("{} with {} {}s in turn", subjects, listed(spelt(sizes_)), noun);
  }
  const std::string from = least_ < most_ ? fmt::format("{} to ", least_) : "";
  description.identify("visits", from + std::to_string(most_));
  return fmt::format("{} with {}{} each", subjects, from, counted(most_, noun));
}

void Visits::describe(const std::string& subjects, DesignDescription& description) const {
  std::string words = describe_sizes(subjects, description);
  if (periods_.count > 0) {
    description.identify("visits.periods",
                         std::to_string(periods_.count) + (periods_.cohort ? " cohort" : ""));
    words += fmt::format(", who are {} each of {}", periods_.cohort ? "followed through" : "new in",
                         counted(periods_.count, "period"));
  }
  if (!times_.empty()) {
    description.identify("visits.times", join(spelt(times_), ","));
    words += ", at the times " + listed(spelt(times_));
  }
  if (gaps_) {
    description.identify("visits.gaps", gaps_->identity);
    words += ", from time 0 on, with gaps that are " + gaps_->words;
  }
  if (jitter_ > 0) {
    description.identify("visits.jitter", canonical_number(jitter_));
    words += "; each after the first is early or late by up to " + canonical_number(jitter_);
  }
  if (unit_ > 0) {
    description.identify("visits.round", canonical_number(unit_));
    words += "; the times are rounded to multiples of " + canonical_number(unit_);
  }
  description.stored_values += reach_.size() + times_.size();
  description.say(words);
}

void Visits::draw_sizes(const Streams& streams, std::size_t subjects, Panel& panel) const {
  Random random = streams("visits");
  panel.first_row.resize(subjects + 1);
  for (std::size_t i = 0; i < subjects; ++i) {
    check_interruption_at(i);
    const std::size_t size = size_law_         ? size_within(size_law_->draw(random), most_)
                             : !sizes_.empty() ? sizes_[i % sizes_.size()]
                                               : least_ + random.below(most_ - least_ + 1);
    panel.first_row[i + 1] = panel.first_row[i] + size * std::max<std::size_t>(periods_.count, 1);
  }
}

double Visits::draw_gap(Random& random) const {
  double gap = 0;
  while (gaps_ && gap <= 0) gap = gaps_->draw(random);
  return gap;
}

void Visits::draw_times(const Streams& streams, Panel& panel) const {
  if (periods_.count > 0) return periods_.label(panel);
  Random random = streams("times");
  panel.time.resize(panel.rows());
  for (std::size_t i = 0; i < panel.subjects(); ++i) {
    const std::span<double> times(panel.time.data() + panel.first_row[i],
                                  panel.first_row[i + 1] - panel.first_row[i]);
    check_interruption_at(i);
    double clock = 0;
    double ticks = 0;
    for (std::size_t k = 0; k < times.size(); ++k) {
      clock = !gaps_ ? planned_time(k) : k == 0 ? 0 : clock + draw_gap(random);
      if (k > 0 && jitter_ > 0) clock += jitter_ * (2 * random.uniform() - 1);
      // No two visits may share a time, so one that would waits for the next.
      if (unit_ > 0) ticks = std::max(std::round(clock / unit_), k > 0 ? ticks + 1 : -HUGE_VAL);
      times[k] = unit_ > 0 ? ticks * unit_ : clock;
      if (k > 0 && times[k] <= times[k - 1]) times[k] = std::nextafter(times[k - 1], HUGE_VAL);
    }
  }
}

}  // namespace geesim
