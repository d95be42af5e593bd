#pragma once

#include <cstdint>

namespace geesim {

/// A digest of what the random streams, the laws and the C library's functions give for fixed
/// arguments. Two builds with different digests draw different data.
///
/// Result files hold it, so the probes never change: a new law or key adds none.
std::uint64_t probe_generators();

}  // namespace geesim
