#include "deferred_stop.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <initializer_list>
#include <mutex>

namespace bifikin::python {
namespace {

using Handler = void (*)(int);

std::mutex changing_handlers;
/// A child inherits the handler and these numbers, but not the runs that they count.
std::atomic<pid_t> counted_process = 0;
std::atomic<int> runs = 0;
std::atomic<int> noted = 0;

[[noreturn]] void end_by(int signal) {
  std::signal(signal, SIG_DFL);
  sigset_t only{};
  ::sigemptyset(&only);
  ::sigaddset(&only, signal);
  ::pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
  std::raise(signal);
  // The first process of a container survives that.
  ::_exit(128 + signal);
}

/// A second signal is treated as the first, since `timeout` and batch systems send several.
void note(int signal) {
  noted = signal;
  if (counted_process != ::getpid() || runs == 0) {
    end_by(signal);
  }
}

void replace_handlers(Handler from, Handler to) {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    if (::sigaction(signal, nullptr, &action) == 0 && action.sa_handler == from) {
      action.sa_handler = to;
      action.sa_flags = SA_RESTART;
      ::sigaction(signal, &action, nullptr);
    }
  }
}

}  // namespace

DeferredStop::DeferredStop() : process_(::getpid()) {
  const std::scoped_lock lock(changing_handlers);
  if (counted_process != process_) {
    runs = 0;
    noted = 0;
    counted_process = process_;
  }
  ++runs;
  replace_handlers(SIG_DFL, note);
}

DeferredStop::~DeferredStop() {
  const std::scoped_lock lock(changing_handlers);
  if (process_ == ::getpid() && --runs == 0) {
    replace_handlers(note, SIG_DFL);
    if (noted != 0) {
      end_by(noted);
    }
  }
}

int DeferredStop::signal() {
  return noted != 0 && counted_process == ::getpid() ? noted.load() : 0;
}

}  // namespace bifikin::python
