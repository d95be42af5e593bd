#include "engine/run/progress.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

namespace geesim {
namespace {

constexpr const char* erase_line = "\r\033[K";

bool is_capable_terminal() {
  const char* kind = std::getenv("TERM");
  return ::isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::size_t terminal_columns() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Progress::Progress(std::string name)
    : name_(std::move(name)), on_terminal_(is_capable_terminal()) {}

Progress::~Progress() { clear(); }

void Progress::expect(std::size_t fits, bool more_may_follow) {
  total_ = done_ + fits;
  open_ended_ = more_may_follow;
}

void Progress::advance(std::size_t fits) {
  constexpr double longest_silence_seconds = 300;
  done_ += fits;
  if (on_terminal_) {
    draw_bar();
  } else if (const double now = watch_.seconds(); now >= next_line_seconds_ && done_ < total_) {
    std::fputs((name_ + ": " + figures() + "\n").c_str(), stderr);
    next_line_seconds_ = now + std::min(now, longest_silence_seconds);
  }
}

void Progress::clear() {
  if (bar_shown_) std::fputs(erase_line, stderr);
  bar_shown_ = false;
}

std::string Progress::figures() const {
  std::string text = fmt::format("{}% of {} fits", 100 * done_ / total_, total_);
  if (done_ == 0) return text;
  const double seconds_each = watch_.seconds() / static_cast<double>(done_);
  return fmt::format("{}, {}{} left", text, open_ended_ ? "at least " : "",
                     format_duration(seconds_each * static_cast<double>(total_ - done_)));
}

void Progress::draw_bar() {
  constexpr std::size_t room_for_figures = 52;
  const std::size_t columns = terminal_columns();
  std::string line = figures();
  if (columns >= name_.size() + room_for_figures + 10) {
    const std::size_t width = std::min<std::size_t>(40, columns - name_.size() - room_for_figures);
    line =
        fmt::format("{} [{:<{}}] {}", name_, std::string(width * done_ / total_, '#'), width, line);
  }
  // A line that wrapped could not be erased.
  std::fputs((erase_line + line.substr(0, columns - 1)).c_str(), stderr);
  bar_shown_ = true;
}

}  // namespace geesim
