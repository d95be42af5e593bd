#pragma once

#include <chrono>
#include <string>
#include <string_view>

namespace geesim {

/// Seconds from "90s", "45m", "2h", "1h30m", "1.5d", or a clock as Slurm writes it, "2:30:00" or
/// "1-12:00:00". A bare number is seconds. Throws an InputError unless it is a positive time.
double parse_duration(std::string_view text);

/// "0.4 s", "12 s", "3 min 20 s", "2 h 5 min", "3 d 4 h".
std::string format_duration(double seconds);

void sleep_seconds(double seconds);

/// For a random number of seconds, so that processes that collided do not collide again.
void sleep_between(double least, double most);

/// Measures the time since it was made.
class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace geesim
