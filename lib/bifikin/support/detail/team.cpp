#include "bifikin/support/detail/team.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <ctime>

namespace bifikin::detail {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = TeamSizer::Seconds;

// These bear on speed only: results are the same for any team.

/// Waking a thread takes less than this, and a turn of another program on its core takes more.
constexpr Seconds shortest_loss{0.5e-3};
/// A thread that shares its core with a busy program loses about half of its time.
constexpr double tolerated_share = 0.15;
/// A few turns on a core, so that a short job of the system changes nothing.
constexpr Seconds tolerated_excess{6e-3};
/// A trial that fails costs a few turns on a core, which is little beside this.
constexpr Seconds most_patience{2};
/// A team that has run this long without shrinking has its cores.
constexpr Seconds length_of_trial{0.05};
/// Threads are timed for this long after a region that was long enough to hide a loss.
constexpr Seconds length_of_timing{0.03};

std::atomic<bool>& count_is_fixed() {
  static std::atomic<bool> fixed = [] {
    const char* chosen = std::getenv("OMP_NUM_THREADS");
    return chosen != nullptr && *chosen != '\0';
  }();
  return fixed;
}

/// The time that this thread has spent on a core.
double running_seconds() {
  timespec time{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

}  // namespace

std::size_t TeamSizer::threads(std::size_t most) {
  size_ = std::min(size_, most);
  if (size_ < most && size_before_trial_ == 0 && time_at_size_ >= patience_) {
    // Only a trial shows whether cores have come free.
    size_before_trial_ = size_;
    change_to(std::min(most, size_ + 1 + size_ / 4));
  }
  return size_;
}

void TeamSizer::observe(Seconds elapsed, Seconds busy) {
  const Seconds loss = elapsed - busy >= shortest_loss ? elapsed - busy : Seconds{};
  excess_loss_ = std::max(Seconds{}, excess_loss_ + loss - tolerated_share * elapsed);
  time_at_size_ += elapsed;
  const bool on_trial = size_before_trial_ > 0;
  if (excess_loss_ > (on_trial ? tolerated_excess / 3 : tolerated_excess) && size_ > 1) {
    if (on_trial) {
      // Where regions are long, so is a trial, and it must still be rare.
      patience_ = std::max(std::min(4 * patience_, most_patience), 4 * time_at_size_);
    }
    change_to(on_trial ? size_before_trial_ : (size_ + 1) / 2);
    size_before_trial_ = 0;
  } else if (on_trial && time_at_size_ >= length_of_trial) {
    size_before_trial_ = 0;
    patience_ = least_patience;
  }
}

void TeamSizer::change_to(std::size_t size) {
  size_ = size;
  time_at_size_ = {};
  excess_loss_ = {};
}

void fix_thread_count(int threads) {
  omp_set_num_threads(threads);
  count_is_fixed() = true;
}

void run_on_team(void (*work)(const void*), const void* context) {
  const auto most = static_cast<std::size_t>(omp_get_max_threads());
  if (most == 1 || count_is_fixed() || omp_in_parallel() != 0) {
#pragma omp parallel
    work(context);
    return;
  }
  // Each thread of a host that runs a simulation leads a team of its own.
  thread_local TeamSizer sizer;
  thread_local Clock::time_point last_long_region;
  const Clock::time_point start = Clock::now();
  // Asking how long a thread ran takes a system call, which a run of short regions would feel.
  const bool is_timed = start - last_long_region < length_of_timing;
  double busiest = 0;
#pragma omp parallel num_threads(sizer.threads(most)) reduction(max : busiest)
  {
    const double before = is_timed ? running_seconds() : 0;
    work(context);
    busiest = is_timed ? running_seconds() - before : 0;
  }
  const Clock::time_point end = Clock::now();
  const Seconds elapsed = end - start;
  if (elapsed >= shortest_loss) {
    last_long_region = end;
  }
  sizer.observe(elapsed, is_timed ? Seconds(busiest) : elapsed);
}

}  // namespace bifikin::detail
