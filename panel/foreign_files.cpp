#include "panel/foreign_files.hpp"

#include <fmt/core.h>

#include "geesim/error.hpp"
#include "support/shell_quote.hpp"
#include "support/text.hpp"

namespace geesim {
namespace {

using namespace std::string_view_literals;

struct ForeignFormat {
  std::string_view extension;
  std::string_view signature;  ///< Empty if other formats begin in the same way.
  std::string_view name;
  std::string_view reader;  ///< R code that makes a data frame of the file named f[1].
};

constexpr ForeignFormat foreign_formats[] = {
    {".dta", "<stata_dta>", "a Stata file", "haven::as_factor(haven::read_dta(f[1]))"},
    {".sav", "$FL2", "an SPSS file", "haven::as_factor(haven::read_sav(f[1]))"},
    {".zsav", "$FL3", "an SPSS file", "haven::as_factor(haven::read_sav(f[1]))"},
    {".sas7bdat", "\0\0\0\0\0\0\0\0\0\0\0\0\xC2\xEA\x81\x60"sv, "a SAS file",
     "haven::read_sas(f[1])"},
    {".xpt", "HEADER RECORD*******LIB", "a SAS transport file", "haven::read_xpt(f[1])"},
    {".rds", "X\n\0\0\0"sv, "an R data file", "readRDS(f[1])"},
    {".rda", "RDX3\nX\n", "an R workspace", "get(load(f[1])[1])"},
    {".rdata", "RDX2\nX\n", "an R workspace", "get(load(f[1])[1])"},
    {".xlsx", "", "an Excel workbook", "readxl::read_excel(f[1])"},
    {".xls", "", "an Excel workbook", "readxl::read_excel(f[1])"}};

/// UTF-16 has zeros too, but begins with its mark.
bool looks_binary(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return false;
  return bytes.substr(0, 4096).find_first_of("\0\1\2\3\4"sv) != std::string_view::npos;
}

}  // namespace

void refuse_foreign_file(std::string_view bytes, const std::string& path) {
  for (const ForeignFormat& format : foreign_formats) {
    const bool is_named = lower_case(path).ends_with(format.extension);
    const bool is_signed = !format.signature.empty() && bytes.starts_with(format.signature);
    if (!is_signed && !(is_named && looks_binary(bytes))) continue;
    const std::string source = path == "-" ? fmt::format("data{}", format.extension) : path;
    const std::size_t stem =
        source.size() - (is_named || path == "-" ? format.extension.size() : 0);
    throw InputError(fmt::format(
        "{} is {}, and geesim reads CSV. This converts it:\n  Rscript -e 'f <- commandArgs(TRUE); "
        "write.csv({}, f[2], row.names = FALSE)' {} {}",
        path == "-" ? "standard input" : path, format.name, format.reader, shell_quote(source),
        shell_quote(source.substr(0, stem) + ".csv")));
  }
}

}  // namespace geesim
