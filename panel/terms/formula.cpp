#include "panel/terms/formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <map>
#include <set>

#include "geesim/error.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

/// Terms in the order in which they came, each of them once.
class TermList {
 public:
  void add(const Product& term) {
    if (members_.insert(term).second) terms_.push_back(term);
  }

  void add(const TermList& others) {
    for (const Product& term : others.terms_) add(term);
  }

  void remove(const TermList& others) {
    for (const Product& term : others.terms_) members_.erase(term);
    std::erase_if(terms_, [&](const Product& term) { return others.members_.contains(term); });
  }

  [[nodiscard]] const std::vector<Product>& terms() const { return terms_; }
  [[nodiscard]] std::size_t size() const { return terms_.size(); }

 private:
  std::vector<Product> terms_;
  std::set<Product> members_;
};

/// Recursive descent over
///
///     formula     = [[response] "~"] sum
///     sum         = ["+" | "-"] crossing {("+" | "-") crossing}
///     crossing    = within {("*" | "/") within}
///     within      = interaction {"%in%" interaction}
///     interaction = power {":" power}
///     power       = atom ["^" digits]
///     atom        = "0" | "1" | "." | variable | "(" condition ")" | "(" sum ")"
///
/// Each rule gives its terms in R's order, which decides how factors are coded.
class FormulaParser {
 public:
  FormulaParser(std::string_view text, std::span<const Covariate> covariates)
      : text_(text), names_(covariates), is_transformed_(covariates.size()) {}

  Formula parse() {
    if (text_.size() > formula_limits::length) {
      refuse(fmt::format("it passes the limit of {} characters", formula_limits::length));
    }
    const std::vector<std::string_view> sides = split_outside(text_, '~');
    if (sides.size() > 2) refuse("it has more than one '~'");
    if (sides.size() == 2 && !sides[0].empty()) response(sides[0]);
    TermList terms = whole(sides.back());
    if (formula_.has_dot && is_dot_outdated_) {
      formula_.variables.clear();
      formula_.offsets.clear();
      position_of_.clear();
      terms = whole(sides.back());
    }
    formula_.terms = terms.terms();
    std::stable_sort(formula_.terms.begin(), formula_.terms.end(),
                     [](const Product& a, const Product& b) { return a.size() < b.size(); });
    return std::move(formula_);
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(fmt::format("'{}' is not a formula: {}", excerpt(text_), cause));
  }

  [[noreturn]] void expected(const std::string& what) const {
    if (rest_.starts_with('|')) refuse("a GEE has no random effects, but a working correlation");
    if (rest_.find_first_of("<>=!&") == 0 || lists_members(rest_)) {
      refuse("a condition goes inside I(), as in I(age > 65)");
    }
    refuse("expected " + what + (rest_.empty() ? " at the end" : " at '" + excerpt(rest_) + "'"));
  }

