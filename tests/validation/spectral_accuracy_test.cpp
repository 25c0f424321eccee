// The spectral operator against exact results of kinetic theory.
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "bifikin/collision/detail/spectral.hpp"
#include "collision/bkw.hpp"
#include "collision/gas_samples.hpp"

namespace bifikin::detail {
namespace {

using std::numbers::pi;
using testing::collide;
using testing::dot;
using testing::integral;
using testing::sampled;

double bkw_error(const VelocityGrid& grid, double time) {
  const testing::Bkw exact(grid, time);
  SpectralOperator collisions(grid, Molecules::maxwell(grid.dimensions()));
  const Matrix q = collide(collisions, sampled(grid, [&](auto v) { return exact.value(v); }));
  double worst = 0;
  for (std::size_t j = 0; j < grid.size(); ++j) {
    const double error = std::abs(q(0, j) - exact.rate(grid.velocity(j)));
    BOOST_REQUIRE(std::isfinite(error));
    worst = std::max(worst, error);
  }
  BOOST_TEST_MESSAGE(grid.dimensions() << "V BKW: largest error of Q " << worst);
  return worst;
}

/// The rate at which ∫φ f decays in a gas of density 1 with f ∝ M (1 + amplitude φ).
template <class Function>
double decay_rate(const VelocityGrid& grid, CollisionOperator& collisions, double temperature,
                  double amplitude, const Function& phi) {
  const double scale = std::pow(2 * pi * temperature, -static_cast<double>(grid.dimensions()) / 2);
  const Matrix f = sampled(grid, [&](const Velocity& v) {
    return scale * std::exp(-dot(v, v) / (2 * temperature)) * (1 + amplitude * phi(v));
  });
  return -integral(grid, collide(collisions, f), phi) / integral(grid, f, phi);
}

/// The traceless stress along an axis, which need not have length 1.
auto stress_along(const Velocity& axis, std::size_t dimensions) {
  return [=](const Velocity& v) {
    return dot(v, axis) * dot(v, axis) / dot(axis, axis) -
           dot(v, v) / static_cast<double>(dimensions);
  };
}

/// p/μ of hard spheres with a mean free path of 1, from μ = (5/16) √(πT)/(πd²).
const double hard_sphere_rate = 16 / (5 * std::sqrt(2 * pi));

}  // namespace

BOOST_AUTO_TEST_SUITE(spectral_accuracy)

BOOST_AUTO_TEST_CASE(q_matches_bkw) {
  BOOST_TEST(bkw_error({2, 32, 7}, 0.5) < 2e-6);
  BOOST_TEST(bkw_error({3, 32, 8}, 6.5) < 1e-5);
}

BOOST_AUTO_TEST_CASE(maxwell_stress_decays_at_half_the_density) {
  for (const std::size_t dimensions : {2, 3}) {
    const VelocityGrid grid(dimensions, 32, 9);
    SpectralOperator collisions(grid, Molecules::maxwell(dimensions));
    const double z = dimensions == 3 ? 1 : 0;
    for (const Velocity& axis : {Velocity{1, 0, 0}, Velocity{1, 1, z}, Velocity{0.3, -1, 2 * z}}) {
      for (const double amplitude : {1e-3, 0.3}) {
        const double rate =
            decay_rate(grid, collisions, 1, amplitude, stress_along(axis, dimensions));
        BOOST_TEST_MESSAGE(dimensions << "V stress: relative error of the rate " << 2 * rate - 1);
        BOOST_TEST(std::abs(2 * rate - 1) < 1e-4);
      }
    }
  }
}

// The first Chapman-Enskog approximation is exact for these perturbations at the first instant.
BOOST_AUTO_TEST_CASE(viscosity_and_prandtl_number_follow_kinetic_theory) {
  const VelocityGrid grid(3, 25, 9);
  for (const double omega : {0.5, 0.81, 1.0}) {
    SpectralOperator collisions(grid, Molecules::variable_hard_spheres(omega));
    for (const double temperature : {0.8, 1.2}) {
      const double expected = hard_sphere_rate * std::pow(temperature, 1 - omega);
      const double stress = decay_rate(grid, collisions, temperature, 1e-4,
                                       [](const Velocity& v) { return v[0] * v[1]; });
      const double heat = decay_rate(grid, collisions, temperature, 1e-4, [=](const Velocity& v) {
        return v[0] * (dot(v, v) - 5 * temperature);
      });
      BOOST_TEST(stress == expected, boost::test_tools::tolerance(1e-3));
      BOOST_TEST(heat == 2 * expected / 3, boost::test_tools::tolerance(2e-3));
    }
  }
}

BOOST_AUTO_TEST_CASE(the_rate_converges_with_the_width_of_the_box) {
  double previous = 1;
  for (const double limit : {5, 6, 7, 8}) {
    const VelocityGrid grid(3, 20, limit);
    SpectralOperator collisions(grid, Molecules::hard_spheres());
    const double rate = decay_rate(grid, collisions, 1, 1e-4, [](auto v) { return v[0] * v[1]; });
    const double shortfall = 1 - rate / hard_sphere_rate;
    BOOST_TEST_MESSAGE("L = " << limit << ": stress relaxes too slowly by " << shortfall);
    BOOST_TEST(std::abs(shortfall) < previous / 4);
    previous = shortfall;
  }
}

BOOST_AUTO_TEST_CASE(q_in_a_shock_converges_with_the_directions) {
  const VelocityGrid grid(3, 32, 9.5);
  Matrix f(1, grid.size());
  add_sampled_maxwellian(grid, {0.5, {2.582, 0, 0}, 1}, f.row(0));
  add_sampled_maxwellian(grid, {1.143, {1.130, 0, 0}, 2.078}, f.row(0));
  const auto with = [&](std::size_t directions) {
    SpectralOperator collisions(grid, Molecules::hard_spheres(), directions);
    return collide(collisions, f);
  };
  const Matrix reference = with(196);
  double previous = 0.4;
  for (const std::size_t directions : {16, 36, 64}) {
    const double error = relative_distance(with(directions), reference);
    BOOST_TEST_MESSAGE(directions << " directions: relative error of Q " << error);
    BOOST_TEST(error < previous / 4);
    previous = error;
  }
}

BOOST_AUTO_TEST_CASE(two_beams_produce_entropy) {
  const VelocityGrid grid(3, 20, 8);
  SpectralOperator collisions(grid, Molecules::hard_spheres());
  const auto beams = [](const Velocity& v) {
    return std::exp(-dot(v, v) / 2) * std::cosh(dot(v, {1, 0.5, 0.2})) / 30;
  };
  const Matrix q = collide(collisions, sampled(grid, beams));
  BOOST_TEST(integral(grid, q, [&](const Velocity& v) { return std::log(beams(v)); }) < -0.01);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bifikin::detail
