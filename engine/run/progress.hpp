#pragma once

#include <cstddef>
#include <string>

#include "support/duration.hpp"

namespace geesim {

/// Shows on standard error how far a run is: as a bar on a terminal, and as plain lines, ever
/// further apart, in a log.
class Progress {
 public:
  explicit Progress(std::string name);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// Adds fits to be done. `more_may_follow` marks the time left as a lower bound.
  void expect(std::size_t fits, bool more_may_follow);
  void advance(std::size_t fits);
  /// Takes the bar off the terminal, so that a message can follow.
  void clear();

  [[nodiscard]] std::size_t done() const { return done_; }

 private:
  [[nodiscard]] std::string figures() const;
  void draw_bar();

  std::string name_;
  bool on_terminal_;
  bool bar_shown_ = false;
  bool open_ended_ = false;
  std::size_t total_ = 0;
  std::size_t done_ = 0;
  double next_line_seconds_ = 5;
  Stopwatch watch_;
};

}  // namespace geesim
