#include "panel/terms/variable.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "geesim/error.hpp"
#include "panel/cells.hpp"
#include "panel/csv_file.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr std::size_t widest_basis = 50;

std::string unquoted_name(std::string_view name) {
  const bool is_quoted = name.size() > 1 && name.starts_with('`') && name.ends_with('`');
  return cell_label(is_quoted ? name.substr(1, name.size() - 2) : name);
}

/// Takes the next name, number or operator off the text, and spells it as R prints it.
std::string take_token(std::string_view& text) {
  const std::string_view all = text;
  if (const std::optional<double> number = take_number(text)) return canonical_number(*number);
  std::size_t length = leading_name(all);
  if (length == 0) length = all.substr(1).starts_with('=') || all.starts_with("**") ? 2 : 1;
  text.remove_prefix(length);
  return all.starts_with("**") ? "^" : std::string(all.substr(0, length));
}

/// A call with the spaces that R prints, whichever it was written with.
std::string spaced_as_r(std::string_view text) {
  std::string label;
  bool follows_value = false;
  while (!(text = trim(text)).empty()) {
    const std::string token = take_token(text);
    const bool is_spaced = follows_value && token.find_first_of("+-*<>=!") == 0;
    if (is_spaced) label += ' ';
    label += token;
    if (is_spaced || token == ",") label += ' ';
    follows_value = token.find_first_of("+-*<>=!/^(,") != 0;
  }
  return label;
}

/// Makes a variable of a call.
class CallReader {
 public:
  CallReader(std::string_view text, const CovariateNames& names) : text_(text), names_(names) {
    function_ = lower_case(text.substr(0, leading_name(text)));
    inside_ = trim(text.substr(function_.size())).substr(1);
    if (find_outside(inside_, ')') == inside_.size()) refuse("its parenthesis does not close");
    inside_.remove_suffix(1);
    variable_.label = spaced_as_r(text);
  }

  Variable read() {
    if (function_ == "factor" || function_ == "as.factor") {
      read_factor();
    } else if (function_ == "poly") {
      read_polynomial();
    } else if (function_ == "ns") {
      read_spline();
    } else if (function_ == "scale") {
      read_basis(Basis::Kind::standardised, {"x"});
    } else {
      const bool is_wrapper = function_ == "i" || function_ == "offset";
      variable_.kind = function_ == "offset" ? Variable::Kind::offset : Variable::Kind::arithmetic;
      read_value(is_wrapper ? inside_ : text_);
    }
    return std::move(variable_);
  }

 private:
  using Arguments = std::map<std::string, std::string_view>;

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(fmt::format("'{}': {}", excerpt(text_), cause));
  }

  /// By name, or else in the order of `known`.
  [[nodiscard]] Arguments arguments(const std::vector<std::string>& known) const {
    Arguments given;
    for (const std::string_view piece : split_outside(inside_, ',')) {
      const std::string name(piece.substr(0, leading_name(piece)));
      const std::string_view rest = trim(piece.substr(name.size()));
      const bool is_named = rest.starts_with('=') && !rest.starts_with("==");
      const auto key = std::find_if(known.begin(), known.end(), [&](const std::string& other) {
        return !given.contains(other) && (!is_named || lower_case(other) == lower_case(name));
      });
      if (key == known.end()) {
        refuse(fmt::format("{}() takes only {}{}", function_, join(known, ", "),
                           is_named ? suggestion(name, known) : ""));
      }
      given[*key] = is_named ? trim(rest.substr(1)) : piece;
    }
    if (given["x"].empty()) refuse("a column must come first");
    return given;
  }

  void read_value(std::string_view text) {
    std::vector<std::size_t>& inputs = variable_.inputs;
    const auto column = [&](std::string_view name) -> std::optional<std::size_t> {
      if (name == "pi" && !names_.has(name)) return std::nullopt;
      const std::size_t covariate = names_.find(name);
      const std::size_t slot = std::find(inputs.begin(), inputs.end(), covariate) - inputs.begin();
      if (slot == inputs.size()) inputs.push_back(covariate);
      return slot;
    };
    variable_.value.emplace(text, Variables{.column = column});
    if (inputs.empty()) refuse("it names no column");
  }

  [[nodiscard]] double number(std::string_view text) const {
    const double value = Expression(text, {})();
    if (!std::isfinite(value)) refuse(fmt::format("'{}' is not finite", excerpt(text)));
    return value;
  }

  /// "c(1, 2)", or one number; sorted.
  [[nodiscard]] std::vector<double> numbers(std::string_view text) const {
    if (text.starts_with("c(") && text.ends_with(')')) text = text.substr(2, text.size() - 3);
    std::vector<double> values;
    for (const std::string_view piece : split_outside(text, ',')) values.push_back(number(piece));
    std::sort(values.begin(), values.end());
    return values;
  }

  void set_columns(double count) {
    if (!(count >= 1 && count <= widest_basis && count == std::floor(count))) {
      refuse(fmt::format("it must have from 1 to {} columns, not {:g}", widest_basis, count));
    }
    variable_.basis.columns = static_cast<std::size_t>(count);
  }

  void read_factor() {
    const std::string_view name = trim(inside_);
    if (name.empty() || leading_name(name) != name.size()) {
      refuse("factor() takes the name of one column and nothing else");
    }
    variable_.kind = Variable::Kind::factor;
    variable_.inputs = {names_.find(name)};
    variable_.label = "factor(" + formula_name(names_.all()[variable_.inputs[0]].name) + ")";
  }

  Arguments read_basis(Basis::Kind kind, const std::vector<std::string>& known) {
    Arguments given = arguments(known);
    variable_.kind = Variable::Kind::basis;
    variable_.basis.kind = kind;
    read_value(given["x"]);
    return given;
  }

  void read_polynomial() {
    Arguments given = read_basis(Basis::Kind::polynomial, {"x", "degree", "raw"});
    if (given.contains("degree")) set_columns(number(given["degree"]));
    const std::string raw = given.contains("raw") ? lower_case(given["raw"]) : "false";
    if (raw == "true" || raw == "t") {
      variable_.basis.kind = Basis::Kind::powers;
    } else if (raw != "false" && raw != "f") {
      refuse("raw is TRUE or FALSE");
    }
  }

  void read_spline() {
    Arguments given = read_basis(Basis::Kind::spline, {"x", "df", "knots", "Boundary.knots"});
    Basis& basis = variable_.basis;
    if (given.contains("knots")) {
      if (given.contains("df")) refuse("give df or knots, not both");
      basis.knots = numbers(given["knots"]);
      set_columns(static_cast<double>(basis.knots.size() + 1));
    } else if (given.contains("df")) {
      set_columns(number(given["df"]));
    }
    if (!given.contains("Boundary.knots")) return;
    basis.boundary = numbers(given["Boundary.knots"]);
    const auto is_inside = [&](double x) { return basis.boundary[0] < x && x < basis.boundary[1]; };
    if (basis.boundary.size() != 2 || basis.boundary[0] == basis.boundary[1] ||
        !std::all_of(basis.knots.begin(), basis.knots.end(), is_inside)) {
      refuse("Boundary.knots are two different numbers, with all other knots between them");
    }
  }

  std::string_view text_;
  const CovariateNames& names_;
  std::string function_;
  std::string_view inside_;
  Variable variable_;
};

}  // namespace

