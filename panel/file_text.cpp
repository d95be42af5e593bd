#include "panel/file_text.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>

#include "geesim/error.hpp"
#include "support/encoding.hpp"
#include "support/files.hpp"
#include "support/parallel.hpp"

namespace geesim {
namespace {

constexpr std::size_t smallest_mapped_file = std::size_t{1} << 20;
constexpr std::size_t largest_data_file = std::size_t{16} << 30;

std::string read_standard_input() {
  if (::isatty(STDIN_FILENO) != 0) throw InputError("'-' needs data piped to standard input");
  std::string bytes;
  std::array<char, 1 << 16> block{};
  while (bytes.size() <= largest_data_file) {
    const ssize_t count = ::read(STDIN_FILENO, block.data(), block.size());
    if (count == 0) return bytes;
    if (count > 0) bytes.append(block.data(), static_cast<std::size_t>(count));
    if (count < 0 && errno != EINTR) {
      throw InputError("cannot read standard input: " + std::generic_category().message(errno));
    }
  }
  throw InputError("standard input passes the limit of 16 GB");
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
  if (path == "-") return FileText(read_standard_input());
  const Descriptor file(is_regular_file(path) ? ::open(path.c_str(), O_RDONLY | O_CLOEXEC) : -1);
  const std::size_t size = file.is_open() ? identify(file).size : 0;
  void* start = size >= smallest_mapped_file && size <= largest_data_file
                    ? ::mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file.get(), 0)
                    : MAP_FAILED;
  if (start == MAP_FAILED) return FileText(read_file(path, largest_data_file));
  FileText text("");
  text.mapping_.reset(start, [size](void* address) { ::munmap(address, size); });
  text.mapped_ = {static_cast<const char*>(start), size};
  return text;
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

void FileText::set_aside(std::string_view part) const {
  if (!mapping_) return;
  char* const base = static_cast<char*>(mapping_.get());
  const auto page = static_cast<std::size_t>(::sysconf(_SC_PAGESIZE));
  const auto offset = static_cast<std::size_t>(part.data() - base);
  ::madvise(base + offset / page * page, offset % page + part.size(), MADV_DONTNEED);
}

}  // namespace geesim
