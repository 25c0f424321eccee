#include "bifikin/grid/detail/positivity.hpp"

#include <boost/test/unit_test.hpp>

#include "bifikin/support/detail/vectors.hpp"
#include "samples.hpp"

using namespace bifikin;
using namespace bifikin::detail;

BOOST_AUTO_TEST_CASE(removing_negative_noise_keeps_the_moments_and_changes_little) {
  testing::Random random(21);
  for (int trial = 0; trial < 20; ++trial) {
    const VelocityGrid grid(random.count(2, 3), random.count(14, 19), 7.0);
    Matrix f = random.mixtures(1, grid);
    const Matrix noise = random.matrix(1, grid.size(), -1e-8, 1e-8);
    add_scaled(1, noise.row(0), f.row(0));
    const Matrix before = f;
    BOOST_REQUIRE(std::ranges::min(f.row(0)) < 0);

    Maxwellian maxwellian(grid);
    std::vector<double> scratch(grid.size());
    shrink_negative_part(grid, 1, f.row(0), maxwellian, scratch);
    BOOST_TEST(std::ranges::min(f.row(0)) >= 0);
    BOOST_TEST(relative_distance(f, before) < 1e-3);
    add_scaled(-1, before.row(0), f.row(0));
    BOOST_TEST(testing::largest_moment(grid, f.row(0)) < 1e-13);
  }
}
