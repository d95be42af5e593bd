#include "support/expression_parser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "geesim/error.hpp"
#include "support/encoding.hpp"
#include "support/operations.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using Step = Expression::Step;

/// What the steps that were emitted last leave on the stack.
struct Operand {
  enum class Type { number, logical, text_column, word, chosen_word };
  Type type = Type::number;
  std::string_view text;  ///< A column's name, or the word.

  [[nodiscard]] bool is_words() const { return type == Type::word || type == Type::chosen_word; }
};

/// Recursive descent over
///
///     whole      = both {"|" both}
///     both       = negation {"&" negation}
///     negation   = "!" negation | sum [comparison sum]
///     sum        = product {("+" | "-") product}
///     product    = special {("*" | "/") special}
///     special    = factor {("%%" | "%/%") factor | "%in%" set}
///     factor     = ("+" | "-") factor | atom [("^" | "**") factor]
///     atom       = number ["%"] | word | name | name "(" whole {"," whole} ")" | "(" whole ")"
///     set        = "c(" members {"," members} ")" | members
///     members    = factor [":" factor]
class ExpressionParser {
 public:
  ExpressionParser(std::string_view text, const Variables& variables)
      : text_(text), rest_(text), variables_(variables) {}

  Expression::Program parse() {
    if (text_.size() > longest_expression) {
      refuse(fmt::format("it passes the limit of {} characters", longest_expression));
    }
    const Operand value = whole();
    if (accept(",")) refuse("write decimals with a point, and lists in [brackets]");
    if (rest_.starts_with('=')) refuse("a comparison is written ==");
    if (!rest_.empty()) expected("an operator");
    if (!(value.is_words() && variables_.may_give_words)) {
      numeric(value);
      program_.words.clear();
    }
    program_.is_logical = value.type == Type::logical;
    return std::move(program_);
  }

 private:
  using Type = Operand::Type;
  using Rule = Operand (ExpressionParser::*)();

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

  Operand deeper(Rule rule) {
    if (++depth_ > deepest_expression) {
      refuse(fmt::format("its nesting passes the limit of {} levels", deepest_expression));
    }
    const Operand value = (this->*rule)();
    --depth_;
    return value;
  }

  Operand push(double number, Operand operand = {}) {
    steps_.push_back({.number = number});
    return operand;
  }

  /// Works the operation out at once if its operands are known.
  void emit(std::string_view name, std::size_t operands) {
    const std::span<const Operation> known = operations();
    std::size_t index = 0;
    while (known[index].name != name || known[index].operands != operands) ++index;
    Step& first = steps_[steps_.size() - operands];
    if (first.kind == Step::Kind::number && steps_.back().kind == Step::Kind::number) {
      first.number = known[index].apply(first.number, steps_.back().number);
      if (operands == 2) steps_.pop_back();
    } else {
      steps_.push_back({.kind = Step::Kind::operation, .index = index});
    }
  }

  void numeric(const Operand& operand) const {
    if (operand.is_words()) refuse(fmt::format("\"{}\" is text", excerpt(operand.text)));
    if (operand.type != Type::text_column) return;
    refuse(fmt::format("'{0}' is categorical, not a number; compare it, as in {0} == \"LEVEL\"",
                       excerpt(operand.text)));
  }

  /// As `numeric`, but a column of the words TRUE and FALSE will do.
  void condition(const Operand& operand) {
    if (operand.type != Type::text_column) return numeric(operand);
    push(variables_.level(steps_.back().index, "TRUE"));
    emit("==", 2);
  }

  /// Gives a constant that is compared with `other` the value that it has on that side. As in R,
  /// the number 1 equals the word "1". `step` and `other_step` are the last of each.
  void match(const Operand& constant, Step& step, const Operand& other, const Step& other_step) {
    const bool is_word = constant.type == Type::word;
    if (constant.type == Type::chosen_word) numeric(constant);
    if (!is_word && other.type != Type::text_column) return;
    if (step.kind != Step::Kind::number) numeric(other);
    std::string word = is_word ? std::string(constant.text) : canonical_number(step.number);
    if (constant.type == Type::logical) word = step.number == 0 ? "FALSE" : "TRUE";
    const bool may_hold_text = other.type == Type::text_column ||
                               (other_step.kind == Step::Kind::covariate && !variables_.is_text);
    if (may_hold_text && variables_.level) {
      step.number = variables_.level(other_step.index, word);
    } else if (const std::optional<double> number = parse_number(word)) {
      step.number = *number;
    } else {
      refuse(fmt::format(
          "\"{}\" is compared with {}", excerpt(word),
          other.text.empty() ? "a number" : "'" + excerpt(other.text) + "', which is a number"));
    }
  }

