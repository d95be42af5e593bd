#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// Users' titles and labels must stay text in every format. These functions take UTF-8.

namespace geesim {

/// One character of a text. A byte that is not UTF-8 reads as U+FFFD.
struct Character {
  char32_t code = 0;
  std::string_view bytes;
};

std::vector<Character> characters(std::string_view text);

/// The columns that the text takes on a terminal: two for an East Asian character, none for an
/// accent that combines.
std::size_t display_width(std::string_view text);

/// Valid UTF-8, with a space in place of each line break or other control character.
std::string single_line(std::string_view text);

/// Lines no wider than `width`, broken at spaces where there are any.
std::vector<std::string> wrap(std::string_view text, std::size_t width);

/// For an element's content or a quoted attribute.
std::string escape_html(std::string_view text);

std::string escape_markdown(std::string_view text);

/// Needs no package. Characters that pdfLaTeX lacks become \geesimtext{TEXT}{CODE POINTS}, which
/// `latex_text_macro` defines.
std::string escape_latex(std::string_view text);

/// The stretches of a text between dollar signs, with those signs. Throws an InputError for a sign
/// or a brace that has no partner.
std::vector<std::string> formulas_in(std::string_view text);

inline constexpr std::string_view latex_text_macro =
    R"(\providecommand{\geesimtext}[2]{\ifdefined\Umathcode#1\else#2\fi})";

}  // namespace geesim
