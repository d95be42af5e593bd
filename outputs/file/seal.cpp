#include "outputs/file/seal.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <zlib.h>

#include <cerrno>

#include "support/text.hpp"

namespace geesim {
namespace {

constexpr std::string_view first_words = "geesim seal: bytes=";
constexpr std::size_t size_digits = 16;
constexpr std::size_t head_size = 8192;

std::string seal_text(std::uint64_t size, unsigned long checksum) {
  return fmt::format("{}{:0{}} crc32={:08x}", first_words, size, size_digits, checksum);
}

std::uint64_t size_in(const std::string& seal) {
  return parse_count(seal.substr(first_words.size(), size_digits)).value_or(0);
}

std::string head_of(const Descriptor& file, const std::string& path) {
  std::string head(head_size, '\0');
  head.resize(read_at(file.get(), 0, head, path));
  return head;
}

/// The checksum takes the seal itself as blank.
std::string seal_for(const Descriptor& file, const std::string& path, std::size_t position) {
  std::string buffer(1 << 16, '\0');
  std::uint64_t size = 0;
  uLong checksum = 0;
  while (const std::size_t count = read_at(file.get(), size, buffer, path)) {
    if (size == 0) blank_seal().copy(&buffer[position], std::string::npos);
    checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(buffer.data()), count);
    size += count;
  }
  return seal_text(size, checksum);
}

}  // namespace

std::string blank_seal() { return seal_text(0, 0); }

void seal(PendingFile& file) {
  const std::size_t position = head_of(file.descriptor(), file.path()).find(blank_seal());
  if (position == std::string::npos) throw WriteError(file.path(), EIO);
  file.write_at(position, seal_for(file.descriptor(), file.path(), position));
}

std::optional<std::string> seal_defect(const Descriptor& file, const std::string& path) {
  const std::string head = head_of(file, path);
  const std::size_t position = head.find(first_words);
  if (position == std::string::npos) return "it is no geesim result, or its start is damaged";
  const std::string found = head.substr(position, blank_seal().size());
  const std::string expected = seal_for(file, path, position);
  if (found == expected) return std::nullopt;

  if (size_in(expected) < size_in(found)) {
    return fmt::format("it is damaged: cut short at {} of {} bytes", size_in(expected),
                       size_in(found));
  }
  return "it is damaged, or another program changed it: its checksum is wrong";
}

bool may_be_salvaged(const std::string& path) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  const std::string head = head_of(file, path);
  if (!head.starts_with("\x89HDF")) return false;
  const std::size_t position = head.find(first_words);
  const std::uint64_t size = identify(file).size;
  return size >= (position == std::string::npos ? head_size : size_in(head.substr(position)));
}

}  // namespace geesim
