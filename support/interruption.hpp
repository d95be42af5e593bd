#pragma once

#include <functional>

namespace geesim {

/// While it lives, the long steps of this thread ask `wanted` whether to stop. They ask often, so
/// it must be quick.
class InterruptWhen {
 public:
  explicit InterruptWhen(std::function<bool()> wanted);
  ~InterruptWhen();
  InterruptWhen(const InterruptWhen&) = delete;
  InterruptWhen& operator=(const InterruptWhen&) = delete;

 private:
  std::function<bool()> wanted_;
  const std::function<bool()>* outer_;
};

/// Throws Interrupted if this thread's innermost InterruptWhen wants a stop.
void check_interruption();

}  // namespace geesim
