#pragma once

#include <atomic>
#include <cstddef>
#include <functional>

namespace bifikin::command {

/// What a job and the pool tell each other, in memory that they share.
struct JobLink {
  /// The threads that the job should use. The number grows as the last jobs end.
  std::atomic<int> threads = 1;
  /// The share of its work that the job has done.
  std::atomic<double> progress = 0;
};

struct PoolJobs {
  std::size_t count = 0;
  /// Runs in a process of its own, and returns its exit status.
  std::function<int(std::size_t job, JobLink& link)> work;
  /// Runs in this process, with the status from waitpid.
  std::function<void(std::size_t job, int wait_status)> ended;
};

/// Runs at most `width` jobs at a time, which share `threads`, under a progress bar. One job's
/// crash does not touch the others. When a stop is requested, it is passed on and no more start.
///
/// OpenMP's threads do not survive a fork, so this process must not have started any.
void run_in_processes(const PoolJobs& jobs, std::size_t width, std::size_t threads);

}  // namespace bifikin::command
