#pragma once

#include <omp.h>

#include <cstddef>
#include <exception>
#include <span>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

#include "bifikin/support/detail/team.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// The most threads that a parallel region may have; see team.hpp.
inline std::size_t thread_count() {
  return static_cast<std::size_t>(omp_get_max_threads());
}

inline std::size_t thread_index() {
  return static_cast<std::size_t>(omp_get_thread_num());
}

/// The number of blocks of `size` that cover `count` items.
constexpr std::size_t block_count(std::size_t count, std::size_t size) {
  return (count + size - 1) / size;
}

/// Treats denormal numbers as zero in this thread while it lives. Products of Maxwellian tails
/// underflow, which many processors handle a hundred times slower.
class FlushDenormals {
 public:
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
#if defined(__SSE2__)
  FlushDenormals() {
    _mm_setcsr(saved_ | flush_results_and_inputs);
  }
  ~FlushDenormals() {
    _mm_setcsr(saved_);
  }

 private:
  static constexpr unsigned flush_results_and_inputs = 0x8040;
  unsigned saved_ = _mm_getcsr();
#else
  FlushDenormals() = default;
#endif
};

/// Calls body(i) for every i < count, each thread taking one contiguous range. Results do not
/// depend on the number of threads as long as each call writes only its own output. If calls
/// throw, the exception of the lowest i is rethrown.
template <class Body>
void parallel_for(std::size_t count, const Body& body) {
  std::exception_ptr failure;
  std::size_t failed_at = count;
  on_team([&] {
    [[maybe_unused]] const FlushDenormals flush;
#pragma omp for schedule(static) nowait
    for (std::size_t i = 0; i < count; ++i) {
      try {
        body(i);
      } catch (...) {
#pragma omp critical(bifikin_failure)
        if (i < failed_at) {
          failed_at = i;
          failure = std::current_exception();
        }
      }
    }
  });
  if (failure) {
    std::rethrow_exception(failure);
  }
}

/// Doubles to leave between the memory of two threads. Prefetchers follow a stride far past the end
/// of an array, and each line they take from another core stalls it.
inline constexpr std::size_t prefetch_gap = 32'768;

/// Cache-aligned scratch memory, one piece a thread.
class Workspace {
 public:
  explicit Workspace(std::size_t size)
      : size_(size), memory_(thread_count(), size + prefetch_gap) {}

  /// As parallel_for, calling body(i, scratch).
  template <class Body>
  void for_each(std::size_t count, const Body& body) {
    memory_.reshape(thread_count(), memory_.columns());
    parallel_for(count, [&](std::size_t i) { body(i, memory_.row(thread_index()).first(size_)); });
  }

 private:
  std::size_t size_;
  Matrix memory_;
};

}  // namespace bifikin::detail
