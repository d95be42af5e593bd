#include "panel/dates.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <string>

#include "support/text.hpp"

namespace geesim {
namespace {

constexpr std::string_view digits = "0123456789";
constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyz";

/// Removes and returns the run of these characters that the text begins with.
std::string_view take(std::string_view& text, std::string_view characters) {
  const std::string_view run = text.substr(0, text.find_first_not_of(characters));
  text.remove_prefix(run.size());
  return run;
}

bool take_word(std::string_view& text, std::string_view word) {
  if (!text.starts_with(word)) return false;
  text.remove_prefix(word.size());
  return true;
}

/// The number that one to `most` digits stand for; -1 for anything else.
int small_number(std::string_view text, std::size_t most) {
  return text.size() <= most ? static_cast<int>(parse_number(text).value_or(-1)) : -1;
}

std::optional<double> take_day(std::string_view& text, DateOrder order) {
  const bool has_dots = std::count(text.begin(), text.end(), '.') >= 2;
  std::array<std::string_view, 3> part;
  for (std::size_t i = 0; i < part.size(); ++i) {
    if (i > 0) take(text, "-/., ");
    part[i] = take(text, digits);
    if (part[i].empty()) part[i] = take(text, letters);
  }
  // Into the order day, month, year. Nobody writes the month first with dots.
  if (part[0].size() == 4 && named_month(part[0]) == 0) {
    std::swap(part[0], part[2]);
  } else if (named_month(part[0]) != 0 ||
             (order == DateOrder::month_first && !has_dots && named_month(part[1]) == 0)) {
    std::swap(part[0], part[1]);
  }
  const int day = small_number(part[0], 2);
  const int month = std::max(named_month(part[1]), small_number(part[1], 2));
  int year = small_number(part[2], 4);
  if (day < 0 || year < 0 || part[2].size() % 2 != 0) return std::nullopt;
  if (part[2].size() == 2) year += year < 69 ? 2000 : 1900;  // As POSIX has it.

  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

/// The hours by which "Z", "UTC", "+01:00" or "-0500" is ahead of UTC.
std::optional<double> zone_hours(std::string_view text) {
  if (text.empty() || text == "z" || text == "utc" || text == "gmt") return 0;
  const double sign = text[0] == '-' ? -1 : 1;
  if (take(text, "+-").size() != 1) return std::nullopt;
  std::string clock(text);
  std::erase(clock, ':');
  if (clock.size() == 2) clock += "00";
  if (clock.size() != 4 || clock.find_first_not_of(digits) != std::string::npos) {
    return std::nullopt;
  }
  return sign * (small_number(clock.substr(0, 2), 2) + small_number(clock.substr(2), 2) / 60.0);
}

std::optional<double> hours_of_day(std::string_view text) {
  if (take(text, " t,:").empty()) return std::nullopt;
  int hour = small_number(take(text, digits), 2);
  const int minute = take_word(text, ":") ? small_number(take(text, digits), 2) : -1;
  const double second =
      take_word(text, ":") ? parse_number(take(text, "0123456789.")).value_or(-1) : 0;
  if (hour < 0 || hour > 24 || minute < 0 || minute > 59 || second < 0 || second >= 61) {
    return std::nullopt;
  }
  take(text, " ");
  if (take_word(text, "am")) hour %= 12;
  if (take_word(text, "pm")) hour = hour % 12 + 12;
  const std::optional<double> zone = zone_hours(trim(text));
  if (!zone) return std::nullopt;
  return hour + minute / 60.0 + second / 3600 - *zone;
}

}  // namespace

int named_month(std::string_view word) {
  constexpr std::array<std::string_view, 12> months{
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  for (std::size_t i = 0; i < months.size(); ++i) {
    if (word.size() >= 3 && months[i].starts_with(word)) return static_cast<int>(i) + 1;
  }
  return 0;
}

std::optional<double> cell_date(std::string_view cell, DateOrder order) {
  const std::string lower = lower_case(cell);
  std::string_view rest = lower;
  const std::optional<double> day = take_day(rest, order);
  if (!day || rest.empty()) return day;
  const std::optional<double> hours = hours_of_day(rest);
  if (!hours) return std::nullopt;
  return *day + *hours / 24;
}

}  // namespace geesim
