#include "support/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdlib>

#include "support/text.hpp"

namespace geesim {
namespace {

[[noreturn]] void fail(int error_number, const std::string& what) {
  throw std::system_error(error_number, std::generic_category(), what);
}

bool is_executable(const std::string& path) {
  return ::access(path.c_str(), X_OK) == 0 && !is_folder(path);
}

/// Makes a pipe, leaves the parent's end in `ours` and returns the child's.
Descriptor open_pipe(Descriptor& ours, bool child_reads) {
  int ends[2];
  if (::pipe2(ends, O_CLOEXEC) != 0) fail(errno, "cannot open a pipe");
  ours = Descriptor(ends[child_reads ? 1 : 0]);
  ::fcntl(ours.get(), F_SETFL, O_NONBLOCK);
  return Descriptor(ends[child_reads ? 0 : 1]);
}

std::vector<std::string> environment_with(std::vector<std::string> settings) {
  const std::size_t given = settings.size();
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view setting(*entry);
    const std::string_view name = setting.substr(0, setting.find('=') + 1);
    const auto same_name = [&](const std::string& other) { return other.starts_with(name); };
    if (std::none_of(settings.data(), settings.data() + given, same_name)) {
      settings.emplace_back(setting);
    }
  }
  return settings;
}

std::vector<char*> null_terminated(std::vector<std::string>& texts) {
  std::vector<char*> pointers(texts.size() + 1);
  std::transform(texts.begin(), texts.end(), pointers.begin(), [](auto& t) { return t.data(); });
  return pointers;
}

struct Launch {
  char* const* arguments;
  char* const* environment;
  const char* folder;
  int streams[3];
  bool own_group;
  int failure;  ///< A pipe that takes errno if the program cannot start, and closes if it can.
};

/// It runs in the parent's memory, so it makes system calls and nothing else.
[[noreturn]] void become(const Launch& launch) {
  bool ready = (!launch.own_group || ::setpgid(0, 0) == 0) &&
               (launch.folder == nullptr || ::chdir(launch.folder) == 0);
  for (int i = 0; i < 3 && ready; ++i) {
    ready = ::dup2(launch.streams[i], i) == i && ::fcntl(i, F_SETFD, 0) == 0;
  }
  if (ready) ::execvpe(launch.arguments[0], launch.arguments, launch.environment);
  const int error = errno;
  [[maybe_unused]] const ssize_t written = ::write(launch.failure, &error, sizeof error);
  ::_exit(127);
}

/// posix_spawn can change the folder only from glibc 2.29 on, and RHEL 8 has 2.28.
[[gnu::noinline]] pid_t spawn(const Launch& launch) {
  const pid_t id = ::vfork();
  if (id == 0) become(launch);
  return id;
}

sigset_t only(int signal) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, signal);
  return set;
}

}  // namespace

std::optional<std::string> find_program(const std::string& name) {
  if (name.find('/') != std::string::npos) {
    return is_executable(name) ? std::optional(name) : std::nullopt;
  }
  const char* search_path = std::getenv("PATH");
  for (const std::string& folder : split(search_path != nullptr ? search_path : "/usr/bin", ':')) {
    const std::string path = (folder.empty() ? "." : folder) + "/" + name;
    if (is_executable(path)) return path;
  }
  return std::nullopt;
}

std::string own_program() {
  char path[PATH_MAX];
  const ssize_t length = ::readlink("/proc/self/exe", path, sizeof path);
  if (length < 0) fail(errno, "cannot find the path of this program");
  return {path, static_cast<std::size_t>(length)};
}

Process::Process(const ProcessOptions& options) : own_group_(options.own_group) {
  std::vector<std::string> arguments = options.arguments;
  std::vector<std::string> environment = environment_with(options.environment);
  const std::string program = arguments.at(0);
  const std::vector<char*> argv = null_terminated(arguments);
  const std::vector<char*> envp = null_terminated(environment);
  const Descriptor streams[] = {open_pipe(input_, true), open_pipe(output_, false),
                                open_pipe(errors_, false)};
  Descriptor failure;
  Descriptor childs_end = open_pipe(failure, false);

  id_ = spawn({.arguments = argv.data(),
               .environment = envp.data(),
               .folder = options.folder.empty() ? nullptr : options.folder.c_str(),
               .streams = {streams[0].get(), streams[1].get(), streams[2].get()},
               .own_group = own_group_,
               .failure = childs_end.get()});
  int error = errno;
  if (id_ < 0) fail(error, "cannot start " + program);
  childs_end.close();
  ::fcntl(failure.get(), F_SETFL, 0);
  ssize_t count = 0;
  while ((count = ::read(failure.get(), &error, sizeof error)) < 0 && errno == EINTR) continue;
  if (count <= 0) return;
  wait();
  fail(error, "cannot start " + program);
}

Process::~Process() {
  kill();
  wait();
}

bool Process::write_some(std::string_view& bytes) {
  // A write to a closed pipe raises SIGPIPE in this thread. Hold it back, then discard it.
  const sigset_t broken_pipe = only(SIGPIPE);
  sigset_t before;
  pthread_sigmask(SIG_BLOCK, &broken_pipe, &before);
  const ssize_t written = ::write(input_.get(), bytes.data(), bytes.size());
  const bool open = written >= 0 || errno == EAGAIN || errno == EINTR;
  const timespec no_wait{};
  sigtimedwait(&broken_pipe, nullptr, &no_wait);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);

  if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  return open;
}

// It stays unreaped, so that its id still names its group.
std::optional<int> Process::status() const {
  if (status_) return status_;
  siginfo_t event{};
  ::waitid(P_PID, static_cast<id_t>(id_), &event, WEXITED | WNOHANG | WNOWAIT);
  if (event.si_pid == 0) return std::nullopt;
  return event.si_code == CLD_EXITED ? event.si_status : 128 + event.si_status;
}

bool Process::is_suspended() const {
  siginfo_t event{};
  ::waitid(P_PID, static_cast<id_t>(id_), &event, WSTOPPED | WNOHANG | WNOWAIT);
  return event.si_pid != 0;
}

void Process::kill() {
  if (!status_) ::kill(own_group_ ? -id_ : id_, SIGKILL);
}

int Process::wait() {
  if (!status_) {
    int status = 0;
    while (::waitpid(id_, &status, 0) < 0 && errno == EINTR) continue;
    status_ = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
  }
  return *status_;
}

void read_some(Descriptor& pipe, std::string& text) {
  char buffer[1 << 16];
  const ssize_t count = ::read(pipe.get(), buffer, sizeof buffer);
  if (count > 0) {
    text.append(buffer, static_cast<std::size_t>(count));
  } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
    pipe.close();
  }
}

ProcessResult run_process(const ProcessOptions& options, std::string_view input) {
  Process process(options);
  ProcessResult result;
  while (process.output().is_open() || process.errors().is_open()) {
    if (input.empty()) process.input().close();
    pollfd pipes[] = {{process.input().get(), POLLOUT, 0},
                      {process.output().get(), POLLIN, 0},
                      {process.errors().get(), POLLIN, 0}};
    if (::poll(pipes, 3, -1) < 0 && errno != EINTR) fail(errno, "cannot wait for a program");
    if (pipes[0].revents != 0 && !process.write_some(input)) input = {};
    if (pipes[1].revents != 0) read_some(process.output(), result.output);
    if (pipes[2].revents != 0) read_some(process.errors(), result.errors);
  }
  process.input().close();
  result.status = process.wait();
  return result;
}

}  // namespace geesim
