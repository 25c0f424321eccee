#pragma once

#include <cstddef>

namespace bifikin::detail {

/// OpenBLAS maps this much for each of its own threads when it is loaded, and for each thread that
/// is inside it. If that fails, it tries again for ever.
inline constexpr std::size_t blas_buffer_bytes = std::size_t{129} << 20U;

/// The right to call OpenBLAS from this thread, to be held for each call. It waits while OpenBLAS
/// has as many callers as it can serve. It also keeps the call on this thread, since OpenBLAS's own
/// division of the work would change the last bits.
class BlasTurn {
 public:
  /// Throws std::bad_alloc if the address space has no room for a buffer.
  BlasTurn();
  BlasTurn(const BlasTurn&) = delete;
  BlasTurn& operator=(const BlasTurn&) = delete;
  ~BlasTurn();

 private:
  int openmp_threads_;
};

/// Under a limit on the address space, has OpenBLAS map its buffers now, so that what is left can
/// be counted on. The first BlasTurn does so too. Throws as that does.
void reserve_blas_buffers();

}  // namespace bifikin::detail
