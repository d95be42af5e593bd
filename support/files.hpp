#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace geesim {

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() { close(); }

  [[nodiscard]] int get() const { return number_; }
  [[nodiscard]] bool is_open() const { return number_ >= 0; }
  int release() { return std::exchange(number_, -1); }
  /// False if the system reports an error, as a network file system does for a late write.
  bool close();

 private:
  int number_;
};

/// The system refused a write, as on a full disk.
class WriteError : public std::system_error {
 public:
  WriteError(const std::string& path, int error_number);
};

/// All of a file or a pipe. Throws an InputError if it is unreadable or longer than `limit` bytes.
std::string read_file(const std::string& path, std::size_t limit);

/// Fills the buffer from an offset, or as far as the file goes. Returns the number of bytes read.
std::size_t read_at(int descriptor, std::uint64_t offset, std::span<char> buffer,
                    const std::string& path);

/// Tells a file from one that has since taken its name.
struct FileId {
  std::uint64_t device = 0;
  std::uint64_t inode = 0;
  std::uint64_t size = 0;

  bool operator==(const FileId&) const = default;
};

/// All zeros if there is no such file. Any other failure throws, since it says nothing of the file.
FileId identify(const std::string& path);
FileId identify(const Descriptor& file);

/// A file that grows under a hidden name beside its destination, and appears whole or not at all.
/// Every member throws a WriteError.
class PendingFile {
 public:
  /// `path` is where it grows, on the destination's file system, if not under a hidden name.
  explicit PendingFile(std::string destination, std::string path = {});
  ~PendingFile();
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::string& destination() const { return destination_; }
  [[nodiscard]] const Descriptor& descriptor() const { return file_; }
  /// Whether another process has deleted it. It can then not be committed: the error is ENOENT.
  [[nodiscard]] bool is_revoked() const;

  void append(std::string_view bytes);
  void write_at(std::uint64_t offset, std::string_view bytes);
  /// Forces the content onto the disk. Nothing can be appended afterwards.
  void sync();
  /// Syncs the file and renames it over the destination.
  void commit();
  /// The same, but only if the destination is still the file that the caller knows: all zeros for
  /// none. Otherwise the error is EEXIST. It asks in ways that no network file system answers from
  /// its cache.
  void commit_over(FileId expected);

 private:
  [[nodiscard]] FileId destination_now() const;
  void commit_as_new();

  std::string destination_;
  std::string path_;
  Descriptor file_;
};

/// Writes a file through a PendingFile, making its folder first. A destination that is no regular
/// file, such as /dev/stdout, is written in place.
void write_file(const std::string& path, std::string_view bytes);

/// Makes the file's folder, and throws an InputError unless write_file could write there.
void check_writable(const std::string& path);

/// Makes a folder and its parents. Throws a WriteError.
void make_folder(const std::string& path);

/// Makes a folder's entries survive a power cut, where the file system can. Throws a WriteError.
void sync_folder(const std::string& path);

/// The names in a folder, sorted. Empty if there is no such folder; any other failure throws.
std::vector<std::string> list_folder(const std::string& path);

bool path_exists(const std::string& path);
bool is_folder(const std::string& path);
bool is_regular_file(const std::string& path);
bool is_device_or_pipe(const std::string& path);

/// The file that a symbolic link leads to, or else the path itself. Renaming over a link would
/// replace the link and leave its target stale.
std::string link_target(std::string path);

/// Whether both paths exist and lead to one file.
bool is_same_file(const std::string& first, const std::string& second);

/// Removes a file or an empty folder, and says whether it did.
bool remove_path(const std::string& path);

/// Removes a folder if it is empty, and never a link to one.
void remove_if_empty(const std::string& folder);

std::string absolute_path(const std::string& path);

/// "a/b.h5" gives "a", and "b.h5" gives ".".
std::string folder_of(const std::string& path);

/// "a/b.h5" gives "b.h5".
std::string file_name_of(const std::string& path);

/// `path` itself if it is absolute, or else `path` within `folder`.
std::string path_in(const std::string& folder, const std::string& path);

/// Sixteen random hexadecimal digits, for a file name that no other process on any host takes.
std::string unique_token();

}  // namespace geesim
