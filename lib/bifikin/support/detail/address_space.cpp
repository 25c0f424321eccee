#include "bifikin/support/detail/address_space.hpp"

#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>

namespace bifikin::detail {
namespace {

bool can_map(std::size_t bytes) {
  void* memory = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return memory != MAP_FAILED && ::munmap(memory, bytes) == 0;
}

}  // namespace

std::optional<std::size_t> address_space_left() {
  rlim_t limit = RLIM_INFINITY;
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit found{}; ::getrlimit(resource, &found) == 0) {
      limit = std::min(limit, found.rlim_cur);
    }
  }
  if (limit == RLIM_INFINITY) {
    return std::nullopt;
  }
  // The two limits count different mappings, so the kernel is asked, by bisection.
  constexpr std::size_t precision = 1 << 20;
  std::size_t fits = 0;
  for (std::size_t too_much = limit; too_much - fits > precision;) {
    const std::size_t middle = fits + (too_much - fits) / 2;
    (can_map(middle) ? fits : too_much) = middle;
  }
  return fits;
}

}  // namespace bifikin::detail
