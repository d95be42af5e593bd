#include "support/isolation.hpp"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

namespace geesim {
namespace {

/// Where the limit is lower already, the system refuses, and it stays.
template <class Resource>
void limit_resource(Resource resource, double amount) {
  const rlimit limit{static_cast<rlim_t>(amount), static_cast<rlim_t>(amount)};
  ::setrlimit(resource, &limit);
}

}  // namespace

bool succeeds_in_isolation(const std::function<void()>& task, double seconds, double bytes) {
  const pid_t child = ::fork();
  if (child < 0) throw std::system_error(errno, std::generic_category(), "cannot start a process");
  if (child == 0) {
    ::close(STDOUT_FILENO);
    ::close(STDERR_FILENO);
    limit_resource(RLIMIT_CPU, seconds);
    limit_resource(RLIMIT_AS, bytes);
    limit_resource(RLIMIT_CORE, 0);
    try {
      task();
    } catch (...) {
      std::_Exit(EXIT_FAILURE);
    }
    std::_Exit(EXIT_SUCCESS);
  }
  int status = 0;
  while (::waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  return status == 0;
}

}  // namespace geesim
