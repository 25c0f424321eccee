// A program of its own, since it replaces operator new.
#include <atomic>
#include <boost/test/unit_test.hpp>
#include <cstdlib>
#include <new>

#include "shipped_cases.hpp"

namespace {

std::atomic<std::size_t>& allocations() {
  static std::atomic<std::size_t> count = 0;
  return count;
}

}  // namespace

// NOLINTBEGIN(*-no-malloc)
[[gnu::noinline]] void* operator new(std::size_t size, std::align_val_t alignment) {
  ++allocations();
  const auto unit = static_cast<std::size_t>(alignment);
  void* memory = std::aligned_alloc(unit, (size / unit + 1) * unit);
  if (memory == nullptr) {
    throw std::bad_alloc();
  }
  return memory;
}

[[gnu::noinline]] void* operator new(std::size_t size) {
  return operator new (size, std::align_val_t{alignof(std::max_align_t)});
}

[[gnu::noinline]] void operator delete(void* memory) noexcept {
  std::free(memory);
}

[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

[[gnu::noinline]] void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept {
  std::free(memory);
}
// NOLINTEND(*-no-malloc)

BOOST_AUTO_TEST_CASE(no_step_after_the_first_allocates) {
  using namespace bifikin;
  for (const char* collision : {"model.collision=dvm", "model.collision=spectral"}) {
    for (const Fidelity method :
         {Fidelity::high, Fidelity::low, Fidelity::bi, Fidelity::adaptive}) {
      Simulation run(testing::with_method(
          testing::shipped("two_maxwellians", {collision, "model.knudsen=1e-2", "time.end=0.03"}),
          method));
      run.step();
      const std::size_t before = allocations();
      run.run();
      const std::size_t after = allocations();
      BOOST_TEST(before > 0U);
      BOOST_TEST(after == before, collision << ", method " << static_cast<int>(method) << ": "
                                            << after - before << " allocations");
    }
  }
}
