#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace geesim {

/// Without leading and trailing ASCII white space.
std::string_view trim(std::string_view text);

/// With ASCII letters in lower case.
std::string lower_case(std::string_view text);

/// The trimmed pieces between separators.
std::vector<std::string> split(std::string_view text, char separator);

std::string join(std::span<const std::string> pieces, std::string_view separator);

/// "1 subject", "2 subjects".
std::string counted(std::size_t count, std::string_view noun);

inline bool is_ascii_digit(char c) { return c >= '0' && c <= '9'; }

/// Takes off the text the finite decimal number, with no sign, that it begins with.
std::optional<double> take_number(std::string_view& text);

/// The whole text as a finite decimal number, whatever the locale.
std::optional<double> parse_number(std::string_view text);

/// The whole text as a whole number that is not negative; "1e6" is one.
std::optional<std::uint64_t> parse_count(std::string_view text);

/// "; did you mean 'NAME'?" for the name nearest to a misspelt word, or "" if none is near.
std::string suggestion(std::string_view word, std::span<const std::string> names);

/// Whether two words are equal but for letter case and the marks "_", "-", " ", "(" and ")".
bool same_name(std::string_view one, std::string_view other);

/// The position of `word` among `names`, by same_name. Throws an InputError that lists the names
/// otherwise.
std::size_t choose(std::string_view word, std::span<const std::string> names);

}  // namespace geesim
