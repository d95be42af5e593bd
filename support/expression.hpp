#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace geesim {

/// The names that an expression may use. The functions are called only while it is read, and may
/// throw an InputError.
struct Variables {
  std::optional<double> n;     ///< The number of subjects.
  std::optional<double> p;     ///< The number of covariates.
  std::size_t covariates = 0;  ///< It may use x1, x2, ... up to this number.
  /// If set, names are those of columns, as R writes them. It returns a name's position among the
  /// covariates, or nothing to leave the name its usual meaning.
  std::function<std::optional<std::size_t>(std::string_view name)> column;
  /// Whether a column holds the codes of words. It is then only compared, by ==, != and %in%.
  std::function<bool(std::size_t column)> is_text;
  /// The code of a word that a column is compared with, as in arm == "drug".
  std::function<double(std::size_t column, std::string_view word)> level;
  /// Asked first of every call, with the function in lower case. It returns the column that will
  /// hold the call's value, as for previous(y), or nothing to leave the call its usual meaning.
  std::function<std::optional<std::size_t>(std::string_view function, std::string_view arguments)>
      call;
  bool may_give_words = false;  ///< Whether its value may be text: ifelse(x > 0, "up", "down").
};

/// Arithmetic and logic such as "floor(4 * n^0.4) - 5", "20%" or 'arm == "drug" & time > 0', with
/// R's precedence. True is 1, false is 0, and NaN is R's NA.
class Expression {
 public:
  /// One instruction for a stack machine.
  struct Step {
    enum class Kind { number, covariate, operation, choice, membership };
    Kind kind = Kind::number;
    double number = 0;
    std::size_t index = 0;  ///< Of the covariate, the operation or the set.
  };

  /// What reading a text gives.
  struct Program {
    std::vector<Step> steps;
    std::vector<std::vector<double>> sets;  ///< What stands after each %in%.
    std::vector<std::string> words;
    bool is_logical = false;
  };

  /// Throws an InputError with the text and what is wrong with it.
  Expression(std::string_view text, const Variables& variables);

  /// The value where covariate j + 1 is `covariates[j * stride]`. It need not be finite.
  [[nodiscard]] double operator()(std::span<const double> covariates = {},
                                  std::size_t stride = 1) const;

  /// Whether its value is true or false, as that of a comparison is.
  [[nodiscard]] bool is_logical() const { return program_.is_logical; }

  /// If its value is text, the words in which that is a position; otherwise empty.
  [[nodiscard]] const std::vector<std::string>& words() const { return program_.words; }

  /// The positions of the covariates that it reads, in rising order.
  [[nodiscard]] std::vector<std::size_t> columns() const;

  /// The same for all texts that differ only in spaces, brackets or the spelling of constants.
  [[nodiscard]] std::string canonical() const;

 private:
  Program program_;
};

/// The position of a word among the levels of the column of this name. Throws an InputError with
/// the nearest level.
double level_position(std::string_view name, std::span<const std::string> levels,
                      std::string_view word);

/// The length of the name that the text begins with, as R writes one, with any backquotes; or 0.
std::size_t leading_name(std::string_view text);

/// The position of the first `mark` outside parentheses and quotes, or the text's length.
std::size_t find_outside(std::string_view text, char mark);

/// The trimmed pieces between the separators that stand outside parentheses and quotes.
std::vector<std::string_view> split_outside(std::string_view text, char separator);

/// Whether the text uses that variable.
bool mentions(std::string_view text, std::string_view variable);

/// A number to 15 significant digits, so that 3 * 10% and 0.3 are written alike.
std::string canonical_number(double value);

}  // namespace geesim