  bool accept(char token) {
    rest_ = trim(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  /// Keeps a short formula from taking long, as "(a + b + ... + z)^26" would.
  void spend(std::size_t steps, const TermList& terms) {
    steps_ += steps;
    if (terms.size() > formula_limits::columns || steps_ > 20 * formula_limits::columns) {
      refuse(fmt::format("multiplied out, it passes the limit of {} columns",
                         formula_limits::columns));
    }
  }

  void response(std::string_view text) {
    std::vector<std::string_view> parts{text};
    if (text.starts_with("cbind(") && text.ends_with(')')) {
      parts = split_outside(text.substr(6, text.size() - 7), ',');
      if (parts.size() != 2) refuse("cbind() takes the successes and the failures");
    }
    for (const std::string_view part : parts) {
      const bool is_variable = !part.empty() && leading_variable(part) == part.size();
      formula_.response.push_back(
          read_variable(is_variable ? std::string(part) : fmt::format("I({})", part), names_));
      for (const std::size_t input : formula_.response.back().inputs) is_transformed_[input] = true;
    }
  }

  TermList whole(std::string_view text) {
    rest_ = text;
    TermList terms = sum();
    if (!rest_.empty()) expected("an operator");
    return terms;
  }

  TermList sum() {
    if (++depth_ > formula_limits::nesting) {
      refuse(fmt::format("its nesting passes the limit of {} levels", formula_limits::nesting));
    }
    TermList terms;
    bool removes = !accept('+') && accept('-');
    do {
      is_removing_ ^= removes;
      const TermList others = crossing();
      is_removing_ ^= removes;
      removes ? terms.remove(others) : terms.add(others);
      spend(others.size() + (removes ? terms.size() / 16 : 0), terms);
    } while ((removes = accept('-')) || accept('+'));
    --depth_;
    return terms;
  }

  TermList crossing() {
    TermList terms = within();
    for (bool nests = false; (nests = accept('/')) || accept('*');) {
      const TermList right = within();
      const TermList products = multiply(nests ? all_in_one(terms) : terms, right);
      if (!nests) terms.add(right);
      terms.add(products);
    }
    return terms;
  }

  TermList within() {
    TermList terms = interaction();
    while ((rest_ = trim(rest_)).starts_with("%in%")) {
      if (lists_members(rest_)) expected("an operator");
      rest_.remove_prefix(4);
      terms = multiply(terms, all_in_one(interaction()));
    }
    return terms;
  }

  /// Whether the text begins with "%in% c(", which nests no term.
  static bool lists_members(std::string_view text) {
    return text.starts_with("%in%") && trim(text.substr(4)).starts_with("c(");
  }

  /// The length of a condition in parentheses, such as (arm == "drug"), at the start; or 0.
  [[nodiscard]] std::size_t leading_condition() const {
    if (!rest_.starts_with('(')) return 0;
    const std::string_view inside = rest_.substr(1, find_outside(rest_.substr(1), ')'));
    bool is_condition = lists_members(inside.substr(find_outside(inside, '%')));
    for (const char mark : {'<', '>', '=', '!', '&'}) {
      is_condition = is_condition || find_outside(inside, mark) < inside.size();
    }
    return is_condition ? std::min(inside.size() + 2, rest_.size()) : 0;
  }

  TermList interaction() {
    TermList terms = power();
    while (accept(':')) terms = multiply(terms, power());
    return terms;
  }

  TermList power() {
    TermList base = atom();
    if (!accept('^')) return base;
    const std::size_t exponent = whole_number().value_or(0);
    if (exponent == 0) expected("a whole number from 1");
    if (base.size() == 1) {
      const std::string label = formula_.label(base.terms()[0]);
      refuse(fmt::format("'^' crosses the terms of a sum; for a power write I({}^{})",
                         excerpt(label), exponent));
    }
    TermList terms = base;
    for (std::size_t k = 1; k < std::min<std::size_t>(exponent, base.size() + 1); ++k) {
      terms = multiply(base, terms);
    }
    return terms;
  }

  std::optional<std::size_t> whole_number() {
    rest_ = trim(rest_);
    const std::string_view digits = rest_.substr(0, rest_.find_first_not_of("0123456789"));
    rest_.remove_prefix(digits.size());
    return parse_count(digits);
  }

  TermList atom() {
    TermList terms;
    rest_ = trim(rest_);
    if (const std::size_t end = leading_condition()) {
      add(read_variable(fmt::format("I{}", rest_.substr(0, end)), names_), terms);
      rest_.remove_prefix(end);
    } else if (accept('(')) {
      terms = sum();
      if (!accept(')')) expected("')'");
    } else if (const std::size_t length = leading_variable(rest_)) {
      const std::string_view text = rest_.substr(0, length);
      rest_.remove_prefix(length);
      text == "." ? add_dot(terms) : add(read_variable(text, names_), terms);
    } else {
      const std::string_view before = rest_;
      const std::size_t number = whole_number().value_or(2);
      if (number > 1) {
        rest_ = before;
        expected("a term");
      }
      formula_.intercept = (number == 1) != is_removing_;
    }
    return terms;
  }

  /// "." leaves out the covariates that functions read, wherever in the formula those stand.
  void add_dot(TermList& terms) {
    formula_.has_dot = true;
    for (std::size_t j = 0; j < names_.all().size(); ++j) {
      if (names_.all()[j].in_dot && !is_transformed_[j])
        add(plain_variable(names_.all(), j), terms);
    }
    spend(names_.all().size(), terms);
  }

  void add(Variable variable, TermList& terms) {
    if (variable.kind != Variable::Kind::covariate) {
      for (const std::size_t input : variable.inputs) is_transformed_[input] = true;
      is_dot_outdated_ = formula_.has_dot;
    }
    const bool is_offset = variable.kind == Variable::Kind::offset;
    if (is_offset && is_removing_) refuse("an offset is added, as in + offset(-x)");
    const auto [entry, is_new] = position_of_.try_emplace(
        std::pair(variable.label, variable.inputs[0]), formula_.variables.size());
    if (is_new) (is_offset ? formula_.offsets : formula_.variables).push_back(std::move(variable));
    if (!is_offset) terms.add(Product{entry->second});
  }

  static TermList all_in_one(const TermList& terms) {
    std::set<std::size_t> variables;
    for (const Product& term : terms.terms()) variables.insert(term.begin(), term.end());
    TermList one;
    if (!variables.empty()) one.add(Product(variables.begin(), variables.end()));
    return one;
  }

  TermList multiply(const TermList& left, const TermList& right) {
    if (left.size() == 0 || right.size() == 0) {
      refuse("0, 1, an offset or an empty sum cannot be part of an interaction");
    }
    TermList products;
    Product product;
    for (const Product& a : left.terms()) {
      for (const Product& b : right.terms()) {
        product.clear();
        std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(product));
        products.add(product);
        spend(product.size(), products);
      }
    }
    return products;
  }

  std::string_view text_;
  std::string_view rest_;
  CovariateNames names_;
  Formula formula_;
  std::map<std::pair<std::string, std::size_t>, std::size_t> position_of_;
  std::vector<bool> is_transformed_;
  bool is_dot_outdated_ = false;
  bool is_removing_ = false;
  std::size_t depth_ = 0;
  std::size_t steps_ = 0;
};

}  // namespace

