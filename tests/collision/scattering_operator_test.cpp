#include "bifikin/collision/detail/scattering_operator.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <random>
#include <vector>

namespace bifikin::detail {
namespace {

constexpr std::size_t cells = 5;
constexpr std::size_t points = 27;

/// A random symmetric cross-section and a random f whose last cell is in equilibrium.
struct RandomScattering {
  RandomScattering() {
    for (std::size_t k = 0; k < points; ++k) {
      for (std::size_t cell = 0; cell + 1 < cells; ++cell) {
        f(cell, k) = draw();
      }
      f(cells - 1, k) = 3 * scattering.equilibrium()[k];
    }
    const std::vector<std::size_t> all{0, 1, 2, 3, 4};
    scattering.evaluate_cells(f, all, q);
  }

  double draw() { return std::uniform_real_distribution(0.1, 2.0)(random); }

  Matrix symmetric() {
    Matrix values(points, points);
    for (std::size_t k = 0; k < points; ++k) {
      for (std::size_t l = 0; l <= k; ++l) {
        values(k, l) = values(l, k) = draw();
      }
    }
    return values;
  }

  std::mt19937 random{11};
  VelocityGrid grid{1, points, 5.0};
  Matrix sigma = symmetric();
  ScatteringOperator scattering{grid, sigma};
  Matrix f{cells, points};
  Matrix q{cells, points};
};

BOOST_FIXTURE_TEST_SUITE(scattering_operator, RandomScattering)

BOOST_AUTO_TEST_CASE(equals_its_definition) {
  const auto m = scattering.equilibrium();
  for (std::size_t k = 0; k < points; ++k) {
    double expected = 0;
    for (std::size_t l = 0; l < points; ++l) {
      expected += grid.weight() * sigma(k, l) * (m[k] * f(1, l) - m[l] * f(1, k));
    }
    BOOST_TEST(std::abs(q(1, k) - expected) < 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(conserves_mass_dissipates_entropy_and_rests_at_equilibrium) {
  const auto m = scattering.equilibrium();
  for (std::size_t cell = 0; cell + 1 < cells; ++cell) {
    double mass = 0;
    double entropy = 0;
    for (std::size_t k = 0; k < points; ++k) {
      mass += q(cell, k);
      entropy += q(cell, k) * f(cell, k) / m[k];
    }
    BOOST_TEST(std::abs(mass) < 1e-13);
    BOOST_TEST(entropy < 0);
  }
  for (const double value : q.row(cells - 1)) {
    BOOST_TEST(std::abs(value) < 1e-14);
  }
}

BOOST_AUTO_TEST_CASE(gives_the_same_at_chosen_cells_and_velocities) {
  const std::vector<std::size_t> velocities{26, 0, 13};
  for (const auto& chosen : {std::vector<std::size_t>{3, 1}, {4, 3, 2, 1, 0}}) {
    Matrix part(chosen.size(), velocities.size());
    scattering.evaluate_velocities(f, chosen, velocities, part);
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      for (std::size_t k = 0; k < velocities.size(); ++k) {
        BOOST_TEST(std::abs(part(i, k) - q(chosen[i], velocities[k])) < 1e-13);
      }
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace bifikin::detail
