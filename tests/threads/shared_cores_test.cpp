// The team of threads when it does not get its cores. A thread that sleeps stands for one whose
// core another program has taken.
#include <omp.h>

#include <boost/test/unit_test.hpp>
#include <chrono>
#include <thread>

#include "bifikin/support/detail/parallel.hpp"
#include "shipped_cases.hpp"

using namespace bifikin;

namespace {

/// Runs regions that lose most of their time, and returns the size of the smallest team.
int smallest_team_after(int regions) {
  int smallest = omp_get_max_threads();
  for (int region = 0; region < regions; ++region) {
    detail::parallel_for(1, [&](std::size_t) {
      smallest = std::min(smallest, omp_get_num_threads());
      if (omp_get_num_threads() > 1) {
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
      }
    });
  }
  return smallest;
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_team_shrinks_with_the_same_results_unless_its_size_was_chosen) {
  for (const Fidelity method : {Fidelity::bi, Fidelity::adaptive}) {
    const Case setup = testing::with_method(
        testing::shipped("riemann", {"model.knudsen=1e-2", "time.end=0.02"}), method);
    omp_set_num_threads(1);
    Simulation alone(setup);
    alone.run();
    // A new thread starts with a whole team.
    int smallest = 0;
    bool same = false;
    std::thread([&] {
      omp_set_num_threads(5);
      Simulation run(setup);
      while (!run.finished()) {
        run.step();
        smallest_team_after(1);
      }
      smallest = smallest_team_after(20);
      same = run.distribution() == alone.distribution();
    }).join();
    BOOST_TEST(smallest == 1);
    BOOST_TEST(same);
  }

  detail::fix_thread_count(4);
  BOOST_TEST(smallest_team_after(20) == 4);
}
