#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/files.hpp"
#include "support/shell_quote.hpp"

namespace geesim {

/// Where PATH has an executable of this name. A name with a slash is taken as a path.
std::optional<std::string> find_program(const std::string& name);

/// The absolute path of the running program.
std::string own_program();

struct ProcessOptions {
  std::vector<std::string> arguments;    ///< The program and its arguments; no shell is involved.
  std::string folder;                    ///< Where it starts. Empty for the current folder.
  std::vector<std::string> environment;  ///< "NAME=value", on top of this process's own.
  /// Keeps the terminal's signals from it, and lets kill() end its children too.
  bool own_group = false;
};

/// A child process with a pipe to each of its standard streams. Any thread may start one.
class Process {
 public:
  /// Throws a std::system_error if the program cannot be started.
  explicit Process(const ProcessOptions& options);
  /// Kills the process unless it was waited for.
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  /// Our ends of the pipes. They never block: use poll().
  Descriptor& input() { return input_; }
  Descriptor& output() { return output_; }
  Descriptor& errors() { return errors_; }

  /// Writes what the pipe takes and drops it from `bytes`. False, and no SIGPIPE, if the process
  /// has closed its input.
  bool write_some(std::string_view& bytes);

  [[nodiscard]] pid_t id() const { return id_; }
  /// What `wait` would return, if the process has ended.
  [[nodiscard]] std::optional<int> status() const;
  [[nodiscard]] bool is_suspended() const;

  void kill();
  /// Waits for the end. Returns the exit status, or 128 plus the number of the fatal signal.
  int wait();

 private:
  pid_t id_ = -1;
  bool own_group_;
  std::optional<int> status_;
  Descriptor input_;
  Descriptor output_;
  Descriptor errors_;
};

/// Appends what a pipe holds now to `text`. At the end of the stream it closes the pipe.
void read_some(Descriptor& pipe, std::string& text);

struct ProcessResult {
  int status = 0;  ///< As Process::wait gives it.
  std::string output;
  std::string errors;
};

/// Runs a program to its end, feeding it `input`. Throws a std::system_error if it cannot start.
ProcessResult run_process(const ProcessOptions& options, std::string_view input = {});

}  // namespace geesim
