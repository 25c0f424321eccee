#include "process_pool.hpp"

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <list>
#include <new>
#include <system_error>
#include <thread>

#include "commands.hpp"
#include "console.hpp"
#include "stop_signal.hpp"

namespace bifikin::command {
namespace {

[[noreturn]] void fail_to_start() {
  throw std::system_error(errno, std::generic_category(), "cannot start a process");
}

JobLink* new_shared_link() {
  void* memory =
      ::mmap(nullptr, sizeof(JobLink), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) {
    fail_to_start();
  }
  return new (memory) JobLink;
}

/// A job's process. It is asked to stop if the pool ends first.
struct Process {
  Process(const PoolJobs& jobs, std::size_t number) : job(number), link(new_shared_link()) {
    const pid_t parent = ::getpid();
    id = ::fork();
    if (id < 0) {
      fail_to_start();
    }
    if (id == 0) {
      ::prctl(PR_SET_PDEATHSIG, SIGTERM);
      // An exception must not unwind into the copy of the pool.
      const auto work = [&]() noexcept { return jobs.work(job, *link); };
      ::_exit(::getppid() == parent ? work() : failure);
    }
  }
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process() { ::munmap(link, sizeof(JobLink)); }

  std::size_t job;
  JobLink* link;
  pid_t id = 0;
  bool asked_to_stop = false;
};

/// Shares out the threads, passes on a stop, and returns the sum of the jobs' progress.
double tend(std::list<Process>& running, std::size_t threads) {
  double progress = 0;
  std::size_t rank = 0;
  for (Process& process : running) {
    const std::size_t share = (threads + running.size() - ++rank) / running.size();
    process.link->threads = static_cast<int>(std::max<std::size_t>(share, 1));
    progress += process.link->progress;
    if (stop_requested() && !process.asked_to_stop) {
      process.asked_to_stop = true;
      ::kill(process.id, SIGTERM);
    }
  }
  return progress;
}

}  // namespace

void run_in_processes(const PoolJobs& jobs, std::size_t width, std::size_t threads) {
  // An inherited SIG_IGN would discard the exit statuses.
  std::signal(SIGCHLD, SIG_DFL);
  ProgressBar bar;
  std::list<Process> running;
  std::size_t started = 0;
  const auto has_ended = [&](const Process& process) {
    int status = 0;
    const bool ended = ::waitpid(process.id, &status, WNOHANG) == process.id;
    if (ended) {
      jobs.ended(process.job, status);
    }
    return ended;
  };
  for (;;) {
    while (started < jobs.count && running.size() < width && !stop_requested()) {
      running.emplace_back(jobs, started++);
    }
    if (running.empty()) {
      return;
    }
    const double done = static_cast<double>(started - running.size()) + tend(running, threads);
    bar.show(done, static_cast<double>(jobs.count), "runs");
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    running.remove_if(has_ended);
  }
}

}  // namespace bifikin::command