  Operand logical_chain(Rule rule, std::string_view mark) {
    Operand value = (this->*rule)();
    while (accept(mark)) {
      accept(mark);  // && and || mean the same.
      condition(value);
      condition((this->*rule)());
      emit(mark, 2);
      value = {Type::logical};
    }
    return value;
  }

  Operand whole() { return logical_chain(&ExpressionParser::both, "|"); }
  Operand both() { return logical_chain(&ExpressionParser::negation, "&"); }

  Operand negation() {
    if (accept("!")) {
      condition(deeper(&ExpressionParser::negation));
      emit("!", 1);
      return {Type::logical};
    }
    const Operand left = sum();
    const std::size_t left_end = steps_.size() - 1;
    for (const Operation& comparison : operations()) {
      if (comparison.role != Operation::Role::comparison || !accept(comparison.name)) continue;
      const Operand right = sum();
      if (comparison.name != "==" && comparison.name != "!=") {
        numeric(left);
        numeric(right);
      } else if (left.is_words() || right.type == Type::text_column) {
        if (right.is_words()) numeric(right);
        match(left, steps_[left_end], right, steps_.back());
      } else {
        match(right, steps_.back(), left, steps_[left_end]);
      }
      emit(comparison.name, 2);
      return {Type::logical};
    }
    return left;
  }

  /// The rest of a binary operation on numbers.
  Operand operate(const Operand& left, std::string_view name, const Operand& right) {
    numeric(left);
    numeric(right);
    emit(name, 2);
    return {};
  }

  Operand chain(Rule rule, std::string_view one, std::string_view other) {
    Operand value = (this->*rule)();
    for (bool is_one = false; (is_one = accept(one)) || accept(other);) {
      value = operate(value, is_one ? one : other, (this->*rule)());
    }
    return value;
  }

  Operand sum() { return chain(&ExpressionParser::product, "+", "-"); }
  Operand product() { return chain(&ExpressionParser::special, "*", "/"); }

  Operand special() {
    Operand value = factor();
    while (true) {
      if (accept("%in%")) {
        value = membership(value);
      } else if (const bool is_remainder = accept("%%"); is_remainder || accept("%/%")) {
        value = operate(value, is_remainder ? "%%" : "%/%", factor());
      } else {
        return value;
      }
    }
  }

  Operand membership(const Operand& left) {
    if (left.is_words()) numeric(left);
    const auto member = [&] {
      const Operand value = factor();
      if (steps_.back().kind != Step::Kind::number) refuse("%in% takes a list of constants");
      Step step = steps_.back();
      steps_.pop_back();
      return std::pair(value, step);
    };
    std::vector<double> set;
    const auto add = [&](const Operand& value, Step step) {
      if (set.size() == longest_expression) refuse("the list after %in% is too long");
      match(value, step, left, steps_.back());
      set.push_back(step.number);
    };
    const bool is_list = accept("c(");
    do {
      const auto [value, first] = member();
      add(value, first);
      if (!accept(":")) continue;
      const auto [other, last] = member();
      numeric(value);
      numeric(other);
      const double way = last.number < first.number ? -1 : 1;
      for (int k = 1; k <= std::abs(last.number - first.number); ++k) {
        add(value, {.number = first.number + way * k});
      }
    } while (is_list && accept(","));
    if (is_list) require(")");
    steps_.push_back({.kind = Step::Kind::membership, .index = program_.sets.size()});
    program_.sets.push_back(std::move(set));
    return {Type::logical};
  }

  Operand factor() { return deeper(&ExpressionParser::signed_power); }

  Operand signed_power() {
    // The second is the minus sign of typeset papers.
    if (const bool negates = accept("-") || accept("−"); negates || accept("+")) {
      numeric(factor());
      if (negates) emit("-", 1);
      return {};
    }
    const Operand base = atom();
    return accept("^") || accept("**") ? operate(base, "^", factor()) : base;
  }

  Operand atom() {
    if (accept("(")) return bracketed();
    if (rest_.starts_with('"') || rest_.starts_with('\'')) return word();
    if (leading_name(rest_) == 0) return number();
    std::string_view name = take_name();
    if (accept("::")) name = take_name();  // A package, as in base::log.
    if (accept("(")) return call(lower_case(name));
    if (name == "TRUE" || name == "FALSE") return push(name == "TRUE" ? 1 : 0, {Type::logical});
    if (!variables_.column) return variable(lower_case(name));
    const std::optional<std::size_t> position = variables_.column(name);
    return position ? column(*position, name) : variable(std::string(name));
  }

  Operand bracketed() {
    const Operand value = whole();
    require(")");
    return value;
  }

  std::string_view take_name() {
    std::string_view name = rest_.substr(0, leading_name(rest_));
    if (!name.starts_with('`')) name = name.substr(0, name.find("−"));
    if (name.empty()) expected("a name");
    rest_.remove_prefix(name.size());
    return name;
  }

