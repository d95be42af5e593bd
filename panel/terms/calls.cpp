// Reads the calls that a formula may hold.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "geesim/error.hpp"
#include "panel/cells.hpp"
#include "panel/terms/variable.hpp"
#include "support/encoding.hpp"
#include "support/expression_parser.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

constexpr std::size_t widest_basis = 50;
constexpr std::size_t longest_sequence = 1000;

bool is_quoted(std::string_view text) {
  return (text.starts_with('"') || text.starts_with('\'')) &&
         text.find(text[0], 1) + 1 == text.size();
}

/// The length of a package's name and its "::", if the text begins with them.
std::size_t leading_package(std::string_view text) {
  const std::size_t name = leading_name(text);
  return name > 0 && text.substr(name).starts_with("::") ? name + 2 : 0;
}

/// Takes the next name, number, word or operator off the text, and spells it as R prints it.
std::string take_token(std::string_view& text) {
  const std::string_view all = text;
  if (const std::optional<double> number = take_number(text)) return canonical_number(*number);
  std::size_t length = leading_name(all);
  for (const std::string_view mark :
       {"<=", ">=", "==", "!=", "**", "&&", "||", "%in%", "%%", "%/%"}) {
    if (all.starts_with(mark)) length = mark.size();
  }
  if (all.starts_with('"') || all.starts_with('\'')) length = all.find(all[0], 1) + 1;
  std::string token(all.substr(0, std::max<std::size_t>(length, 1)));
  text.remove_prefix(token.size());
  if (is_quoted(token) && token.find('"') == std::string::npos) token.front() = token.back() = '"';
  return token == "**" ? "^" : token;
}

/// A call with the spaces that R prints, whichever it was written with.
std::string spaced_as_r(std::string_view text) {
  std::string label;
  bool follows_value = false;
  while (!(text = trim(text)).empty()) {
    const std::string token = take_token(text);
    const bool is_spaced =
        follows_value && (token.find_first_of("+-*<>=!&|") == 0 || token == "%in%");
    if (is_spaced) label += ' ';
    label += token;
    if (is_spaced || token == ",") label += ' ';
    follows_value = token == "%" || token.find_first_of("+-*<>=!&|%/^:(,") != 0;
  }
  return label;
}

/// In lower case, and without its package.
std::string function_of(std::string_view call) {
  call.remove_prefix(leading_package(call));
  return lower_case(call.substr(0, leading_name(call)));
}

/// Makes a variable of a call.
class CallReader {
 public:
  CallReader(std::string_view text, const CovariateNames& names)
      : text_(text), names_(names), function_(function_of(text)) {
    inside_ = trim(text.substr(leading_package(text) + function_.size()));
    if (!inside_.starts_with('(')) refuse("a package's name may stand only before a function");
    inside_.remove_prefix(1);
    if (find_outside(inside_, ')') == inside_.size()) refuse("its parenthesis does not close");
    inside_.remove_suffix(1);
  }

  Variable read() {
    if (function_ == "factor" || function_ == "as.factor") {
      read_factor();
    } else if (function_ == "relevel") {
      read_relevel();
    } else if (function_ == "cut") {
      read_cut();
    } else if (function_ == "poly") {
      read_polynomial();
    } else if (function_ == "ns" || function_ == "bs") {
      read_spline();
    } else if (function_ == "scale") {
      read_scale();
    } else {
      const bool is_wrapper = function_ == "i" || function_ == "offset";
      variable_.kind = function_ == "offset" ? Variable::Kind::offset : Variable::Kind::arithmetic;
      read_value(is_wrapper ? inside_ : text_);
    }
    variable_.label = variable_.is_plain()
                          ? "factor(" + formula_name(names_.all()[variable_.inputs[0]].name) + ")"
                          : spaced_as_r(text_);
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
    variable_.read_value(text, names_);
    if (variable_.inputs.empty()) refuse("it names no column");
  }

  [[nodiscard]] double number(std::string_view text) const {
    const double value = Expression(text, {})();
    if (!std::isfinite(value)) refuse(fmt::format("'{}' is not finite", excerpt(text)));
    return value;
  }

