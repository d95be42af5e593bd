#include "support/files.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>

#include "geesim/error.hpp"
#include "support/entropy.hpp"

namespace geesim {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse_to_read(const std::string& path, const std::string& cause) {
  throw InputError(fmt::format("cannot read {}: {}", path, cause));
}

std::string last_error() { return std::generic_category().message(errno); }

/// After a failed call: returns if there is no such name, and throws for any other cause.
void require_absence(const std::string& path) {
  if (errno == ENOENT || errno == ENOTDIR) return;
  if (errno == EACCES || errno == ELOOP || errno == ENAMETOOLONG)
    refuse_to_read(path, last_error());
  throw std::system_error(errno, std::generic_category(), "cannot read " + path);
}

/// Whether a failed link() means that the file system, or this user, cannot have hard links.
bool lacks_links() { return errno == EPERM || errno == ENOTSUP || errno == ENOSYS; }

void write_all(const Descriptor& file, std::string_view bytes, const std::string& path) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(file.get(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) throw WriteError(path, errno);
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

FileId id_of(const struct stat& status) {
  return {status.st_dev, status.st_ino, static_cast<std::uint64_t>(status.st_size)};
}

}  // namespace

bool Descriptor::close() { return !is_open() || ::close(release()) == 0; }

WriteError::WriteError(const std::string& path, int error_number)
    : std::system_error(error_number, std::generic_category(), "cannot write " + path) {}

std::string read_file(const std::string& path, std::size_t limit) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status {};
  if (!file.is_open() || ::fstat(file.get(), &status) != 0) refuse_to_read(path, last_error());

  std::string bytes;
  const auto size = static_cast<std::size_t>(status.st_size);
  if (size <= limit) bytes.reserve(size);
  char buffer[1 << 16];
  while (size <= limit && bytes.size() <= limit) {
    const ssize_t count = ::read(file.get(), buffer, sizeof buffer);
    if (count == 0) return bytes;
    if (count < 0 && errno != EINTR) refuse_to_read(path, last_error());
    if (count > 0) bytes.append(buffer, static_cast<std::size_t>(count));
  }
  refuse_to_read(path, fmt::format("it is larger than the limit of {} bytes", limit));
}

std::size_t read_at(int descriptor, std::uint64_t offset, std::span<char> buffer,
                    const std::string& path) {
  std::size_t done = 0;
  while (done < buffer.size()) {
    const ssize_t count = ::pread(descriptor, buffer.data() + done, buffer.size() - done,
                                  static_cast<off_t>(offset + done));
    if (count == 0) break;
    if (count > 0) done += static_cast<std::size_t>(count);
    if (count < 0 && errno != EINTR) {
      throw std::system_error(errno, std::generic_category(), "cannot read " + path);
    }
  }
  return done;
}

FileId identify(const std::string& path) {
  struct stat status {};
  if (::stat(path.c_str(), &status) == 0) return id_of(status);
  if (errno != ESTALE) require_absence(path);  // NFS forgets a file that another host removed.
  return {};
}

FileId identify(const Descriptor& file) {
  struct stat status {};
  if (::fstat(file.get(), &status) == 0) return id_of(status);
  if (errno == ESTALE) return {};
  throw std::system_error(errno, std::generic_category(), "cannot examine an open file");
}

PendingFile::PendingFile(std::string destination, std::string path)
    : destination_(link_target(std::move(destination))),
      path_(path.empty() ? path_in(folder_of(destination_), ".geesim-" + unique_token() + ".tmp")
                         : std::move(path)),
      file_(::open(path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666)) {
  if (!file_.is_open()) throw WriteError(destination_, errno);
}

PendingFile::~PendingFile() {
  if (!path_.empty()) ::unlink(path_.c_str());
}

void PendingFile::append(std::string_view bytes) { write_all(file_, bytes, destination_); }

void PendingFile::write_at(std::uint64_t offset, std::string_view bytes) {
  if (::lseek(file_.get(), static_cast<off_t>(offset), SEEK_SET) < 0) {
    throw WriteError(destination_, errno);
  }
  append(bytes);
}

// A library that opens the file by its name may have made a new one, so the name proves nothing.
bool PendingFile::is_revoked() const { return identify(path_).inode != identify(file_).inode; }

void PendingFile::sync() {
  if (!file_.is_open()) return;
  if (is_revoked()) throw WriteError(destination_, ENOENT);
  const bool synced = ::fsync(file_.get()) == 0 || errno == EINVAL;  // EINVAL: not supported.
  if (!synced || !file_.close()) throw WriteError(destination_, errno);
}

void PendingFile::commit() {
  sync();
  if (std::rename(path_.c_str(), destination_.c_str()) != 0) throw WriteError(destination_, errno);
  path_.clear();
}

