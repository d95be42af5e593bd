#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "geesim/error.hpp"
#include "inference/contrast.hpp"
#include "panel/csv_file.hpp"
#include "panel/terms/column_choice.hpp"
#include "support/encoding.hpp"
#include "support/expression_parser.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

struct LinearForm {
  std::map<std::size_t, double> weights;
  double constant = 0;

  void scale(double factor) {
    for (auto& entry : weights) entry.second *= factor;
    constant *= factor;
  }
};

/// Recursive descent over
///
///     sum     = product {("+" | "-") product}
///     product = factor {("*" | "/") factor}
///     factor  = ("+" | "-") factor | term | number | "(" sum ")"
///
/// A term's name may hold spaces, brackets and operators, so the longest one that fits is taken.
class ContrastReader {
 public:
  ContrastReader(std::string_view text, std::span<const Term> terms)
      : text_(text), rest_(text), terms_(terms) {
    for (std::size_t j = 0; j < terms.size(); ++j) {
      by_key_.emplace(loose_key(terms[j].name), j);
      longest_name_ = std::max(longest_name_, terms[j].name.size());
      if (terms[j].intercept) by_key_.emplace("(intercept)", j);
    }
  }

  Contrast read() {
    const LinearForm form = sum();
    if (!rest_.empty()) refuse(fmt::format("expected an operator at '{}'", excerpt(rest_)));
    Contrast contrast{.constant = form.constant};
    double size = form.constant;
    for (const auto& [term, weight] : form.weights) {
      if (weight != 0) contrast.weights.push_back({term, weight});
      size += weight * weight;
    }
    if (!std::isfinite(size)) refuse("its weights are not finite");
    if (contrast.weights.empty()) refuse("it gives no term a weight");
    return contrast;
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(fmt::format("'{}' is not a contrast: {}", excerpt(text_), cause));
  }

  bool accept(std::string_view token) {
    rest_ = trim(rest_);
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  bool accept_minus() { return accept("-") || accept("−"); }

  LinearForm sum() {
    LinearForm form = product();
    for (bool subtracts = false; (subtracts = accept_minus()) || accept("+");) {
      LinearForm other = product();
      other.scale(subtracts ? -1 : 1);
      for (const auto& [term, weight] : other.weights) form.weights[term] += weight;
      form.constant += other.constant;
    }
    return form;
  }

  LinearForm product() {
    LinearForm form = factor();
    for (bool divides = false; (divides = accept("/")) || accept("*");) {
      LinearForm other = factor();
      if (!divides && form.weights.empty()) std::swap(form, other);
      if (!other.weights.empty()) {
        refuse("a term may be multiplied or divided only by a number; an interaction is a:b");
      }
      form.scale(divides ? 1 / other.constant : other.constant);
    }
    return form;
  }

  LinearForm factor() {
    if (++depth_ > deepest_expression) {
      refuse(fmt::format("its nesting passes the limit of {} levels", deepest_expression));
    }
    LinearForm form;
    if (const std::optional<std::size_t> term = take_term()) {
      form.weights[*term] = 1;
    } else if (const bool negates = accept_minus(); negates || accept("+")) {
      form = factor();
      form.scale(negates ? -1 : 1);
    } else if (accept("(")) {
      form = sum();
      if (!accept(")")) refuse("a parenthesis does not close");
    } else if (const std::optional<double> number = take_number(rest_)) {
      form.constant = *number;
    } else {
      refuse_name();
    }
    --depth_;
    return form;
  }

  /// A sign that follows a level may belong to it, as in age=18-30, so it needs a space before it.
  static bool may_end_name(std::string_view name, std::string_view after) {
    if (after.empty() || after.find_first_of(" \t\n)*/") == 0) return true;
    return after.find_first_of("+-") == 0 && name.find('=') == std::string_view::npos;
  }

  std::optional<std::size_t> take_term() {
    rest_ = trim(rest_);
    for (std::size_t length = std::min(rest_.size(), 2 * longest_name_ + 2); length > 0; --length) {
      const std::string_view name = rest_.substr(0, length);
      if (name.back() == ' ' || !may_end_name(name, rest_.substr(length))) continue;
      const auto [first, end] = by_key_.equal_range(loose_key(name));
      if (first == end) continue;
      auto found = first;
      while (found != end && terms_[found->second].name != name) ++found;
      if (found == end && std::next(first) != end) continue;
      rest_.remove_prefix(length);
      return (found == end ? first : found)->second;
    }
    return std::nullopt;
  }

  [[noreturn]] void refuse_name() const {
    std::string_view name = rest_;
    for (const char* mark : {" + ", " - ", " * ", " / "}) name = name.substr(0, name.find(mark));
    name = name.substr(0, find_outside(name, ')'));
    if (name.empty()) refuse("expected a term or a number");
    std::vector<std::string> names;
    for (const Term& term : terms_) names.push_back(term.name);
    const std::string stem(name.substr(0, name.find('=')));
    const bool is_factor = std::any_of(names.begin(), names.end(), [&](const std::string& one) {
      return one.starts_with(stem + "=");
    });
    std::string advice = suggestion(name, names);
    if (advice.empty()) advice = "; its terms are " + first_few(names, 12);
    if (is_factor) advice += " (a factor's reference level has no term: it counts as 0)";
    refuse(fmt::format("'{}' is no term of the model{}", excerpt(name), advice));
  }

  std::string_view text_;
  std::string_view rest_;
  std::span<const Term> terms_;
  std::multimap<std::string, std::size_t> by_key_;
  std::size_t longest_name_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace

Contrast read_contrast(std::string_view text, std::span<const Term> terms) {
  return ContrastReader(text, terms).read();
}

}  // namespace geesim