  [[nodiscard]] bool flag(const Arguments& given, const std::string& name, bool usual) const {
    if (!given.contains(name)) return usual;
    const std::string word = lower_case(given.at(name));
    if (word != "true" && word != "t" && word != "false" && word != "f")
      refuse(name + " is TRUE or FALSE");
    return word[0] == 't';
  }

  /// The items of "c(1, 3:5, 'a')" or "seq(0, 10, 5)", with numbers written out.
  [[nodiscard]] std::vector<std::string> items(std::string_view text) const {
    if (text.starts_with("c(") && text.ends_with(')')) text = text.substr(2, text.size() - 3);
    std::vector<std::string> list;
    for (const std::string_view piece : split_outside(text, ',')) {
      std::vector<std::string_view> range = split_outside(piece, ':');
      if (piece.starts_with("seq(") && piece.ends_with(')')) {
        range = split_outside(piece.substr(4, piece.size() - 5), ',');
        if (range.back().starts_with("by")) range.back().remove_prefix(range.back().find('=') + 1);
      }
      if (is_quoted(piece)) {
        list.push_back(cell_label(piece.substr(1, piece.size() - 2)));
      } else if (piece == "TRUE" || piece == "FALSE" || piece == "Inf" || piece == "-Inf") {
        list.emplace_back(piece);
      } else {
        const double from = number(range[0]);
        const double to = range.size() > 1 ? number(range[1]) : from;
        const double by = range.size() > 2 ? number(range[2]) : (to < from ? -1 : 1);
        const double steps = std::floor((to - from) / by + 1e-10);
        if (!(steps >= 0 && steps + static_cast<double>(list.size()) < longest_sequence) ||
            range.size() > 3) {
          refuse(
              fmt::format("'{}' must list from 1 to {} numbers", excerpt(text), longest_sequence));
        }
        for (int k = 0; k <= steps; ++k) list.push_back(fmt::format("{}", from + k * by));
      }
    }
    return list;
  }

  /// Those items as numbers, sorted.
  [[nodiscard]] std::vector<double> numbers(std::string_view text,
                                            bool may_be_infinite = false) const {
    std::vector<double> values;
    for (const std::string& item : items(text)) {
      const bool is_infinite = may_be_infinite && (item == "Inf" || item == "-Inf");
      values.push_back(is_infinite ? (item == "Inf" ? HUGE_VAL : -HUGE_VAL) : number(item));
    }
    std::sort(values.begin(), values.end());
    return values;
  }

  /// Those items as the names of levels, if they were given.
  void read_names(const Arguments& given, const std::string& key,
                  std::vector<std::string>& names) const {
    if (!given.contains(key)) return;
    if (key == "labels" && given.at(key).find_first_of("(:") == std::string_view::npos) {
      refuse("labels are a list, as in c(\"low\", \"high\")");
    }
    names = items(given.at(key));
    if (std::set(names.begin(), names.end()).size() < names.size())
      refuse("its " + key + " must differ");
  }

  void set_columns(double count) {
    if (!(count >= 1 && count <= widest_basis && count == std::floor(count))) {
      refuse(fmt::format("it must have from 1 to {} columns, not {:g}", widest_basis, count));
    }
    variable_.basis.columns = static_cast<std::size_t>(count);
  }

  /// What factor() or relevel() is given: a column, a call that makes a factor, or any expression.
  void read_categories(std::string_view text) {
    if (text_.size() > longest_expression) {
      refuse(fmt::format("it passes the limit of {} characters", longest_expression));
    }
    const std::set<std::string> makers{"factor", "as.factor", "relevel", "cut"};
    if (leading_name(text) == text.size()) {
      variable_.inputs = {names_.find(text)};
    } else if (leading_variable(text) == text.size() && makers.contains(function_of(text))) {
      variable_ = read_variable(text, names_);
    } else {
      read_value(text);
    }
    variable_.kind = Variable::Kind::factor;
  }

  void read_factor() {
    Arguments given = arguments({"x", "levels", "labels"});
    read_categories(given["x"]);
    if (given.size() > 1 && variable_.categories.rearranges()) {
      refuse("give the levels and labels once, in the innermost call");
    }
    read_names(given, "levels", variable_.categories.levels);
    read_names(given, "labels", variable_.categories.labels);
  }

