#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

namespace geesim {

/// The content of a data file. A large file is mapped, not copied, so that what has been read need
/// not stay in memory.
class FileText {
 public:
  explicit FileText(std::string bytes) : owned_(std::move(bytes)) {}

  /// Of a file, a pipe or, for "-", standard input. Throws an InputError.
  static FileText read(const std::string& path);

  /// Makes it UTF-8, as decode_text does.
  void decode(const std::string& origin, const std::string& encoding, std::string& note,
              int threads);

  [[nodiscard]] std::string_view view() const { return mapping_ ? mapped_ : owned_; }

  /// Lets the system take back the memory of a part. The part can still be read.
  void set_aside(std::string_view part) const;

 private:
  std::string owned_;
  std::shared_ptr<void> mapping_;
  std::string_view mapped_;
};

}  // namespace geesim
