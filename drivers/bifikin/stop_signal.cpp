#include "stop_signal.hpp"

#include <atomic>
#include <csignal>
#include <initializer_list>

namespace bifikin::command {
namespace {

/// Any thread may receive the signal.
std::atomic<bool> requested = false;

}  // namespace

void catch_stop_signals() {
  // A second signal is treated as the first, since `timeout` and batch systems send several.
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { requested = true; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM}) {
    ::sigaction(signal, &action, nullptr);
  }
  // A terminal that closes sends SIGHUP, which `nohup` has told us to ignore.
  if (struct sigaction before{};
      ::sigaction(SIGHUP, nullptr, &before) == 0 && before.sa_handler != SIG_IGN) {
    ::sigaction(SIGHUP, &action, nullptr);
  }
  // Ctrl-C also ends a `tee` that reads our messages, and the results must still be written.
  std::signal(SIGPIPE, SIG_IGN);
}

bool stop_requested() {
  return requested;
}

}  // namespace bifikin::command
