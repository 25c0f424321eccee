#include "library_call.hpp"

#include <omp.h>
#include <pthread.h>
#include <unistd.h>

#include <condition_variable>
#include <mutex>
#include <stdexcept>

namespace bifikin::python {
namespace {

/// Counts the threads in the library. None of them waits for the GIL, which a fork holds.
class Gate {
 public:
  void enter() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return forks_ == 0 && !is_exiting_; });
    ++inside_;
  }

  void leave() {
    const std::scoped_lock lock(mutex_);
    --inside_;
    changed_.notify_all();
  }

  bool give_way() {
    std::unique_lock lock(mutex_);
    if (forks_ > 0) {
      --inside_;
      ++giving_way_;
      changed_.notify_all();
      changed_.wait(lock, [&] { return forks_ == 0; });
      --giving_way_;
      ++inside_;
    }
    return !is_exiting_;
  }

  void close_for_fork() {
    std::unique_lock lock(mutex_);
    ++forks_;
    changed_.wait(lock, [&] { return inside_ == 0; });
  }

  void open_after_fork() {
    const std::scoped_lock lock(mutex_);
    --forks_;
    changed_.notify_all();
  }

  void close_for_exit() {
    std::unique_lock lock(mutex_);
    is_exiting_ = true;
    changed_.wait(lock, [&] { return inside_ + giving_way_ == 0; });
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  int inside_ = 0;
  int giving_way_ = 0;
  int forks_ = 0;
  bool is_exiting_ = false;
};

/// Never destroyed, since threads wait at it until the process is gone.
Gate* gate = new Gate;

void before_fork() {
  gate->close_for_fork();
  // libgomp keeps idle workers for each thread, and a child would wait for them for ever. This ends
  // those of the forking thread; its next parallel region starts new ones.
  omp_pause_resource_all(omp_pause_soft);
}

void retake_gil(PyThreadState* thread) {
  try {
    PyEval_RestoreThread(thread);
  } catch (...) {
    // An interpreter that is ending answers with pthread_exit(), whose unwinding would abort in a
    // destructor, or free Python's objects without the GIL.
    for (;;) {
      ::pause();
    }
  }
}

}  // namespace

void guard_fork_and_exit() {
  // These hooks run after those written in Python, which may need a thread to finish its run.
  const auto in_parent = [] { gate->open_after_fork(); };
  const auto in_child = [] { gate = new Gate; };
  if (::pthread_atfork(before_fork, in_parent, in_child) != 0 ||
      Py_AtExit([] { gate->close_for_exit(); }) != 0) {
    throw std::runtime_error("bifikin found no room for its handlers of fork and exit");
  }
}

LibraryCall::LibraryCall() : thread_(PyEval_SaveThread()) {
  gate->enter();
}

LibraryCall::~LibraryCall() {
  gate->leave();
  retake_gil(thread_);
}

bool LibraryCall::give_way() const {
  return gate->give_way();
}

void LibraryCall::with_gil(const std::function<void()>& work) const {
  gate->leave();
  retake_gil(thread_);
  work();
  PyEval_SaveThread();
  gate->enter();
}

}  // namespace bifikin::python
