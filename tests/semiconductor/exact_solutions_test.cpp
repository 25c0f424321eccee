#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "density_checks.hpp"

namespace bifikin::testing {
namespace {

constexpr double wavenumber = 2 * std::numbers::pi;

/// No field, σ = 1, and a small grid.
Case plain_case(Overrides overrides) {
  overrides.insert(overrides.begin(), {"model.potential=0", "model.cross_section=1",
                                       "velocity.points=24", "space.cells=64"});
  return semiconductor_case(overrides);
}

Case with_wave(Case setup) {
  setup.initial = {MaxwellianTerm{.density = "1 + sin(2*pi*x)/2"}};
  return setup;
}

/// The distance from the wave of with_wave, decayed by this factor.
double wave_error(const Case& setup, double decay) {
  return mean_density_error(solved(setup),
                            [&](double x) { return 1 + decay * std::sin(wavenumber * x) / 2; });
}

BOOST_AUTO_TEST_CASE(free_flight_damps_a_wave_like_a_gaussian) {
  const Case setup = with_wave(
      plain_case({"model.cross_section=0", "model.knudsen=2", "time.end=0.4", "space.cells=256"}));
  BOOST_TEST(wave_error(setup, std::exp(-std::pow(wavenumber * 0.4 / 2, 2) / 2)) < 1e-3);
}

// For σ = 1 + a sgn(v) sgn(w), the solution of Q(h) = -vM gives D = 1 + (2/π) a/(1 - a).
BOOST_AUTO_TEST_CASE(forward_and_backward_scattering_change_the_diffusivity) {
  for (const double a : {-1.0, 0.5}) {
    const Case setup = with_wave(plain_case(
        {fmt::format("model.cross_section='1 + ({}) * sign(v) * sign(w)'", a), "model.knudsen=1e-8",
         "velocity.points=100", "time.end=0.03", "space.cells=128"}));
    const double diffusivity = 1 + 2 / std::numbers::pi * a / (1 - a);
    BOOST_TEST(wave_error(setup, std::exp(-diffusivity * wavenumber * wavenumber * 0.03)) < 5e-4);
  }
}

BOOST_AUTO_TEST_CASE(an_initial_layer_leaves_the_diffusion_limit_alone) {
  Case setup = plain_case({"model.knudsen=1e-8", "time.end=0.03"});
  setup.initial = {MaxwellianTerm{
      .density = "1 + sin(2*pi*x)/2", .velocity = {"cos(2*pi*x)", 0.0, 0.0}, .temperature = 0.7}};
  BOOST_TEST(wave_error(setup, std::exp(-wavenumber * wavenumber * 0.03)) < 2e-3);
}

// ∂xρ - Eρ is constant, so ρ = A + B e^(Ex) and the current is E A.
BOOST_AUTO_TEST_CASE(inflow_gives_the_steady_current_in_a_uniform_field_to_second_order) {
  const double field = 2;
  const double b = (1 - 3) / std::expm1(field);
  const double a = 3 - b;
  const auto error_with = [&](std::size_t cells) {
    Case setup =
        between(3, 1, plain_case({"model.potential='2*x'", "model.knudsen=1e-8", "time.end=2"}));
    setup.space.cells = cells;
    const Simulation simulation = solved(setup);
    BOOST_TEST(simulation.profile().values(cells / 2, 2) == field * a,
               boost::test_tools::tolerance(5e-3));
    return mean_density_error(simulation, [&](double x) { return a + b * std::exp(field * x); });
  };
  const double fine = error_with(40);
  BOOST_TEST(fine < 1e-3);
  BOOST_TEST(error_with(20) / fine > 3.5);
}

// Without collisions, each half of the velocities carries the density of the end it comes from.
BOOST_AUTO_TEST_CASE(inflow_streams_freely_through_the_slab) {
  const Simulation simulation = solved(between(
      3, 1,
      plain_case({"model.cross_section=0", "model.knudsen=1", "time.end=300", "space.cells=15"})));
  BOOST_TEST(mean_density_error(simulation, [](double /*x*/) { return 2; }) < 1e-3);
  BOOST_TEST(simulation.profile().values(7, 2) == (3 - 1) / std::sqrt(2 * std::numbers::pi),
             boost::test_tools::tolerance(0.02));
}

BOOST_AUTO_TEST_CASE(inflow_diffuses_into_a_nearly_empty_slab) {
  Case setup = between(1, 1e-6, plain_case({"model.knudsen=1e-6", "time.end=0.02"}));
  setup.initial = {MaxwellianTerm{.density = 1e-6}};
  const auto exact = [](double x) { return std::erfc(x / (2 * std::sqrt(0.02))); };
  BOOST_TEST(mean_density_error(solved(setup), exact) < 2e-3);
}

}  // namespace
}  // namespace bifikin::testing
