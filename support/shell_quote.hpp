#pragma once

#include <span>
#include <string>
#include <string_view>

namespace geesim {

/// The text as one word of a POSIX shell, quoted only if it needs to be.
std::string shell_quote(std::string_view text);

/// The words as a command that a shell reads back to the same words.
std::string shell_command(std::span<const std::string> words);

}  // namespace geesim
