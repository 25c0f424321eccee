#include <boost/test/unit_test.hpp>
#include <cmath>

#include "density_checks.hpp"

namespace bifikin::testing {
namespace {

/// Short runs of Tests I(a) and I(b). The second starts far from equilibrium.
struct Problem {
  std::string name;
  std::string end;

  /// ‖f - M‖₁ at the end.
  [[nodiscard]] double distance(const std::string& method, double knudsen,
                                double threshold = 1e-12) const {
    const Case setup = shipped(name, {"method.fidelity=" + method, set("model.knudsen", knudsen),
                                      set("method.threshold", threshold), "time.end=" + end});
    return solved(setup).record().totals.nonequilibrium;
  }
};

std::vector<Problem> problems() {
  return {{"semiconductor", "0.01"}, {"two_maxwellians", "0.02"}};
}

BOOST_AUTO_TEST_CASE(high_is_as_far_from_equilibrium_as_epsilon) {
  for (const Problem& problem : problems()) {
    BOOST_TEST_INFO_SCOPE(problem.name);
    const double slope = problem.distance("high", 1e-5) / 1e-5;
    BOOST_TEST((slope > 0.1 && slope < 20));
    for (const double knudsen : {1e-6, 1e-8, 1e-10}) {
      BOOST_TEST(problem.distance("high", knudsen) / knudsen == slope,
                 boost::test_tools::tolerance(0.05));
    }
  }
}

// bi misses each velocity by about √δ, which adds to the distance of high.
BOOST_AUTO_TEST_CASE(bi_follows_epsilon_down_to_the_root_of_its_threshold) {
  for (const Problem& problem : problems()) {
    const double slope = problem.distance("high", 1e-5) / 1e-5;
    for (const double threshold : {1e-12, 1e-18}) {
      for (const double knudsen : {1e-4, 1e-6, 1e-8, 1e-10}) {
        BOOST_TEST_INFO(problem.name << ", ε = " << knudsen << ", δ = " << threshold);
        BOOST_TEST(problem.distance("bi", knudsen, threshold) <
                   2 * slope * knudsen + 10 * std::sqrt(threshold));
      }
    }
  }
}

}  // namespace
}  // namespace bifikin::testing