std::string Formula::label(const Product& term) const {
  std::string text;
  for (const std::size_t variable : term) {
    text += (text.empty() ? "" : ":") + variables[variable].label;
  }
  return text;
}

std::string Formula::text() const {
  const auto written = [](const Variable& variable) {
    return variable.kind == Variable::Kind::covariate ? formula_name(variable.label)
                                                      : variable.label;
  };
  std::vector<std::string> pieces;
  if (!intercept || terms.empty()) pieces.emplace_back(intercept ? "1" : "0");
  for (const Product& term : terms) {
    std::vector<std::string> parts;
    for (const std::size_t variable : term) parts.push_back(written(variables[variable]));
    pieces.push_back(join(parts, ":"));
  }
  for (const Variable& offset : offsets) pieces.push_back(offset.label);
  return join(pieces, " + ");
}

std::vector<std::size_t> Formula::inputs() const {
  std::set<std::size_t> read;
  const auto add = [&](const Variable& v) { read.insert(v.inputs.begin(), v.inputs.end()); };
  for (const Product& term : terms) {
    for (const std::size_t variable : term) add(variables[variable]);
  }
  for (const Variable& offset : offsets) add(offset);
  return {read.begin(), read.end()};
}

Formula parse_formula(std::string_view text, std::span<const Covariate> covariates) {
  return FormulaParser(text, covariates).parse();
}

}  // namespace geesim
