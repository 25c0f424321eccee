#pragma once

#include <sys/types.h>

namespace bifikin::python {

/// Gives runs the time to write their checkpoints. While one of these lives, in any thread, a
/// SIGINT, SIGTERM or SIGHUP that would end the process is only noted. The last one to be destroyed
/// then ends the process by that signal. Signals that the program handles or ignores are left
/// alone. It must be made and destroyed within a LibraryCall, which keeps its lock from a fork.
class DeferredStop {
 public:
  DeferredStop();
  DeferredStop(const DeferredStop&) = delete;
  DeferredStop& operator=(const DeferredStop&) = delete;
  ~DeferredStop();

  /// The signal that was noted, or 0.
  static int signal();

 private:
  pid_t process_;
};

}  // namespace bifikin::python
