# Writes OUTPUT, a C++ source that holds VERSION and ROOT's commit. It is touched only on a change.
set(commit "")
if(EXISTS "${ROOT}/.git")
  execute_process(COMMAND git -C "${ROOT}" describe --always --dirty --abbrev=12 --exclude=*
    OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(commit STREQUAL "")
  set(commit unknown)
endif()
file(CONFIGURE OUTPUT "${OUTPUT}" CONTENT [[#include "support/version.hpp"

const char* geesim::program_version() { return "@VERSION@"; }
const char* geesim::program_commit() { return "@commit@"; }
]] @ONLY)
