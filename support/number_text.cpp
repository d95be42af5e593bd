#include "support/number_text.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <locale>
#include <sstream>
#include <string>

#include "support/text.hpp"

namespace geesim {
namespace {

const char* after_digits(const char* first, const char* last) {
  return std::find_if(first, last, [](char c) { return c < '0' || c > '9'; });
}

/// The end of "12.5e-3" or the like; `first` if no digit comes before the exponent.
const char* after_decimal(const char* first, const char* last) {
  const char* end = after_digits(first, last);
  const bool has_point = end != last && *end == '.';
  if (has_point) end = after_digits(end + 1, last);
  if (end - first == (has_point ? 1 : 0)) return first;
  if (end == last || (*end != 'e' && *end != 'E')) return end;
  const char* power = end + 1;
  if (power != last && (*power == '+' || *power == '-')) ++power;
  const char* after_power = after_digits(power, last);
  return after_power == power ? end : after_power;
}

}  // namespace

std::from_chars_result read_number(const char* first, const char* last, double& value) {
#ifdef __cpp_lib_to_chars
  return std::from_chars(first, last, value);
#else
  return read_number_by_stream(first, last, value);
#endif
}

std::from_chars_result read_number_by_stream(const char* first, const char* last, double& value) {
  const char* start = first != last && *first == '-' ? first + 1 : first;
  const char* end = after_decimal(start, last);
  if (end == start) {
    const std::string word = lower_case(std::string_view(start, last - start).substr(0, 8));
    if (!word.starts_with("inf") && !word.starts_with("nan")) {
      return {first, std::errc::invalid_argument};
    }
    const double size = word[0] == 'i' ? HUGE_VAL : std::numeric_limits<double>::quiet_NaN();
    value = start == first ? size : -size;
    return {start + (word == "infinity" ? word.size() : 3), std::errc()};
  }
  std::istringstream stream(std::string(first, end));
  stream.imbue(std::locale::classic());
  double read = 0;
  if (!(stream >> read)) return {end, std::errc::result_out_of_range};
  value = read;
  return {end, std::errc()};
}

}  // namespace geesim
