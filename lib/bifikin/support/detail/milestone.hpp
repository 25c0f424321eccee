#pragma once

#include <atomic>
#include <cstdint>

#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// A count that one thread raises and others wait for. Threads that meet every few microseconds
/// use these, because GCC's OpenMP barrier makes a system call each time.
class alignas(2 * lane_count * sizeof(double)) Milestone {
 public:
  /// Publishes all that this thread has written so far.
  void reach(std::uint32_t count) {
    count_ = count;
    count_.notify_all();
  }

  /// Spins for some tens of microseconds, and then sleeps, as the other thread may need this core.
  void await(std::uint32_t count) const {
    constexpr int patience = 50'000;
    int spins = 0;
    for (std::uint32_t seen = count_; seen < count; seen = count_) {
      if (spins < patience) {
        ++spins;
      } else {
        count_.wait(seen);
      }
    }
  }

 private:
  std::atomic<std::uint32_t> count_ = 0;
};

}  // namespace bifikin::detail
