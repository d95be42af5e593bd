#include "panel/file_text.hpp"

#include <fmt/core.h>
#ifdef __linux__
#include <sys/mman.h>
#endif
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <vector>

#include "geesim/error.hpp"
#include "support/encoding.hpp"
#include "support/parallel.hpp"

namespace geesim {
namespace {

constexpr std::size_t smallest_mapped_file = std::size_t{1} << 20;
constexpr std::size_t largest_data_file = std::size_t{16} << 30;

[[noreturn]] void refuse_data_file(const std::string& name, const std::string& cause) {
  throw InputError(fmt::format("cannot read {}: {}", name, cause));
}

/// The size is 0 if it is not known, as a pipe's is not.
std::string read_to_end(std::FILE* file, std::size_t size, const std::string& name) {
  std::string bytes;
  if (size <= largest_data_file) bytes.reserve(size);
  std::array<char, 1 << 16> block{};
  while (std::max(size, bytes.size()) <= largest_data_file) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file));
    if (std::feof(file) != 0) return bytes;
    if (std::ferror(file) != 0 && errno != EINTR) {
      refuse_data_file(name, std::generic_category().message(errno));
    }
    std::clearerr(file);
  }
  refuse_data_file(name, "it is larger than the limit of 16 GB");
}

/// Threads check pieces that end in an ASCII character, so that no character is cut in two.
bool is_plain_utf8(std::string_view bytes, int threads) {
  std::vector<std::string_view> pieces;
  while (!bytes.empty()) {
    std::size_t length = std::min(bytes.size(), smallest_mapped_file);
    while (length < bytes.size() && static_cast<unsigned char>(bytes[length - 1]) > 0x7F) ++length;
    pieces.push_back(bytes.substr(0, length));
    bytes.remove_prefix(length);
  }
  std::atomic<bool> is_plain = true;
  in_parallel(pieces.size(), threads, [&](std::size_t k) {
    const std::string_view piece = pieces[k];
    if (piece.find('\0') != std::string_view::npos || valid_utf8_length(piece) < piece.size()) {
      is_plain = false;
    }
  });
  return is_plain;
}

}  // namespace

FileText FileText::read(const std::string& path) {
  if (path == "-") {
    if (::isatty(STDIN_FILENO) != 0) throw InputError("'-' needs data piped to standard input");
    return FileText(read_to_end(stdin, 0, "standard input"));
  }
  const auto close = [](std::FILE* open) { std::fclose(open); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
  if (!file) refuse_data_file(path, std::generic_category().message(errno));
  std::error_code not_regular;
  std::size_t size = std::filesystem::file_size(path, not_regular);
  if (not_regular) size = 0;
#ifdef __linux__
  void* start = size >= smallest_mapped_file && size <= largest_data_file
                    ? ::mmap(nullptr, size, PROT_READ, MAP_PRIVATE, ::fileno(file.get()), 0)
                    : MAP_FAILED;
  if (start != MAP_FAILED) {
    FileText text("");
    text.mapping_.reset(start, [size](void* address) { ::munmap(address, size); });
    text.mapped_ = {static_cast<const char*>(start), size};
    return text;
  }
#endif
  return FileText(read_to_end(file.get(), size, path));
}

void FileText::decode(const std::string& origin, const std::string& encoding, std::string& note,
                      int threads) {
  if (mapping_) {
    constexpr std::string_view mark = "\xEF\xBB\xBF";
    const bool is_marked = mapped_.starts_with(mark);
    if ((is_marked || encoding.empty()) && is_plain_utf8(mapped_, threads)) {
      return mapped_.remove_prefix(is_marked ? mark.size() : 0);
    }
    owned_ = mapped_;
    mapping_.reset();
  }
  owned_ = decode_text(std::move(owned_), origin, encoding, &note);
}

void FileText::set_aside([[maybe_unused]] std::string_view part) const {
#ifdef __linux__
  if (!mapping_) return;
  char* const base = static_cast<char*>(mapping_.get());
  const auto page = static_cast<std::size_t>(::sysconf(_SC_PAGESIZE));
  const auto offset = static_cast<std::size_t>(part.data() - base);
  ::madvise(base + offset / page * page, offset % page + part.size(), MADV_DONTNEED);
#endif
}

}  // namespace geesim
