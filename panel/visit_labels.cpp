#include "panel/visit_labels.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "panel/dates.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

bool is_among(std::string_view word, std::string_view words) {
  const std::vector<std::string> list = split(words, ' ');
  return std::find(list.begin(), list.end(), word) != list.end();
}

/// In lower case, and without spaces or marks: "followup".
std::string letters_of(std::string_view text) {
  std::string bare = lower_case(text);
  std::erase_if(bare,
                [](char c) { return std::string_view(" _-./+#:").find(c) != std::string::npos; });
  return bare;
}

/// A label as the words before and after its one number, if it has one.
struct Wording {
  std::string before;
  std::optional<double> number;
  std::string after;
  bool has_minus = false;   ///< A sign stands before the number, as in "Day -7".
  bool has_hyphen = false;  ///< A mark that may be a sign does, as in "D-7" or "visit-2".
};

Wording wording_of(std::string label) {
  if (const std::size_t at = label.find("−"); at != std::string::npos) label.replace(at, 3, " -");
  const std::size_t digit = std::min(label.find_first_of("0123456789"), label.size());
  const std::string_view before = std::string_view(label).substr(0, digit);
  std::string_view rest = std::string_view(label).substr(digit);
  Wording wording{letters_of(before), take_number(rest)};
  wording.after = letters_of(rest);
  wording.has_minus = before == "-" || before.ends_with(" -") || before.ends_with("_-");
  wording.has_hyphen = before.ends_with('-') && !wording.has_minus;
  return wording;
}

struct TimeUnit {
  const char* name;
  std::string_view spellings;
  double days;
};

// A lone "m" is a month unless hours are about.
constexpr TimeUnit time_units[] = {{"minutes", "minute minutes min mins", 1.0 / 1440},
                                   {"hours", "hour hours hr hrs h", 1.0 / 24},
                                   {"days", "day days d", 1},
                                   {"weeks", "week weeks wk wks w", 7},
                                   {"months", "month months mo mos mth mths m", 365.25 / 12},
                                   {"years", "year years yr yrs y", 365.25}};

/// Of "Week 2", "2 weeks" or "6-month follow-up".
const TimeUnit* unit_of(const Wording& wording) {
  std::string words = wording.before + wording.after;
  for (const std::string_view filler : {"visit", "followup", "post"}) {
    if (const std::size_t at = words.find(filler); at != std::string::npos) {
      words.erase(at, filler.size());
    }
  }
  for (const TimeUnit& unit : time_units) {
    if (is_among(words, unit.spellings)) return &unit;
  }
  return nullptr;
}

/// Where a visit with no number stands in a study. Numbered ones are `during` it.
enum class Stage { screening, baseline, during, post, follow_up, last };

std::optional<Stage> stage_of(std::string word) {
  for (const std::string_view ending : {"test", "treatment", "intervention", "op", "visit"}) {
    if (word.size() > ending.size() && word.ends_with(ending) && !word.starts_with("endof")) {
      word.resize(word.size() - ending.size());
    }
  }
  constexpr std::string_view words[] = {"screening screen", "baseline base bl pre before",
                                        "mid during",       "post after end endline endoftreatment",
                                        "followup fu",      "final last endofstudy"};
  for (std::size_t k = 0; k < std::size(words); ++k) {
    if (is_among(word, words[k])) return static_cast<Stage>(k);
  }
  return std::nullopt;
}

/// Labels that differ only in their numbers, or that have units of time, which become the least of
/// those units.
std::optional<VisitTimes> numbered_times(const std::vector<Wording>& labels) {
  const auto holds_for_all = [&](auto test) {
    return std::all_of(labels.begin(), labels.end(), test);
  };
  const bool hyphens_separate = holds_for_all([](const Wording& one) { return one.has_hyphen; });
  const bool are_alike = holds_for_all([&](const Wording& one) {
    return one.before == labels[0].before && one.after == labels[0].after;
  });
  // "2 weeks before" counts backwards, and "1-2" has two numbers.
  const bool counts_up = labels.empty() || labels[0].after.empty() ||
                         unit_of(labels[0]) != nullptr || is_among(labels[0].after, "visit wave");
  const TimeUnit* least = std::end(time_units) - 1;
  if (!are_alike || !counts_up) {
    if (!holds_for_all(unit_of)) return std::nullopt;
    for (const Wording& one : labels) least = std::min(least, unit_of(one));
    const auto is_clear = [](const Wording& one) { return one.before + one.after != "m"; };
    if (least->days < 1 && !holds_for_all(is_clear)) return std::nullopt;
  }
  VisitTimes result{.unit = are_alike ? "" : least->name, .is_plain = are_alike};
  for (const Wording& one : labels) {
    const bool is_negative = one.has_minus || (one.has_hyphen && !hyphens_separate);
    result.times.push_back(one.number.value_or(0) * (is_negative ? -1 : 1) *
                           (are_alike ? 1 : unit_of(one)->days / least->days));
  }
  return result;
}

