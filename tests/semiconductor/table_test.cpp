#include <omp.h>

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "density_checks.hpp"

namespace bifikin::testing {
namespace {

/// Test I(a) as solved by a separate implementation of the scheme in NumPy.
struct Expected {
  double knudsen;
  double density_37;
  double density_100;
  double error_of_bi;
  double most_points;
};

BOOST_AUTO_TEST_CASE(test_1a_matches_a_separate_implementation) {
  for (const Expected& expected : {Expected{1, 1.4840, 0.9993, 7e-5, 13},
                                   {0.1, 2.0657, 0.8697, 5e-5, 26},
                                   {1e-3, 2.1879, 0.8340, 2e-5, 3},
                                   {1e-8, 2.1879, 0.8340, 0, 1}}) {
    const std::string knudsen = set("model.knudsen", expected.knudsen);
    BOOST_TEST_INFO_SCOPE(knudsen);
    const Simulation high = solved(shipped("semiconductor", {knudsen, "method.fidelity=high"}));
    BOOST_TEST(std::abs(densities(high)[37] - expected.density_37) < 1e-4);
    BOOST_TEST(std::abs(densities(high)[100] - expected.density_100) < 1e-4);
    BOOST_TEST(std::abs(high.record().totals.mass - Simulation(high.setup()).record().totals.mass) <
               1e-12);

    Simulation bi(shipped("semiconductor", {knudsen}));
    std::size_t most_points = 0;
    while (!bi.finished()) {
      most_points = std::max(most_points, bi.step().points);
    }
    // Round-off decides near-ties between pivots, so bi agrees only roughly.
    const double error = relative_distance(bi.distribution(), high.distribution());
    BOOST_TEST(error < std::max(3 * expected.error_of_bi, 1e-11));
    BOOST_TEST(error >= expected.error_of_bi / 3);
    BOOST_TEST(std::abs(static_cast<double>(most_points) - expected.most_points) <=
               0.15 * expected.most_points);
  }
}

BOOST_AUTO_TEST_CASE(threads_do_not_change_a_bit) {
  const int threads_before = omp_get_max_threads();
  for (const std::string method : {"high", "low", "bi", "adaptive"}) {
    const Case setup = shipped("semiconductor",
                               {"method.fidelity=" + method, "model.knudsen=0.1", "time.end=2e-3"});
    omp_set_num_threads(1);
    const Simulation serial = solved(setup);
    for (const int threads : {2, 3}) {
      omp_set_num_threads(threads);
      BOOST_TEST((solved(setup).distribution() == serial.distribution()), method);
    }
  }
  omp_set_num_threads(threads_before);
}

}  // namespace
}  // namespace bifikin::testing
