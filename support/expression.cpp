#include "support/expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numbers>

#include "geesim/error.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Step = Expression::Step;

constexpr std::size_t longest_expression = 1000;
constexpr std::size_t deepest_expression = 32;

/// Takes rounding error off a whole number, so that floor(1000^(1/3)) is 10.
double snapped(double x) {
  return std::abs(x - std::round(x)) < 1e-14 * std::abs(x) ? std::round(x) : x;
}

struct Operation {
  std::string_view name;
  std::size_t operands;
  double (*apply)(double, double);
};

template <typename Relation>
double compare(double a, double b) {
  return std::isunordered(a, b) ? std::nan("") : static_cast<double>(Relation()(a, b));
}

double lesser(double a, double b) { return a < b || std::isnan(a) ? a : b; }
double greater(double a, double b) { return a > b || std::isnan(a) ? a : b; }

constexpr std::size_t comparisons = 6;
constexpr std::size_t first_function = comparisons + 6;
constexpr Operation operations[] = {
    {"<=", 2, compare<std::less_equal<>>},
    {">=", 2, compare<std::greater_equal<>>},
    {"<", 2, compare<std::less<>>},
    {">", 2, compare<std::greater<>>},
    {"==", 2, compare<std::equal_to<>>},
    {"!=", 2, compare<std::not_equal_to<>>},
    {"+", 2, [](double a, double b) { return a + b; }},
    {"-", 2, [](double a, double b) { return a - b; }},
    {"*", 2, [](double a, double b) { return a * b; }},
    {"/", 2, [](double a, double b) { return a / b; }},
    {"^", 2, [](double a, double b) { return std::pow(a, b); }},
    {"-", 1, [](double a, double) { return -a; }},
    {"floor", 1, [](double a, double) { return std::floor(snapped(a)); }},
    {"ceil", 1, [](double a, double) { return std::ceil(snapped(a)); }},
    {"ceiling", 1, [](double a, double) { return std::ceil(snapped(a)); }},
    {"round", 1, [](double a, double) { return std::round(a); }},
    {"abs", 1, [](double a, double) { return std::abs(a); }},
    {"sqrt", 1, [](double a, double) { return std::sqrt(a); }},
    {"exp", 1, [](double a, double) { return std::exp(a); }},
    {"log", 1, [](double a, double) { return std::log(a); }},
    {"log2", 1, [](double a, double) { return std::log2(a); }},
    {"log10", 1, [](double a, double) { return std::log10(a); }},
    {"log1p", 1, [](double a, double) { return std::log1p(a); }},
    {"sin", 1, [](double a, double) { return std::sin(a); }},
    {"cos", 1, [](double a, double) { return std::cos(a); }},
    {"min", 2, lesser},
    {"max", 2, greater},
    {"pmin", 2, lesser},
    {"pmax", 2, greater},
};

/// A level of nesting holds back at most a first argument, a comparison, a sum and a product.
constexpr std::size_t stack_size = 4 * (deepest_expression + 1);

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_name_character(char c) { return (c >= 'a' && c <= 'z') || is_digit(c) || c == '_'; }

/// Recursive descent over
///
///     whole   = sum [comparison sum]
///     sum     = product {("+" | "-") product}
///     product = factor {("*" | "/") factor}
///     factor  = ("+" | "-") factor | atom [("^" | "**") factor]
///     atom    = number ["%"] | name | name "(" whole ["," whole] ")" | "(" whole ")"
class ExpressionParser {
 public:
  ExpressionParser(std::string_view text, const Variables& variables)
      : text_(text), lower_(lower_case(text)), rest_(lower_), variables_(variables) {}

  std::vector<Step> parse() {
    if (text_.size() > longest_expression) {
      refuse(fmt::format("it passes the limit of {} characters", longest_expression));
    }
    whole();
    if (accept(",")) refuse("write decimals with a point, and lists in [brackets]");
    if (!rest_.empty()) expected("an operator");
    return std::move(steps_);
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(
        fmt::format("'{}' is not a number or an expression: {}", excerpt(text_), cause));
  }