std::span<const double> Variable::values(CovariateData data, std::vector<double>& buffer) const {
  if (!value) return data[inputs[0]];
  buffer.resize(data[inputs[0]].size());
  std::vector<double> row(inputs.size());
  for (std::size_t i = 0; i < buffer.size(); ++i) {
    for (std::size_t j = 0; j < inputs.size(); ++j) row[j] = data[inputs[j]][i];
    buffer[i] = (*value)(row);
  }
  return buffer;
}

CovariateNames::CovariateNames(std::span<const Covariate> covariates) : covariates_(covariates) {
  for (std::size_t j = 0; j < covariates.size(); ++j) {
    if (!covariates[j].name.empty()) by_lower_case_.emplace(lower_case(covariates[j].name), j);
  }
}

bool CovariateNames::has(std::string_view name) const {
  return by_lower_case_.contains(lower_case(unquoted_name(name)));
}

std::size_t CovariateNames::find(std::string_view name) const {
  const std::string label = unquoted_name(name);
  std::vector<std::size_t> exact;
  std::vector<std::size_t> loose;
  for (auto [entry, end] = by_lower_case_.equal_range(lower_case(label)); entry != end; ++entry) {
    (covariates_[entry->second].name == label ? exact : loose).push_back(entry->second);
  }
  const std::vector<std::size_t>& found = exact.empty() ? loose : exact;
  if (found.size() == 1) return found[0];
  if (!found.empty()) {
    throw InputError(fmt::format("two columns are named '{}'; rename one", excerpt(label)));
  }
  std::vector<std::string> known;
  for (const Covariate& covariate : covariates_) {
    if (!covariate.name.empty()) known.push_back(formula_name(covariate.name));
  }
  throw InputError(fmt::format("'{}' is not one of the columns {}{}", excerpt(label),
                               first_few(known, 12), suggestion(label, known)));
}

std::string formula_name(const std::string& name) {
  return leading_name(name) == name.size() && name != "." ? name : "`" + name + "`";
}

Variable plain_variable(std::span<const Covariate> covariates, std::size_t position) {
  return {.label = covariates[position].name, .inputs = {position}};
}

Variable read_variable(std::string_view text, const CovariateNames& names) {
  if (leading_name(text) == text.size()) return plain_variable(names.all(), names.find(text));
  return CallReader(text, names).read();
}

std::size_t leading_variable(std::string_view text) {
  const std::size_t name = leading_name(text);
  const std::size_t open = text.find_first_not_of(" \t\r\n", name);
  if (name == 0 || open == std::string_view::npos || text[open] != '(') return name;
  return std::min(text.size(), open + find_outside(text.substr(open + 1), ')') + 2);
}

}  // namespace geesim