  Operand column(std::size_t position, std::string_view name) {
    steps_.push_back({.kind = Step::Kind::covariate, .index = position});
    const bool is_text = variables_.level && variables_.is_text && variables_.is_text(position);
    return {is_text ? Type::text_column : Type::number, name};
  }

  /// Until it is compared, a word has the value 0.
  Operand word() {
    const std::size_t close = rest_.find(rest_[0], 1);
    if (close == std::string_view::npos) refuse("a quotation mark is not closed");
    const std::string_view text = rest_.substr(1, close - 1);
    rest_.remove_prefix(close + 1);
    return push(0, {Type::word, text});
  }

  Operand number() {
    const std::optional<double> value = take_number(rest_);
    if (!value)
      expected(!rest_.empty() && is_ascii_digit(rest_[0]) ? "a finite number" : "a number");
    rest_ = trim(rest_);
    const bool is_operator =
        rest_.starts_with("%in%") || rest_.starts_with("%%") || rest_.starts_with("%/%");
    return push(!is_operator && accept("%") ? *value / 100 : *value);
  }

  Operand call(const std::string& name) {
    const std::size_t close = find_outside(rest_, ')');
    if (variables_.call && close < rest_.size()) {
      if (const auto position = variables_.call(name, trim(rest_.substr(0, close)))) {
        rest_.remove_prefix(close + 1);
        return column(*position, name);
      }
    }
    if (name == "i") return bracketed();
    return name == "ifelse" ? choice() : function(name);
  }

  Operand choice() {
    const auto branch = [&] {
      require(",");
      const Operand value = whole();
      if (value.type == Type::text_column) numeric(value);
      if (value.type != Type::word) return value;
      std::vector<std::string>& words = program_.words;
      const auto place = std::find(words.begin(), words.end(), value.text) - words.begin();
      if (place == std::ssize(words)) words.emplace_back(value.text);
      steps_.back().number = static_cast<double>(place);
      return Operand{Type::chosen_word, value.text};
    };
    condition(whole());
    const Operand yes = branch();
    const Operand no = branch();
    require(")");
    if (yes.is_words() != no.is_words()) refuse("ifelse() must give two numbers or two words");
    steps_.push_back({.kind = Step::Kind::choice});
    return yes.type == no.type && yes.type != Type::number ? yes : Operand{};
  }

  Operand function(const std::string& name) {
    std::vector<std::string> names{"ifelse"};
    bool takes[3] = {};
    for (const Operation& operation : operations()) {
      if (operation.role != Operation::Role::function) continue;
      if (operation.name != names.back()) names.emplace_back(operation.name);
      if (operation.name == name) takes[operation.operands] = true;
    }
    if (!takes[1] && !takes[2]) {
      refuse(fmt::format("the function '{}' is not one of {}{}", excerpt(name), join(names, ", "),
                         suggestion(name, names)));
    }
    Operand value = whole();
    if (value.type == Type::text_column && name.starts_with("as.")) {
      value = operate({}, "+", push(1));  // R numbers the levels from 1.
    }
    if (name != "is.na" || value.is_words()) numeric(value);
    if (!takes[1]) require(",");
    const bool has_second = !takes[1] || (takes[2] && accept(","));
    if (has_second) {
      if ((name == "log" && accept("base")) || (name == "round" && accept("digits"))) require("=");
      numeric(whole());
    }
    require(")");
    emit(name, has_second ? 2 : 1);
    return {name == "is.na" ? Type::logical : Type::number};
  }

  Operand variable(const std::string& name) {
    if (name == "pi") return push(std::numbers::pi);
    if (name == "n" && variables_.n) return push(*variables_.n);
    if (name == "p" && variables_.p) return push(*variables_.p);
    const std::size_t position = name[0] == 'x' ? parse_count(name.substr(1)).value_or(0) : 0;
    if (position >= 1 && position <= variables_.covariates) return column(position - 1, {});
    std::vector<std::string> known;
    if (variables_.n) known.emplace_back("n");
    if (variables_.p) known.emplace_back("p");
    if (variables_.covariates > 0) known.push_back(fmt::format("x1 to x{}", variables_.covariates));
    refuse(fmt::format("'{}' has no value here{}{}", excerpt(name),
                       known.empty() ? "" : "; you may use ", join(known, ", ")));
  }

  std::string_view text_;
  std::string_view rest_;
  const Variables& variables_;
  Expression::Program program_;
  std::vector<Step>& steps_ = program_.steps;
  std::size_t depth_ = 0;
};

}  // namespace

Expression::Program parse_expression(std::string_view text, const Variables& variables) {
  return ExpressionParser(text, variables).parse();
}

}  // namespace geesim