  [[noreturn]] void expected(const std::string& what) const {
    refuse("expected " + what + (rest_.empty() ? " at the end" : " at '" + excerpt(rest_) + "'"));
  }

  bool accept(std::string_view token) {
    rest_ = trim(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void require(const std::string& token) {
    if (!accept(token)) expected("'" + token + "'");
  }

  /// Works the operation out at once if its operands are known.
  void emit(std::string_view name, std::size_t operands) {
    std::size_t index = 0;
    while (operations[index].name != name || operations[index].operands != operands) ++index;
    Step& first = steps_[steps_.size() - operands];
    if (first.kind == Step::Kind::number && steps_.back().kind == Step::Kind::number) {
      first.number = operations[index].apply(first.number, steps_.back().number);
      if (operands == 2) steps_.pop_back();
    } else {
      steps_.push_back({.kind = Step::Kind::operation, .index = index});
    }
  }

  void chain(void (ExpressionParser::*operand)(), std::string_view one, std::string_view other) {
    (this->*operand)();
    for (bool is_one = false; (is_one = accept(one)) || accept(other);) {
      (this->*operand)();
      emit(is_one ? one : other, 2);
    }
  }

  void whole() {
    sum();
    if (!variables_.column) return;
    for (const Operation& comparison : std::span(operations).first(comparisons)) {
      if (!accept(comparison.name)) continue;
      sum();
      return emit(comparison.name, 2);
    }
  }

  void sum() { chain(&ExpressionParser::product, "+", "-"); }
  void product() { chain(&ExpressionParser::factor, "*", "/"); }

  void factor() {
    if (++depth_ > deepest_expression) {
      refuse(fmt::format("its nesting passes the limit of {} levels", deepest_expression));
    }
    if (accept("-") || accept("−")) {  // The second is the minus sign of typeset papers.
      factor();
      emit("-", 1);
    } else if (accept("+")) {
      factor();
    } else {
      atom();
      if (accept("^") || accept("**")) {
        factor();
        emit("^", 2);
      }
    }
    --depth_;
  }

  void atom() {
    if (accept("(")) {
      whole();
      require(")");
    } else if (variables_.column && leading_name(rest_) > 0) {
      column_or_call();
    } else if (rest_.starts_with('.') || (!rest_.empty() && is_digit(rest_[0]))) {
      number();
    } else {
      const std::string name(rest_.begin(),
                             std::find_if_not(rest_.begin(), rest_.end(), is_name_character));
      if (name.empty()) expected("a number");
      rest_.remove_prefix(name.size());
      accept("(") ? call(name) : variable(name);
    }
  }

  void column_or_call() {
    const std::string_view name = text_.substr(rest_.data() - lower_.data(), leading_name(rest_));
    rest_.remove_prefix(name.size());
    if (accept("(")) return call(lower_case(name));
    const std::optional<std::size_t> column = variables_.column(name);
    if (!column) return variable(std::string(name));
    steps_.push_back({.kind = Step::Kind::covariate, .index = *column});
  }

  void number() {
    double value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error != std::errc()) expected("a finite number");
    rest_.remove_prefix(end - rest_.data());
    steps_.push_back({.number = accept("%") ? value / 100 : value});
  }

  void call(const std::string& name) {
    std::vector<std::string> names;
    for (const Operation& function : std::span(operations).subspan(first_function)) {
      names.emplace_back(function.name);
      if (function.name != name) continue;
      whole();
      if (function.operands == 2) {
        require(",");
        whole();
      }
      require(")");
      return emit(name, function.operands);
    }
    refuse(fmt::format("the function '{}' is not one of {}{}", excerpt(name), join(names, ", "),
                       suggestion(name, names)));
  }

  void variable(const std::string& name) {
    if (name == "pi") return steps_.push_back({.number = std::numbers::pi});
    if (name == "n" && variables_.n) return steps_.push_back({.number = *variables_.n});
    if (name == "p" && variables_.p) return steps_.push_back({.number = *variables_.p});
    const std::size_t column = name[0] == 'x' ? parse_count(name.substr(1)).value_or(0) : 0;
    if (column >= 1 && column <= variables_.covariates) {
      return steps_.push_back({.kind = Step::Kind::covariate, .index = column - 1});
    }
    std::vector<std::string> known;
    if (variables_.n) known.emplace_back("n");
    if (variables_.p) known.emplace_back("p");
    if (variables_.covariates > 0) known.push_back(fmt::format("x1 to x{}", variables_.covariates));
    refuse(fmt::format("'{}' has no value here{}{}", excerpt(name),
                       known.empty() ? "" : "; you may use ", join(known, ", ")));
  }

  std::string_view text_;
  std::string lower_;
  std::string_view rest_;
  Variables variables_;
  std::vector<Step> steps_;
  std::size_t depth_ = 0;
};

}  // namespace