void PendingFile::commit_over(FileId expected) {
  sync();
  if (expected == FileId()) return commit_as_new();
  if (destination_now() != expected) throw WriteError(destination_, EEXIST);
  commit();
}

// Making a link is the server's own work, and no cache knows the new name.
FileId PendingFile::destination_now() const {
  const std::string witness = path_in(folder_of(path_), ".geesim-" + unique_token() + ".tmp");
  const bool linked = ::link(destination_.c_str(), witness.c_str()) == 0;
  if (!linked && !lacks_links()) throw WriteError(destination_, errno);
  const Descriptor file(::open((linked ? witness : destination_).c_str(), O_RDONLY | O_CLOEXEC));
  const int error = errno;
  if (linked) ::unlink(witness.c_str());
  if (!file.is_open()) throw WriteError(destination_, error);
  return identify(file);
}

void PendingFile::commit_as_new() {
  if (::link(path_.c_str(), destination_.c_str()) == 0) {
    ::unlink(std::exchange(path_, {}).c_str());
    return;
  }
  if (!lacks_links()) throw WriteError(destination_, errno);
  const Descriptor claim(
      ::open(destination_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (!claim.is_open()) throw WriteError(destination_, errno);
  commit();
}

void write_file(const std::string& path, std::string_view bytes) {
  if (is_device_or_pipe(path)) {
    const Descriptor file(::open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    if (!file.is_open()) throw WriteError(path, errno);
    write_all(file, bytes, path);
    return;
  }
  make_folder(folder_of(path));
  PendingFile file(path);
  file.append(bytes);
  file.commit();
}

void check_writable(const std::string& path) {
  if (is_device_or_pipe(path)) return;
  try {
    if (path.empty()) throw WriteError("a file without a name", ENOENT);
    if (is_folder(path) || path.ends_with('/')) throw WriteError(path, EISDIR);
    make_folder(folder_of(path));
    if (::access(path.c_str(), W_OK) != 0 && errno != ENOENT) throw WriteError(path, errno);
    PendingFile probe(path);
    probe.append("\n");
  } catch (const WriteError& error) {
    throw InputError(error.what());
  }
}

void make_folder(const std::string& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) throw WriteError(path, error.value());
}

void sync_folder(const std::string& path) {
  const Descriptor folder(::open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder.is_open() && ::fsync(folder.get()) == 0) return;
  if (errno == EINVAL || errno == ENOTSUP || errno == EACCES || errno == EBADF) return;
  throw WriteError(path, errno);
}

std::vector<std::string> list_folder(const std::string& path) {
  struct Close {
    void operator()(DIR* folder) const { ::closedir(folder); }
  };
  const std::unique_ptr<DIR, Close> folder(::opendir(path.c_str()));
  std::vector<std::string> names;
  while (folder) {
    errno = 0;
    const dirent* entry = ::readdir(folder.get());
    if (entry == nullptr) break;
    const std::string name = entry->d_name;
    if (name != "." && name != "..") names.push_back(name);
  }
  if (errno != 0 && errno != ESTALE) require_absence(path);
  std::sort(names.begin(), names.end());
  return names;
}

bool path_exists(const std::string& path) { return ::access(path.c_str(), F_OK) == 0; }

bool is_folder(const std::string& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored);
}

bool is_regular_file(const std::string& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

bool is_device_or_pipe(const std::string& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored) || path == "/dev/stdout" || path == "/dev/stderr";
}

bool is_same_file(const std::string& first, const std::string& second) {
  std::error_code ignored;
  return fs::equivalent(first, second, ignored);
}

std::string link_target(std::string path) {
  std::error_code error;
  const bool is_link = fs::is_symlink(path, error);
  const fs::path target = is_link ? fs::canonical(path, error) : fs::path(path);
  if (!error) return target.string();
  errno = error.value();
  require_absence(path);
  // A link whose target does not exist yet still says where it is to be.
  return is_link ? path_in(folder_of(path), fs::read_symlink(path).string()) : std::move(path);
}

bool remove_path(const std::string& path) { return std::remove(path.c_str()) == 0; }

void remove_if_empty(const std::string& folder) { ::rmdir(folder.c_str()); }

std::string absolute_path(const std::string& path) { return fs::absolute(path).string(); }

std::string folder_of(const std::string& path) {
  const std::string folder = fs::path(path).parent_path().string();
  return folder.empty() ? "." : folder;
}

std::string file_name_of(const std::string& path) { return fs::path(path).filename().string(); }

std::string path_in(const std::string& folder, const std::string& path) {
  return folder == "." ? path : (fs::path(folder) / path).string();
}

std::string unique_token() { return fmt::format("{:016x}", fresh_bits()); }

}  // namespace geesim
