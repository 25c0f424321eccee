#pragma once

#include <chrono>
#include <cstddef>
#include <limits>

// The threads of a parallel region. Every region ends by waiting for its slowest thread, so one
// thread that has lost its core to another program holds up all. Unless the user has chosen the
// number of threads, the team therefore shrinks to the cores that it really gets.
namespace bifikin::detail {

/// Chooses the size of a team from the time that its regions lose.
class TeamSizer {
 public:
  using Seconds = std::chrono::duration<double>;

  /// The threads for the next region, out of `most`.
  std::size_t threads(std::size_t most);

  /// Takes note of a region that lasted `elapsed`, while its busiest thread ran for `busy`.
  void observe(Seconds elapsed, Seconds busy);

 private:
  static constexpr Seconds least_patience{0.03};

  void change_to(std::size_t size);

  std::size_t size_ = std::numeric_limits<std::size_t>::max();
  /// The size to go back to while a larger one is on trial, and otherwise 0.
  std::size_t size_before_trial_ = 0;
  /// How long a size is kept before a larger one is tried.
  Seconds patience_ = least_patience;
  Seconds time_at_size_{};
  /// The time lost lately, beyond what is tolerated.
  Seconds excess_loss_{};
};

/// Makes all later regions use this many threads, as OMP_NUM_THREADS does.
void fix_thread_count(int threads);

/// Calls work(context) on each thread of a team of at most omp_get_max_threads().
void run_on_team(void (*work)(const void*), const void* context);

/// Calls work() on each thread of such a team. It must not throw.
template <class Work>
void on_team(const Work& work) {
  run_on_team([](const void* context) { (*static_cast<const Work*>(context))(); }, &work);
}

}  // namespace bifikin::detail
