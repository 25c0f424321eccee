#pragma once

#include <Python.h>

#include <functional>

// Lets threads work in the library without the GIL, while others fork or end the process.
//
// A child has only the thread that forked, so a lock that another one held (ours, or that of BLAS,
// FFTW or HDF5) would stay locked. An exit destroys the libraries' static data. Both therefore wait
// until no thread is in the library. Calls that keep the GIL need no such care, as both hold it.
namespace bifikin::python {

/// Makes fork() and the interpreter's exit wait. Called once, on import.
void guard_fork_and_exit();

/// While it lives, this thread is in the library and has released the GIL.
class LibraryCall {
 public:
  LibraryCall();
  LibraryCall(const LibraryCall&) = delete;
  LibraryCall& operator=(const LibraryCall&) = delete;
  /// Never returns in a daemon thread once the interpreter is ending.
  ~LibraryCall();

  // These two are for a moment at which the library holds no lock, as between steps.

  /// Lets a waiting fork happen. False if the process is waiting to exit.
  [[nodiscard]] bool give_way() const;
  /// Leaves the library for this work, which must not throw.
  void with_gil(const std::function<void()>& work) const;

 private:
  PyThreadState* thread_;
};

template <class Work>
auto without_gil(const Work& work) {
  const LibraryCall call;
  return work();
}

}  // namespace bifikin::python
