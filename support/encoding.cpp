#include "support/encoding.hpp"

#include <fmt/core.h>
#ifdef __linux__
#include <iconv.h>
#endif

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <memory>

#include "geesim/error.hpp"

namespace geesim {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view bytes;
  const char* meaning;
};

// UTF-32LE comes before UTF-16LE, whose mark begins it.
constexpr Signature byte_order_marks[] = {{"\xEF\xBB\xBF"sv, "UTF-8"},
                                          {"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                          {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                          {"\xFF\xFE"sv, "UTF-16LE"},
                                          {"\xFE\xFF"sv, "UTF-16BE"}};

constexpr Signature binary_formats[] = {
    {"PK\x03\x04"sv, "a zip archive or an Excel workbook; unpack it or save it as text"},
    {"\xD0\xCF\x11\xE0"sv, "an Excel or Word file; save it as text"},
    {"\x1F\x8B"sv, "compressed with gzip, as R's data files are; unpack it or save it as text"},
    {"\x89HDF"sv, "an HDF5 file, not text"},
    {"$FL2"sv, "an SPSS file; save it as text"},
    {"<stata_dta>"sv, "a Stata file; save it as text"},
    {"%PDF-"sv, "a PDF file, not text"}};

std::size_t line_at(std::string_view text, std::size_t position) {
  text = text.substr(0, position);
  return 1 + std::count(text.begin(), text.end(), '\n');
}

/// UTF-16 with no mark shows itself by the zero half of every ASCII character.
const char* unmarked_utf16(std::string_view bytes) {
  const std::string_view head = bytes.substr(0, 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == '\0' ? 1 : 0;
  const auto most = [&](std::size_t half) {
    return 4 * zeros[half] > head.size() && zeros[half] > 8 * zeros[1 - half];
  };
  if (most(1)) return "UTF-16LE";
  return most(0) ? "UTF-16BE" : nullptr;
}

#ifdef __linux__
std::string convert(std::string bytes, const std::string& encoding, const std::string& origin) {
  iconv_t opened = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw InputError(
        fmt::format("'{}' is not a known encoding; 'iconv --list' names them", excerpt(encoding)));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::array<char, 1 << 14> block{};
  char* in = bytes.data();
  for (std::size_t in_left = bytes.size(); in_left > 0;) {
    char* out = block.data();
    std::size_t out_left = block.size();
    const bool failed = iconv(opened, &in, &in_left, &out, &out_left) == SIZE_MAX && errno != E2BIG;
    text.append(block.data(), out);
    if (failed) {
      throw InputError(fmt::format("{}:{}: this is not valid {}; save the file as UTF-8", origin,
                                   line_at(text, text.size()), encoding));
    }
  }
  return text;
}
#else
/// Elsewhere iconv is a library of its own, which the core does without.
std::string convert(const std::string& /*bytes*/, const std::string& encoding,
                    const std::string& origin) {
  throw InputError(fmt::format("{} is in {}; save the file as UTF-8", origin, excerpt(encoding)));
}
#endif

/// Every byte has a reading here, even the five that Windows-1252 leaves out, so that two names
/// that differ in any other code page still differ.
std::string from_windows_1252(std::string_view bytes) {
  constexpr std::u16string_view from_0x80 = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  static_assert(from_0x80.size() == 32);
  std::string text;
  text.reserve(bytes.size());
  for (const unsigned char byte : bytes) {
    const unsigned code = byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
    if (code >= 0x800) {
      text += static_cast<char>(0xE0 | code >> 12);
      text += static_cast<char>(0x80 | (code >> 6 & 0x3F));
    } else if (code >= 0x80) {
      text += static_cast<char>(0xC0 | code >> 6);
    }
    text += static_cast<char>(code >= 0x80 ? 0x80 | (code & 0x3F) : code);
  }
  return text;
}

/// The bytes of the character that `bytes` begins with, or 0 if it is not valid UTF-8.
std::size_t character_length(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead >= 0xF0 ? 4 : (lead >= 0xE0 ? 3 : 2);
  if (lead < 0xC2 || lead > 0xF4 || bytes.size() < length) return 0;
  std::uint32_t code = lead & (0xFFU >> (length + 1));
  for (const unsigned char byte : bytes.substr(1, length - 1)) {
    if ((byte & 0xC0) != 0x80) return 0;
    code = code << 6 | (byte & 0x3FU);
  }
  constexpr std::array<std::uint32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= least[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

/// Files that were joined or edited hold both encodings. Each run of bytes beyond ASCII is judged
/// by itself, so that a label reads the same wherever it stands.
std::string from_utf8_or_windows_1252(std::string_view bytes) {
  const auto is_ascii = [](unsigned char byte) { return byte < 0x80; };
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const auto start = std::find_if_not(bytes.begin(), bytes.end(), is_ascii);
    const std::string_view run =
        bytes.substr(0, std::find_if(start, bytes.end(), is_ascii) - bytes.begin());
    text += valid_utf8_length(run) == run.size() ? std::string(run) : from_windows_1252(run);
    bytes.remove_prefix(run.size());
  }
  return text;
}

/// Removes the byte-order mark, and returns the encoding that it stands for.
const char* take_byte_order_mark(std::string& bytes) {
  for (const Signature& mark : byte_order_marks) {
    if (!bytes.starts_with(mark.bytes)) continue;
    bytes.erase(0, mark.bytes.size());
    return mark.meaning;
  }
  return nullptr;
}

}  // namespace

std::string decode_text(std::string bytes, const std::string& origin, const std::string& encoding,
                        std::string* note) {
  for (const Signature& format : binary_formats) {
    if (bytes.starts_with(format.bytes)) throw InputError(origin + " is " + format.meaning);
  }
  const char* known = take_byte_order_mark(bytes);
  if (known == nullptr) known = encoding.empty() ? unmarked_utf16(bytes) : encoding.c_str();

  if (known != nullptr && known != "UTF-8"sv) bytes = convert(std::move(bytes), known, origin);
  if (const std::size_t zero = bytes.find('\0'); zero != std::string::npos) {
    throw InputError(fmt::format("{}:{}: this is not a text file: it holds a zero byte", origin,
                                 line_at(bytes, zero)));
  }
  const std::size_t valid = valid_utf8_length(bytes);
  if (valid == bytes.size()) return bytes;
  if (known != nullptr) {
    throw InputError(fmt::format("{}:{}: this is not valid {}; save the file as UTF-8", origin,
                                 line_at(bytes, valid), known));
  }
  if (note != nullptr) {
    *note = fmt::format("{}:{} is not UTF-8 and was read as Windows-1252", origin,
                        line_at(bytes, valid));
  }
  return from_utf8_or_windows_1252(bytes);
}

std::size_t valid_utf8_length(std::string_view bytes) {
  std::size_t position = 0;
  while (position < bytes.size()) {
    // Data files are large and nearly all ASCII, so skip eight such bytes at a time.
    std::uint64_t word = 0x80;
    if (bytes.size() - position >= sizeof word) std::memcpy(&word, &bytes[position], sizeof word);
    const std::size_t length =
        (word & 0x8080808080808080) == 0 ? sizeof word : character_length(bytes.substr(position));
    if (length == 0) break;
    position += length;
  }
  return position;
}

std::string excerpt(std::string_view bytes, std::size_t most) {
  std::string text;
  while (!bytes.empty() && text.size() < most) {
    const std::size_t length = character_length(bytes);
    if (length == 0) {
      text += '?';
    } else if (static_cast<unsigned char>(bytes[0]) < ' ' || bytes[0] == '\x7F') {
      text += ' ';
    } else {
      text += bytes.substr(0, length);
    }
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return bytes.empty() ? text : text + "...";
}

}  // namespace geesim
