#pragma once

namespace geesim {

/// The whole `geesim` program, with every method registered so far. Returns its exit status.
int run_command_line(int argc, const char* const* argv);

}  // namespace geesim
