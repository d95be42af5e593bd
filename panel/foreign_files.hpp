#pragma once

#include <string>
#include <string_view>

namespace geesim {

/// Throws an InputError for a file of Stata, SPSS, SAS, R or Excel, with the command that turns it
/// into CSV. Text passes, whatever its name.
void refuse_foreign_file(std::string_view bytes, const std::string& path);

}  // namespace geesim
