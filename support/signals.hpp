#pragma once

namespace geesim {

/// From now on SIGINT, SIGTERM, SIGUSR1 and SIGHUP ask for a stop instead of ending the process.
/// A write past the limit on file size, or to a closed pipe, fails like any other write.
void catch_stop_signals();

/// From now on those signals end the process again.
void release_stop_signals();

/// The name of the signal that asked for a stop, or null. Any thread may ask.
const char* stop_signal();

/// How often the process has been continued after a suspension, since catch_stop_signals.
unsigned suspensions_so_far();

}  // namespace geesim
