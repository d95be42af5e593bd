#include "support/interruption.hpp"

#include <utility>

#include "geesim/error.hpp"

namespace geesim {
namespace {

thread_local const std::function<bool()>* stop_is_wanted = nullptr;

}  // namespace

InterruptWhen::InterruptWhen(std::function<bool()> wanted)
    : wanted_(std::move(wanted)), outer_(std::exchange(stop_is_wanted, &wanted_)) {}

InterruptWhen::~InterruptWhen() { stop_is_wanted = outer_; }

void check_interruption() {
  if (stop_is_wanted != nullptr && *stop_is_wanted && (*stop_is_wanted)()) throw Interrupted();
}

}  // namespace geesim
