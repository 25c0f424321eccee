#include "bifikin/support/detail/blas_turn.hpp"

#include <cblas.h>
#include <omp.h>

#include <algorithm>
#include <atomic>
#include <charconv>
#include <mutex>
#include <new>
#include <string_view>
#include <thread>
#include <vector>

#include "bifikin/support/detail/address_space.hpp"

// OpenBLAS exports its pool of buffers, but has no header for it.
extern "C" void* blas_memory_alloc(int kind);
extern "C" void blas_memory_free(void* buffer);

namespace bifikin::detail {
namespace {

/// A threaded build has buffers for MAX_THREADS callers, and no lock on those that it adds for
/// more. A serial build names no such number, and may have no lock at all.
std::size_t callers_of_build() {
  constexpr std::string_view key = "MAX_THREADS=";
  const std::string_view config = openblas_get_config();
  std::size_t callers = 1;
  if (const std::size_t at = config.find(key); at != std::string_view::npos) {
    std::from_chars(config.data() + at + key.size(), config.data() + config.size(), callers);
  }
  return callers;
}

/// Maps the buffers of as many callers as is reasonable in that room, and returns their number.
std::size_t map_buffers(std::size_t room, std::size_t most) {
  if (room < blas_buffer_bytes) {
    throw std::bad_alloc();
  }
  // Most of the room is for the solution.
  std::vector<void*> buffers(std::clamp<std::size_t>(room / 8 / blas_buffer_bytes, 1, most));
  std::ranges::generate(buffers, [] { return blas_memory_alloc(0); });
  // A buffer that is given back stays mapped for the next caller.
  std::ranges::for_each(buffers, blas_memory_free);
  return buffers.size();
}

/// The threads that are inside OpenBLAS.
class Callers {
 public:
  Callers() {
    if (const auto room = address_space_left()) {
      most_ = map_buffers(*room, std::min(most_, static_cast<std::size_t>(omp_get_num_procs())));
    }
  }

  void enter() {
    for (std::size_t seen = count_; seen >= most_ || !count_.compare_exchange_weak(seen, seen + 1);
         seen = count_) {
      if (seen >= most_) {
        std::this_thread::yield();
      }
    }
    if (has_own_threads_) {
      const std::scoped_lock lock(mutex_);
      if (restraining_++ == 0) {
        host_threads_ = openblas_get_num_threads();
        openblas_set_num_threads(1);
      }
    }
  }

  void leave() {
    if (has_own_threads_) {
      const std::scoped_lock lock(mutex_);
      if (--restraining_ == 0) {
        openblas_set_num_threads(host_threads_);
      }
    }
    --count_;
  }

 private:
  std::size_t most_ = callers_of_build();
  std::atomic<std::size_t> count_ = 0;

  /// The pthread build ignores OpenMP. Its one number of threads belongs to the whole process, so
  /// the last caller to leave puts it back.
  bool has_own_threads_ = openblas_get_parallel() == OPENBLAS_THREAD;
  std::mutex mutex_;
  std::size_t restraining_ = 0;
  int host_threads_ = 1;
};

Callers& callers() {
  static Callers only;
  return only;
}

}  // namespace

BlasTurn::BlasTurn() : openmp_threads_(omp_get_max_threads()) {
  callers().enter();
  // The OpenMP build asks OpenMP how many threads it may use.
  omp_set_num_threads(1);
}

BlasTurn::~BlasTurn() {
  omp_set_num_threads(openmp_threads_);
  callers().leave();
}

void reserve_blas_buffers() {
  callers();
}

}  // namespace bifikin::detail
