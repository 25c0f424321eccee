#include <boost/test/unit_test.hpp>
#include <numbers>

#include "bifikin/collision/detail/dvm_operator.hpp"
#include "bifikin/fidelity/detail/correction.hpp"
#include "bifikin/support/detail/dense.hpp"
#include "collision/plain_dvm.hpp"
#include "samples.hpp"

using namespace bifikin;
using namespace bifikin::detail;

namespace {

Matrix collide(CollisionOperator&& collisions, const Matrix& f) {
  Matrix q(f.rows(), f.columns());
  collisions.evaluate_cells(f, index_range(f.rows()), q);
  return q;
}

/// The rate at which the stress of a Gaussian decays. Maxwell molecules have 1/2.
double stress_rate(std::size_t points) {
  const VelocityGrid grid(2, points, 8.0);
  Matrix f(1, grid.size());
  for (std::size_t j = 0; j < grid.size(); ++j) {
    const Velocity v = grid.velocity(j);
    f(0, j) = std::exp(-v[0] * v[0] / 2.2 - v[1] * v[1] / 1.8) /
              (2 * std::numbers::pi * std::sqrt(1.1 * 0.9));
  }
  const auto stress = [&](const Matrix& g) {
    return fluxes_of(grid, g.row(0), {}).stress[0][0] - moments_of(grid, g.row(0)).energy;
  };
  const double rate = -stress(collide(DvmOperator(grid), f)) / stress(f);
  BOOST_TEST_MESSAGE(points << " points: stress relaxes at " << rate);
  return rate;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(discrete_velocity_operator)

BOOST_AUTO_TEST_CASE(the_oracle_finds_the_known_numbers_of_rectangles) {
  // Tilted ones included: on 3 × 3 points there are nine upright and one diamond.
  BOOST_TEST(testing::PlainDvm(VelocityGrid(2, 3, 1)).rectangles() == 10U);
  BOOST_TEST(testing::PlainDvm(VelocityGrid(2, 4, 1)).rectangles() == 44U);
  BOOST_TEST(testing::PlainDvm(VelocityGrid(2, 32, 1)).rectangles() == 564'120U);
}

BOOST_AUTO_TEST_CASE(tuned_equals_plain_for_any_size) {
  testing::Random random(3);
  for (const std::size_t cells : {1, 3, 8, 9, 16, 21, 35}) {
    const VelocityGrid grid(2, random.count(2, 13), 3.0);
    const Matrix f = random.matrix(cells + 2, grid.size(), 0, 1);
    std::vector<std::size_t> chosen(cells);
    std::ranges::generate(chosen, [&] { return random.count(0, cells + 1); });
    Matrix plain(cells, grid.size());
    Matrix tuned = plain;
    testing::PlainDvm(grid).evaluate_cells(f, chosen, plain);
    // A cache of a few velocities has to evict, and to split long requests.
    DvmOperator collisions(grid, 20'000);
    collisions.evaluate_cells(f, chosen, tuned);
    BOOST_TEST(relative_distance(tuned, plain) < 1e-14);

    for (int request = 0; request < 5; ++request) {
      std::vector<std::size_t> velocities(random.count(4, 30));
      std::ranges::generate(velocities, [&] { return random.count(0, grid.size() - 1); });
      Matrix expected;
      pick_columns(plain, velocities, expected);
      tuned.reshape(cells, velocities.size());
      collisions.evaluate_velocities(f, chosen, velocities, tuned);
      BOOST_TEST(relative_distance(tuned, expected) < 1e-13);
    }
  }
}

BOOST_AUTO_TEST_CASE(it_conserves_and_dissipates_entropy) {
  const VelocityGrid grid(2, 15, 5.0);
  const Matrix f = testing::Random(4).mixtures(19, grid);
  const Matrix q = collide(DvmOperator(grid), f);
  for (std::size_t i = 0; i < f.rows(); ++i) {
    BOOST_TEST(testing::largest_moment(grid, q.row(i)) < 1e-14);
    double entropy_rate = 0;
    for (std::size_t j = 0; j < grid.size(); ++j) {
      entropy_rate += q(i, j) * std::log(f(i, j));
    }
    BOOST_TEST(entropy_rate < -1e-6);
  }
}

BOOST_AUTO_TEST_CASE(it_annihilates_maxwellians) {
  testing::Random random(5);
  const VelocityGrid grid(2, 14, 4.0);
  Matrix f(17, grid.size());
  Maxwellian maxwellian(grid);
  for (std::size_t i = 0; i < f.rows(); ++i) {
    BOOST_REQUIRE(maxwellian.fit(random.gas(2)));
    maxwellian.fill(f.row(i));
  }
  const Matrix q = collide(DvmOperator(grid), f);
  for (std::size_t i = 0; i < f.rows(); ++i) {
    BOOST_TEST(std::ranges::all_of(q.row(i), [](double rate) { return std::abs(rate) < 2e-15; }));
  }
}

BOOST_AUTO_TEST_CASE(stress_relaxes_at_the_rate_of_an_independent_implementation) {
  BOOST_CHECK_SMALL(stress_rate(16) - 0.4317, 1e-4);
  BOOST_CHECK_SMALL(stress_rate(32) - 0.4595, 1e-4);
}

BOOST_AUTO_TEST_CASE(the_rate_levels_off_below_that_of_maxwell_molecules) {
  BOOST_TEST(stress_rate(64) < 0.47);
}

BOOST_AUTO_TEST_SUITE_END()