Expression::Expression(std::string_view text, const Variables& variables)
    : steps_(ExpressionParser(text, variables).parse()) {}

double Expression::operator()(std::span<const double> covariates, std::size_t stride) const {
  std::array<double, stack_size> stack;
  std::size_t size = 0;
  double top = 0;
  for (const Step& step : steps_) {
    if (step.kind == Step::Kind::operation) {
      const Operation& operation = operations[step.index];
      top = operation.apply(operation.operands == 2 ? stack[--size] : top, top);
    } else {
      stack[size++] = top;
      top = step.kind == Step::Kind::number ? step.number : covariates[step.index * stride];
    }
  }
  return top;
}

bool Expression::is_comparison() const {
  return steps_.back().kind == Step::Kind::operation && steps_.back().index < comparisons;
}

std::string Expression::canonical() const {
  std::vector<std::string> stack;
  for (const Step& step : steps_) {
    if (step.kind == Step::Kind::number) {
      const std::string digits = canonical_number(step.number);
      stack.push_back(step.number < 0 ? "(" + digits + ")" : digits);
    } else if (step.kind == Step::Kind::covariate) {
      stack.push_back(fmt::format("x{}", step.index + 1));
    } else {
      const Operation& operation = operations[step.index];
      const bool infix = step.index < first_function && operation.operands == 2;
      const std::string arguments = join(std::span(stack).last(operation.operands),
                                         infix ? fmt::format(" {} ", operation.name) : ", ");
      stack.resize(stack.size() - operation.operands);
      stack.push_back(step.index < first_function
                          ? fmt::format("({}{})", infix ? "" : operation.name, arguments)
                          : fmt::format("{}({})", operation.name, arguments));
    }
  }
  return stack.back();
}

std::size_t leading_name(std::string_view text) {
  if (text.starts_with('`')) {
    const std::size_t close = text.find('`', 1);
    return close == std::string_view::npos ? 0 : close + 1;
  }
  const std::string_view after_point = text.substr(text.starts_with('.') ? 1 : 0);
  if (!after_point.empty() && is_digit(after_point[0])) return 0;
  const auto belongs = [](char c) {
    return is_name_character(c) || (c >= 'A' && c <= 'Z') || c == '.' ||
           static_cast<unsigned char>(c) > 0x7F;
  };
  return std::find_if_not(text.begin(), text.end(), belongs) - text.begin();
}

bool mentions(std::string_view text, std::string_view variable) {
  std::string words = lower_case(text);
  std::replace_if(
      words.begin(), words.end(), [](char c) { return !is_name_character(c); }, ' ');
  return (" " + words + " ").find(fmt::format(" {} ", variable)) != std::string::npos;
}

std::string canonical_number(double value) {
  return fmt::format("{:.15g}", value == 0 ? 0.0 : value);
}

}  // namespace geesim
