// Preloaded into geesim, this makes one of its operations on files below the folder `store` go
// wrong. FAULT is "KIND N", for the N-th such operation:
//
//   error    it fails with EIO
//   outage   it and all later ones do
//   stale    it answers as a network file system may: a name is not found, a listing or a file ends
//            early, an open file is forgotten, or a change is made and reported as failed
//   lag      its name is not found, by it and all later look-ups
//
// Every operation is appended to the file that FAULT_LOG names, if any.
#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace {

enum class Kind { look_up, open, list, read, on_descriptor, close, change };

struct Call {
  const char* name;
  Kind kind;
  long failure;  ///< What it returns when it fails.
  long arguments[4];
};

struct Fault {
  char kind[16] = "";
  long position = 0;
  long seen = 0;
  char hidden[4096] = "";

  [[nodiscard]] bool is(const char* name) const { return std::strcmp(kind, name) == 0; }
};

Fault& fault() {
  static Fault planned = [] {
    Fault read;
    if (const char* text = std::getenv("FAULT")) {
      const std::size_t length = std::strcspn(text, " ");
      std::snprintf(read.kind, sizeof read.kind, "%.*s", static_cast<int>(length), text);
      read.position = std::strtol(text + length, nullptr, 10);
    }
    return read;
  }();
  return planned;
}

template <class Pointer>
Pointer first_argument(const Call& call) {
  Pointer pointer = nullptr;
  std::memcpy(&pointer, &call.arguments[0], sizeof(void*));
  return pointer;
}

void find_path(const Call& call, char (&path)[4096]) {
  if (call.kind == Kind::look_up || call.kind == Kind::open || call.kind == Kind::change) {
    std::snprintf(path, sizeof path, "%s", first_argument<const char*>(call));
    return;
  }
  char link[64];
  std::snprintf(link, sizeof link, "/proc/self/fd/%d",
                call.kind == Kind::list ? ::dirfd(first_argument<DIR*>(call))
                                        : static_cast<int>(call.arguments[0]));
  const ssize_t length = ::readlink(link, path, sizeof path - 1);
  path[length > 0 ? length : 0] = '\0';
}

bool is_in_store(const char* path) {
  char folder[4096];
  const std::size_t length = ::getcwd(folder, sizeof folder) != nullptr ? std::strlen(folder) : 0;
  const bool is_below =
      length > 0 && std::strncmp(path, folder, length) == 0 && path[length] == '/';
  return std::strncmp(is_below ? path + length + 1 : path, "store", 5) == 0;
}

/// The C library calls its own functions directly, so this comes back to none of the below.
void log(const Call& call, const char* path) {
  const char* name = std::getenv("FAULT_LOG");
  if (std::FILE* file = name != nullptr ? std::fopen(name, "a") : nullptr) {
    std::fprintf(file, "%s %s\n", call.name, path);
    std::fclose(file);
  }
}

long perform(const Call& call) {
  const auto real = reinterpret_cast<long (*)(long, long, long, long)>(dlsym(RTLD_NEXT, call.name));
  return real(call.arguments[0], call.arguments[1], call.arguments[2], call.arguments[3]);
}

long fail(const Call& call, int error) {
  if (call.kind == Kind::close) perform(call);
  errno = error;
  return call.failure;
}

long answer_stale(const Call& call, bool looks_up) {
  if (looks_up) return fail(call, ENOENT);
  if (call.kind == Kind::list || call.kind == Kind::read) return 0;
  if (call.kind != Kind::change) return fail(call, ESTALE);
  perform(call);
  const bool creates = std::strcmp(call.name, "link") == 0 || std::strcmp(call.name, "mkdir") == 0;
  return fail(call, creates ? EEXIST : ENOENT);
}

long intercept(const Call& call) {
  char path[4096];
  const int earlier_error = errno;
  find_path(call, path);
  const bool counts = is_in_store(path);
  if (counts) log(call, path);
  errno = earlier_error;
  if (!counts) return perform(call);

  Fault& planned = fault();
  const bool is_due = ++planned.seen == planned.position;
  const bool looks_up =
      call.kind == Kind::look_up || (call.kind == Kind::open && (call.arguments[1] & O_CREAT) == 0);
  if (planned.is("error") && is_due) return fail(call, EIO);
  if (planned.is("outage") && planned.seen >= planned.position) return fail(call, EIO);
  if (planned.is("stale") && is_due) return answer_stale(call, looks_up);
  if (planned.is("lag") && is_due) std::memcpy(planned.hidden, path, sizeof path);
  if (looks_up && std::strcmp(path, planned.hidden) == 0) return fail(call, ENOENT);
  return perform(call);
}

}  // namespace

// Each takes at most four integers or pointers, and so has the same calling convention.
#define INTERCEPT(name, kind, failure)                                  \
  extern "C" long faulty_##name(long, long, long, long) __asm__(#name); \
  long faulty_##name(long a, long b, long c, long d) {                  \
    return intercept({#name, Kind::kind, failure, {a, b, c, d}});       \
  }

INTERCEPT(stat, look_up, -1)
INTERCEPT(stat64, look_up, -1)
INTERCEPT(lstat, look_up, -1)
INTERCEPT(lstat64, look_up, -1)
INTERCEPT(access, look_up, -1)
INTERCEPT(opendir, look_up, 0)
INTERCEPT(open, open, -1)
INTERCEPT(open64, open, -1)
INTERCEPT(readdir, list, 0)
INTERCEPT(readdir64, list, 0)
INTERCEPT(read, read, -1)
INTERCEPT(pread, read, -1)
INTERCEPT(pread64, read, -1)
INTERCEPT(fstat, on_descriptor, -1)
INTERCEPT(fstat64, on_descriptor, -1)
INTERCEPT(lseek, on_descriptor, -1)
INTERCEPT(lseek64, on_descriptor, -1)
INTERCEPT(write, on_descriptor, -1)
INTERCEPT(pwrite, on_descriptor, -1)
INTERCEPT(pwrite64, on_descriptor, -1)
INTERCEPT(ftruncate, on_descriptor, -1)
INTERCEPT(ftruncate64, on_descriptor, -1)
INTERCEPT(fsync, on_descriptor, -1)
INTERCEPT(flock, on_descriptor, -1)
INTERCEPT(close, close, -1)
INTERCEPT(rename, change, -1)
INTERCEPT(link, change, -1)
INTERCEPT(unlink, change, -1)
INTERCEPT(remove, change, -1)
INTERCEPT(mkdir, change, -1)
INTERCEPT(rmdir, change, -1)