/// Numbered labels, among which may be words for the stages of a study.
std::optional<VisitTimes> study_times(std::span<const std::string> labels) {
  std::vector<Wording> numbered;
  std::vector<std::pair<Stage, double>> keys;
  std::set<Stage> stages;
  for (const std::string& label : labels) {
    const Wording wording = wording_of(label);
    const std::optional<Stage> stage = wording.number ? Stage::during : stage_of(wording.before);
    if (!stage || (!wording.number && !stages.insert(*stage).second)) return std::nullopt;
    if (wording.number) numbered.push_back(wording);
    keys.emplace_back(*stage, wording.number ? 1 : 0);
  }
  std::optional<VisitTimes> result = numbered_times(numbered);
  if (!result || stages.empty()) return result;

  // Only the start and the very end of a study have a certain place among numbered visits.
  const std::vector<double> numbers = std::exchange(result->times, {});
  const bool has_zero = std::count(numbers.begin(), numbers.end(), 0.0) > 0;
  const bool has_negative =
      std::any_of(numbers.begin(), numbers.end(), [](double t) { return t < 0; });
  const bool is_timed = stages == std::set{Stage::baseline} && !has_zero;
  const bool has_middle = stages.lower_bound(Stage::during) != stages.lower_bound(Stage::last);
  if (!numbers.empty() && !is_timed && (has_middle || has_negative)) return std::nullopt;
  auto number = numbers.begin();
  for (auto& key : keys) key.second = key.second == 0 ? 0 : *number++;
  const std::set<std::pair<Stage, double>> order(keys.begin(), keys.end());
  for (const auto& key : keys) {
    const auto place = static_cast<double>(std::distance(order.begin(), order.find(key)) + 1);
    result->times.push_back(is_timed ? key.second : place);
  }
  result->is_plain = false;
  if (!is_timed) result->unit.clear();
  return result;
}

/// A month or a quarter, counted from the year 0.
struct CalendarPeriod {
  int count = 0;
  bool is_quarter = false;
};

/// Of "2020-01", "2020M1", "01/2020", "Jan 2020", "2020Q1" or "Q1 2020".
std::optional<CalendarPeriod> calendar_period(std::string_view label) {
  const auto is_year = [](std::string_view part) {
    return std::all_of(part.begin(), part.end(), is_ascii_digit) &&
           (part[0] == '1' || part[0] == '2');
  };
  if (label.size() < 6) return std::nullopt;
  const bool year_leads = is_year(label.substr(0, 4));
  const std::string_view year = label.substr(year_leads ? 0 : label.size() - 4, 4);
  const std::string_view other = label.substr(year_leads ? 4 : 0, label.size() - 4);
  if (!is_year(year) || is_ascii_digit(year_leads ? other.front() : other.back()))
    return std::nullopt;
  std::string rest = letters_of(other);
  const bool is_quarter = rest.starts_with('q');
  int part = named_month(rest);
  if (part == 0 && (is_quarter || rest.starts_with('m'))) rest.erase(0, 1);
  if (part == 0 && rest.size() <= 2) part = static_cast<int>(parse_count(rest).value_or(0));
  const int parts = is_quarter ? 4 : 12;
  if (part < 1 || part > parts) return std::nullopt;
  return CalendarPeriod{static_cast<int>(parse_count(year).value_or(0)) * parts + part, is_quarter};
}

std::optional<VisitTimes> calendar_times(std::span<const std::string> labels) {
  VisitTimes result;
  for (const std::string& label : labels) {
    const std::optional<CalendarPeriod> period = calendar_period(label);
    if (!period) return std::nullopt;
    const char* unit = period->is_quarter ? "quarters" : "months";
    if (!result.times.empty() && result.unit != unit) return std::nullopt;
    result.unit = unit;
    result.times.push_back(period->count);
  }
  const double first = *std::min_element(result.times.begin(), result.times.end());
  for (double& time : result.times) time -= first;
  return result;
}

}  // namespace

std::optional<VisitTimes> visit_times(std::span<const std::string> labels) {
  if (labels.empty()) return std::nullopt;
  const std::optional<VisitTimes> dated = calendar_times(labels);
  return dated ? dated : study_times(labels);
}

}  // namespace geesim