  /// As in R, a number is a level's place.
  void read_relevel() {
    Arguments given = arguments({"x", "ref"});
    if (given["ref"].empty()) refuse("it needs a level, as in ref = \"placebo\"");
    read_categories(given["x"]);
    Categoriser& categories = variable_.categories;
    if (!categories.reference.empty() || categories.reference_place > 0)
      refuse("one relevel() is enough");
    if (is_quoted(given["ref"])) categories.reference = items(given["ref"])[0];
    if (!categories.reference.empty()) return;
    categories.reference_place = parse_count(given["ref"]).value_or(0);
    if (categories.reference_place == 0) refuse("ref is a level in quotes, or its place from 1");
  }

  void read_cut() {
    Arguments given = arguments({"x", "breaks", "labels", "include.lowest", "right"});
    if (given["breaks"].empty()) refuse("it needs breaks, as in c(0, 18, 65, Inf)");
    variable_.kind = Variable::Kind::factor;
    Categoriser& categories = variable_.categories;
    categories.closed_right = flag(given, "right", true);
    categories.includes_end = flag(given, "include.lowest", false);
    read_names(given, "labels", categories.labels);
    std::vector<double> breaks = numbers(given["breaks"], true);
    if (breaks.size() == 1 && breaks[0] >= 2 && breaks[0] <= longest_sequence) {
      categories.intervals = static_cast<std::size_t>(breaks[0]);
    } else if (breaks.size() > 1 &&
               std::adjacent_find(breaks.begin(), breaks.end()) == breaks.end()) {
      categories.breaks = std::move(breaks);
    } else {
      refuse("breaks are different numbers, or a number of intervals from 2");
    }
    read_value(given["x"]);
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
    if (flag(given, "raw", false)) variable_.basis.kind = Basis::Kind::powers;
  }

  /// Each of the two is TRUE to take it from the data, FALSE to leave it out, or a number.
  void read_scale() {
    const Arguments given = read_basis(Basis::Kind::standardised, {"x", "center", "scale"});
    const auto read = [&](const std::string& name, double neutral) -> std::optional<double> {
      if (given.contains(name) && leading_name(given.at(name)) != given.at(name).size()) {
        return number(given.at(name));
      }
      return flag(given, name, true) ? std::nullopt : std::optional(neutral);
    };
    Basis& basis = variable_.basis;
    basis.origin = read("center", 0);
    basis.unit = read("scale", 1);
    if (basis.unit == 0.0) refuse("its scale cannot be 0");
    if (basis.origin || basis.unit) basis.kind = Basis::Kind::shifted;
  }

  void read_spline() {
    Arguments given =
        function_ == "ns"
            ? read_basis(Basis::Kind::spline, {"x", "df", "knots", "Boundary.knots"})
            : read_basis(Basis::Kind::b_spline, {"x", "df", "knots", "degree", "Boundary.knots"});
    Basis& basis = variable_.basis;
    if (function_ == "bs") {
      set_columns(given.contains("degree") ? number(given["degree"]) : 3);
      basis.degree = basis.columns;
    }
    const std::size_t fewest = basis.columns;
    if (given.contains("knots")) {
      if (given.contains("df")) refuse("give df or knots, not both");
      basis.knots = numbers(given["knots"]);
      set_columns(static_cast<double>(basis.knots.size() + fewest));
    } else if (given.contains("df")) {
      set_columns(number(given["df"]));
      if (basis.columns < fewest) refuse(fmt::format("df must be at least the degree, {}", fewest));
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

Variable read_variable(std::string_view text, const CovariateNames& names) {
  if (leading_name(text) == text.size()) return plain_variable(names.all(), names.find(text));
  return CallReader(text, names).read();
}

std::size_t leading_variable(std::string_view text) {
  const std::size_t package = leading_package(text);
  const std::size_t name = package + leading_name(text.substr(package));
  const std::size_t open = text.find_first_not_of(" \t\r\n", name);
  if (name == 0 || open == std::string_view::npos || text[open] != '(') return name;
  return std::min(text.size(), open + find_outside(text.substr(open + 1), ')') + 2);
}

}  // namespace geesim
