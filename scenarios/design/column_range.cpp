#include "scenarios/design/column_range.hpp"

#include <fmt/core.h>

#include <vector>

#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {

std::string ColumnRange::name() const {
  return end == first + 1 ? fmt::format("x{}", end) : fmt::format("x{}-x{}", first + 1, end);
}

bool is_column_range(std::string_view text) {
  const std::string first = lower_case(trim(text.substr(0, text.find('-'))));
  const bool numbered = first.size() > 1 && first[0] == 'x' &&
                        first.find_first_not_of("0123456789", 1) == std::string::npos;
  return numbered || first == "xp" || same_name(text, "covariates");
}

ColumnRange read_column_range(std::string_view text, std::size_t p, const yaml::Setting& setting) {
  if (same_name(text, "covariates")) return {0, p};
  const auto number_of = [&](const std::string& name) -> std::size_t {
    if (name == "xp") return p;
    return name.starts_with('x') ? parse_count(name.substr(1)).value_or(0) : 0;
  };
  const std::vector<std::string> ends = split(lower_case(text), '-');
  const std::size_t first = ends.empty() || ends.size() > 2 ? 0 : number_of(ends.front());
  const std::size_t last = first == 0 ? 0 : number_of(ends.back());
  if (first == 0 || last < first) {
    setting.refuse(fmt::format("'{}' must be a covariate (x3), a range (x2-x5) or 'covariates'",
                               excerpt(text)));
  }
  if (last > p) {
    setting.refuse(fmt::format("'{}' is out of range: the design has {}", excerpt(text),
                               counted(p, "covariate")));
  }
  return {first - 1, last};
}

}  // namespace geesim
