#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace geesim {

/// A text file's bytes as valid UTF-8, without a byte-order mark. Line ends stay as they are.
///
/// A byte-order mark decides the encoding; then `encoding`, any name that iconv knows; then the
/// bytes themselves. What is neither UTF-8 nor UTF-16 is read as Windows-1252, and `note`, if
/// given, says so. Throws an InputError that names `origin` for a file that is not text.
std::string decode_text(std::string bytes, const std::string& origin,
                        const std::string& encoding = "", std::string* note = nullptr);

/// The length of the longest prefix that is valid UTF-8.
std::size_t valid_utf8_length(std::string_view bytes);

/// Text from a file or a program, fit for a message: on one line, valid UTF-8, and cut short with
/// "..." after `most` bytes.
std::string excerpt(std::string_view bytes, std::size_t most = 60);

}  // namespace geesim
