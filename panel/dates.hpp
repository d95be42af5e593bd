#pragma once

#include <optional>
#include <string_view>

namespace geesim {

/// How to read a date that ends in its year and names no month, such as 01/02/2024.
enum class DateOrder { day_first, month_first };

/// The days since 1970-01-01 of "2024-01-31", "31/01/2024", "31.01.24", "31 Jan 2024", "31JAN2024",
/// "Jan 31, 2024" and the like. A time of day, with AM, PM or a zone, adds a fraction.
std::optional<double> cell_date(std::string_view cell, DateOrder order);

/// From 1; 0 if the word, in lower case, is no English month or abbreviation of one.
int named_month(std::string_view word);

}  // namespace geesim
