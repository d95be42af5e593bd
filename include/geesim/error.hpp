#pragma once

#include <stdexcept>

namespace geesim {

/// Input that the user can mend. The message names the place, the value and the rule, and the
/// program exits with status 2. Any other exception gives status 1.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Ends a long computation whose caller asked for a stop.
class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted") {}
};

}  // namespace geesim
