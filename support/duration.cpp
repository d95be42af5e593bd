#include "support/duration.hpp"

#include <fmt/core.h>

#include <cmath>
#include <optional>
#include <random>
#include <thread>

#include "geesim/error.hpp"
#include "support/entropy.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr long minute = 60;
constexpr long hour = 60 * minute;
constexpr long day = 24 * hour;

std::optional<double> seconds_in(std::string_view unit) {
  constexpr std::pair<std::string_view, long> units[] = {
      {"seconds", 1},  {"secs", 1},   {"minutes", minute}, {"mins", minute},
      {"hours", hour}, {"hrs", hour}, {"days", day}};
  for (const auto& [name, seconds] : units) {
    if (!unit.empty() && name.starts_with(unit)) return seconds;
  }
  return std::nullopt;
}

std::optional<double> parse_with_units(std::string_view text) {
  constexpr std::string_view digits = "0123456789.";
  double total = 0;
  while (!text.empty()) {
    const std::size_t unit_start = std::min(text.find_first_not_of(digits), text.size());
    const std::size_t unit_end = std::min(text.find_first_of(digits, unit_start), text.size());
    const auto amount = parse_number(text.substr(0, unit_start));
    const auto unit = seconds_in(trim(text.substr(unit_start, unit_end - unit_start)));
    if (!amount || !unit) return std::nullopt;
    total += *amount * *unit;
    text.remove_prefix(unit_end);
  }
  return total;
}

/// [DAYS-]HOURS:MINUTES:SECONDS, or MINUTES:SECONDS.
std::optional<double> parse_clock(std::string_view text) {
  const std::vector<std::string> halves = split(text, '-');
  const std::vector<std::string> fields = split(halves.back(), ':');
  const auto days = halves.size() == 1 ? 0 : parse_count(halves.front());
  if (!days || halves.size() > 2 || fields.size() > 3 || fields.size() < 1 + halves.size()) {
    return std::nullopt;
  }
  double total = 0;
  for (const std::string& field : fields) {
    const auto count = parse_count(field);
    if (!count) return std::nullopt;
    total = 60 * total + static_cast<double>(*count);
  }
  return total + static_cast<double>(*days) * day;
}

}  // namespace

double parse_duration(std::string_view text) {
  std::optional<double> seconds = parse_number(text);
  if (!seconds) seconds = parse_clock(text);
  if (!seconds) seconds = parse_with_units(lower_case(trim(text)));
  if (!seconds || !(*seconds > 0)) {
    throw InputError(
        fmt::format("'{}' must be a positive time, such as 90s, 45m, 2h, 1h30m or 2:30:00", text));
  }
  return *seconds;
}

void sleep_seconds(double seconds) {
  std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

void sleep_between(double least, double most) {
  std::mt19937_64 random(fresh_bits());
  sleep_seconds(std::uniform_real_distribution(least, most)(random));
}

std::string format_duration(double seconds) {
  if (seconds < 9.95) return fmt::format("{:.1f} s", seconds);
  const long whole = std::lround(std::min(seconds, 1e15));
  if (whole < minute) return fmt::format("{} s", whole);
  if (whole < hour) return fmt::format("{} min {} s", whole / minute, whole % minute);
  if (whole < day) return fmt::format("{} h {} min", whole / hour, whole % hour / minute);
  return fmt::format("{} d {} h", whole / day, whole % day / hour);
}

}  // namespace geesim
