#include "support/expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "geesim/error.hpp"
#include "support/encoding.hpp"
#include "support/expression_parser.hpp"
#include "support/operations.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// A level of nesting holds back at most two arguments, and one operand of each of six ranks.
constexpr std::size_t stack_size = 8 * (deepest_expression + 1);

bool is_plain_character(char c) { return (c >= 'a' && c <= 'z') || is_ascii_digit(c) || c == '_'; }

/// Takes the last entries off the stack, and joins them.
std::string take_operands(std::vector<std::string>& stack, std::size_t count,
                          std::string_view separator) {
  std::string operands = join(std::span(stack).last(count), separator);
  stack.resize(stack.size() - count);
  return operands;
}

std::string written_operation(const Operation& operation, std::vector<std::string>& stack) {
  if (operation.role == Operation::Role::function) {
    return fmt::format("{}({})", operation.name, take_operands(stack, operation.operands, ", "));
  }
  return fmt::format("({}{})", operation.operands == 1 ? operation.name : "",
                     take_operands(stack, operation.operands, fmt::format(" {} ", operation.name)));
}

}  // namespace

Expression::Expression(std::string_view text, const Variables& variables)
    : program_(parse_expression(text, variables)) {}

double Expression::operator()(std::span<const double> covariates, std::size_t stride) const {
  const std::span<const Operation> known = operations();
  std::array<double, stack_size> stack;
  std::size_t size = 0;
  double top = 0;
  for (const Step& step : program_.steps) {
    if (step.kind == Step::Kind::operation) {
      const Operation& operation = known[step.index];
      top = operation.apply(operation.operands == 2 ? stack[--size] : top, top);
    } else if (step.kind == Step::Kind::choice) {
      size -= 2;
      if (stack[size] != 0) top = stack[std::isnan(stack[size]) ? size : size + 1];
    } else if (step.kind == Step::Kind::membership) {
      const std::vector<double>& set = program_.sets[step.index];
      top = std::find(set.begin(), set.end(), top) != set.end() ? 1 : 0;
    } else {
      stack[size++] = top;
      top = step.kind == Step::Kind::number ? step.number : covariates[step.index * stride];
    }
  }
  return top;
}

std::vector<std::size_t> Expression::columns() const {
  std::set<std::size_t> read;
  for (const Step& step : program_.steps) {
    if (step.kind == Step::Kind::covariate) read.insert(step.index);
  }
  return {read.begin(), read.end()};
}

std::string Expression::canonical() const {
  std::vector<std::string> stack;
  for (const Step& step : program_.steps) {
    std::string text;
    if (step.kind == Step::Kind::number) {
      text = canonical_number(step.number);
      if (step.number < 0) text = fmt::format("({})", text);
    } else if (step.kind == Step::Kind::covariate) {
      text = fmt::format("x{}", step.index + 1);
    } else if (step.kind == Step::Kind::choice) {
      text = fmt::format("ifelse({})", take_operands(stack, 3, ", "));
    } else if (step.kind == Step::Kind::membership) {
      std::vector<std::string> set;
      for (const double member : program_.sets[step.index]) set.push_back(canonical_number(member));
      text = fmt::format("({} %in% c({}))", take_operands(stack, 1, ""), join(set, ", "));
    } else {
      text = written_operation(operations()[step.index], stack);
    }
    stack.push_back(std::move(text));
  }
  return stack.back();
}

double level_position(std::string_view name, std::span<const std::string> levels,
                      std::string_view word) {
  const auto found = std::find(levels.begin(), levels.end(), word);
  if (found != levels.end()) return static_cast<double>(found - levels.begin());
  constexpr std::size_t most_shown = 12;
  throw InputError(
      fmt::format("'{}' has no level '{}': it has {}{}{}", excerpt(name), excerpt(word),
                  join(levels.first(std::min(levels.size(), most_shown)), ", "),
                  levels.size() > most_shown ? ", ..." : "", suggestion(word, levels)));
}

std::size_t leading_name(std::string_view text) {
  if (text.starts_with('`')) {
    const std::size_t close = text.find('`', 1);
    return close == std::string_view::npos ? 0 : close + 1;
  }
  const std::string_view after_point = text.substr(text.starts_with('.') ? 1 : 0);
  if (!after_point.empty() && is_ascii_digit(after_point[0])) return 0;
  const auto belongs = [](char c) {
    return is_plain_character(c) || (c >= 'A' && c <= 'Z') || c == '.' ||
           static_cast<unsigned char>(c) > 0x7F;
  };
  return std::find_if_not(text.begin(), text.end(), belongs) - text.begin();
}

std::size_t find_outside(std::string_view text, char mark) {
  std::size_t depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '`' || text[i] == '"' || text[i] == '\'') {
      const std::size_t close = text.find(text[i], i + 1);
      if (close != std::string_view::npos) i = close;
    } else if (depth == 0 && text[i] == mark) {
      return i;
    } else if (text[i] == '(') {
      ++depth;
    } else if (text[i] == ')' && depth > 0) {
      --depth;
    }
  }
  return text.size();
}

std::vector<std::string_view> split_outside(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  while (true) {
    const std::size_t end = find_outside(text, separator);
    pieces.push_back(trim(text.substr(0, end)));
    if (end == text.size()) return pieces;
    text.remove_prefix(end + 1);
  }
}

bool mentions(std::string_view text, std::string_view variable) {
  std::string words = lower_case(text);
  std::replace_if(
      words.begin(), words.end(), [](char c) { return !is_plain_character(c); }, ' ');
  return (" " + words + " ").find(fmt::format(" {} ", variable)) != std::string::npos;
}

std::string canonical_number(double value) {
  return fmt::format("{:.15g}", value == 0 ? 0.0 : value);
}

}  // namespace geesim
