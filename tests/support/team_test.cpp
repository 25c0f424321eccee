#include "bifikin/support/detail/team.hpp"

#include <boost/test/unit_test.hpp>

namespace {

using bifikin::detail::TeamSizer;
using Seconds = TeamSizer::Seconds;

/// A model of a machine, with a clock of its own.
struct Machine {
  /// The time of `regions` regions of this much work, over that on the best team.
  double slowdown(std::size_t free_cores, Seconds work, int regions) {
    // With a thread too many, one waits for its turn on a core, and then shares it.
    constexpr Seconds turn{3e-3};
    Seconds total{};
    for (int region = 0; region < regions; ++region) {
      const std::size_t threads = sizer.threads(cores);
      const Seconds busy = work / static_cast<double>(threads);
      const Seconds elapsed = threads > free_cores ? 2 * busy + turn : busy + Seconds(2e-6);
      sizer.observe(elapsed, busy);
      total += elapsed;
    }
    return total / (regions * (work / static_cast<double>(free_cores) + Seconds(2e-6)));
  }

  std::size_t cores;
  TeamSizer sizer = {};
};

}  // namespace

BOOST_AUTO_TEST_SUITE(team)

BOOST_AUTO_TEST_CASE(keeps_all_cores_of_an_idle_machine) {
  for (const double work : {1e-6, 1e-4, 1.0}) {
    BOOST_TEST(Machine{64}.slowdown(64, Seconds(work), 10'000) < 1.001);
  }
}

BOOST_AUTO_TEST_CASE(a_short_run_beside_another_loses_little) {
  BOOST_TEST(Machine{2}.slowdown(1, Seconds(1e-4), 3'000) < 1.2);
}

BOOST_AUTO_TEST_CASE(follows_the_cores_that_are_free) {
  for (const double work : {1e-3, 1.0}) {
    Machine machine{64};
    for (const std::size_t free_cores : {63, 20, 1, 5, 64}) {
      const int regions = work < 1 ? 20'000 * static_cast<int>(free_cores) : 2'000;
      BOOST_TEST(machine.slowdown(free_cores, Seconds(work), regions) < 1.4,
                 free_cores << " free cores, regions of " << work << " s");
    }
    BOOST_TEST(machine.sizer.threads(64) == 64U);
  }
}

BOOST_AUTO_TEST_CASE(outlasts_a_single_interruption) {
  TeamSizer sizer;
  sizer.threads(8);
  sizer.observe(Seconds(5e-3), Seconds(1e-4));
  BOOST_TEST(sizer.threads(8) == 8U);
}

BOOST_AUTO_TEST_SUITE_END()
