#include "support/signals.hpp"

#include <atomic>
#include <csignal>

namespace geesim {
namespace {

std::atomic<const char*> received = nullptr;
std::atomic<unsigned> continued = 0;

void note_continuation(int /*number*/) { ++continued; }

void note_stop(int number) {
  received = number == SIGINT    ? "SIGINT"
             : number == SIGTERM ? "SIGTERM"
             : number == SIGUSR1 ? "SIGUSR1"
                                 : "SIGHUP";
}

/// Unlike SIG_IGN, a handler is not passed on to the programs that we start.
void do_nothing(int /*number*/) {}

void handle(int number, void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  ::sigaction(number, &action, nullptr);
}

bool is_ignored(int number) {
  struct sigaction action {};
  return ::sigaction(number, nullptr, &action) == 0 && action.sa_handler == SIG_IGN;
}

}  // namespace

void catch_stop_signals() {
  for (const int number : {SIGINT, SIGTERM, SIGUSR1}) handle(number, note_stop);
  if (!is_ignored(SIGHUP)) handle(SIGHUP, note_stop);  // nohup must keep its meaning.
  for (const int number : {SIGXFSZ, SIGPIPE}) handle(number, do_nothing);
  handle(SIGCONT, note_continuation);
}

void release_stop_signals() {
  for (const int number : {SIGINT, SIGTERM, SIGUSR1, SIGHUP}) {
    if (!is_ignored(number)) handle(number, SIG_DFL);
  }
}

const char* stop_signal() { return received.load(std::memory_order_relaxed); }

unsigned suspensions_so_far() { return continued.load(std::memory_order_relaxed); }

}  // namespace geesim
