#include "support/text.hpp"

#include <algorithm>
#include <cmath>

#include "geesim/error.hpp"
#include "support/number_text.hpp"

namespace geesim {
namespace {

/// Insertions, deletions, substitutions and swaps of neighbours that turn one word into the other.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      const std::size_t substitution = cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, substitution});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

std::string without_marks(std::string_view word) {
  std::string letters = lower_case(word);
  std::erase_if(letters,
                [](char c) { return std::string_view("_- ()").find(c) != std::string::npos; });
  return letters;
}

template <typename Number>
std::optional<Number> parse_whole_text(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number value{};
  const auto [end, error] = read_number(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace

std::string_view trim(std::string_view text) {
  const auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  while (true) {
    const std::size_t end = text.find(separator);
    pieces.emplace_back(trim(text.substr(0, end)));
    if (end == std::string_view::npos) return pieces;
    text.remove_prefix(end + 1);
  }
}

std::string join(std::span<const std::string> pieces, std::string_view separator) {
  std::string text;
  for (const std::string& piece : pieces) {
    if (&piece != pieces.data()) text += separator;
    text += piece;
  }
  return text;
}

std::string counted(std::size_t count, std::string_view noun) {
  return std::to_string(count) + " " + std::string(noun) + (count == 1 ? "" : "s");
}

std::optional<double> take_number(std::string_view& text) {
  if (text.empty() || !(is_ascii_digit(text[0]) || text[0] == '.')) return std::nullopt;
  double value = 0;
  const auto [end, error] = read_number(text.data(), text.data() + text.size(), value);
  if (error != std::errc()) return std::nullopt;
  text.remove_prefix(end - text.data());
  return value;
}

std::optional<double> parse_number(std::string_view text) {
  const std::optional<double> value = parse_whole_text<double>(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<std::uint64_t> parse_count(std::string_view text) {
  if (const auto exact = parse_whole_text<std::uint64_t>(text)) return exact;
  constexpr double largest_exact = 0x1p53;
  const std::optional<double> value = parse_number(text);
  if (!value || *value < 0 || *value > largest_exact || *value != std::floor(*value)) {
    return std::nullopt;
  }
  return static_cast<std::uint64_t>(*value);
}

std::string suggestion(std::string_view word, std::span<const std::string> names) {
  constexpr std::size_t longest_word = 100;
  if (word.size() > longest_word) return "";
  const std::string lower = lower_case(word);
  const std::string* nearest = nullptr;
  std::size_t to_beat = 2 + word.size() / 3;
  for (const std::string& name : names) {
    if (name.size() > longest_word) continue;
    const std::size_t distance = edit_distance(lower, lower_case(name));
    if (distance < to_beat) {
      to_beat = distance;
      nearest = &name;
    }
  }
  return nearest != nullptr ? "; did you mean '" + *nearest + "'?" : "";
}

bool same_name(std::string_view one, std::string_view other) {
  return without_marks(one) == without_marks(other);
}

std::size_t choose(std::string_view word, std::span<const std::string> names) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (same_name(names[i], word)) return i;
  }
  throw InputError("'" + std::string(word) + "' is not one of " + join(names, ", ") +
                   suggestion(word, names));
}

}  // namespace geesim
