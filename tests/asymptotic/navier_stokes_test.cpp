// The transport coefficients of the default schemes and grids, against Chapman-Enskog theory.
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "default_cases.hpp"

namespace bifikin::testing {
namespace {

using std::numbers::pi;

/// At ρ = T = ε = 1.
struct Gas {
  Overrides keys;
  double dimensions;
  /// λ, whose inverse is the collision time.
  double rate;
  double viscosity;
  /// κ/(ρ c_p), the viscosity over the Prandtl number.
  double diffusivity;
};

std::vector<Gas> gases() {
  // The first approximation for hard spheres, and the factors of the full one (Chapman and
  // Cowling).
  const double first = 5 * std::sqrt(2 * pi) / 16;
  return {{{"model.collision=bgk"}, 2, 1, 1, 1},
          {{"model.kernel=maxwell"}, 2, 1, 2, 4},
          {{"model.kernel=hard-sphere", "velocity.dimensions=3"},
           3,
           1 / first,
           1.016 * first,
           1.025 * 1.5 * first}};
}

constexpr std::array collision_times_a_step{0.01, 1.0, 30.0};

/// Steps until stress and heat flux have settled: some relaxation times, and some steps.
void settle(Simulation& run, double relaxation_time) {
  while (run.record().time < 8 * relaxation_time || run.record().step < 30) {
    run.step();
  }
}

/// The amplitude of sin 2πx in the shear, or in the entropy, which sound leaves alone.
double amplitude(const Simulation& run, const Gas& gas, bool thermal) {
  const auto density = column(run, "density");
  const auto values = column(run, thermal ? "temperature" : "velocity_y");
  double sum = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value =
        thermal ? gas.dimensions / 2 * std::log(values[i]) - std::log(density[i]) : values[i];
    sum += value * std::sin(2 * pi * run.space().centres()[i]);
  }
  return sum;
}

/// The wave's rate of decay over that of the Navier-Stokes equations.
double relative_decay(const Gas& gas, bool thermal, double k, const Overrides& more = {}) {
  // Stiff steps make the gas so nearly ideal that the scheme's own viscosity needs more cells.
  const double knudsen = k > 1 ? 4e-5 : 4e-4;
  Overrides keys{set("model.knudsen", knudsen), set("time.step", k * knudsen / gas.rate),
                 set("space.cells", k > 1 ? 48 : 32), "time.end=1"};
  keys.insert(keys.end(), gas.keys.begin(), gas.keys.end());
  keys.push_back(thermal ? "initial.0.density=1 + 0.01*sin(2*pi*x)"
                         : "initial.0.velocity=[0, '0.01*sin(2*pi*x)']");
  keys.push_back(thermal ? "initial.0.temperature=1/(1 + 0.01*sin(2*pi*x))" : "title=shear");
  Simulation run(default_case(keys, more));
  const double coefficient = knudsen * (thermal ? gas.diffusivity : gas.viscosity);
  settle(run, coefficient);
  const double start = run.record().time;
  const double before = amplitude(run, gas, thermal);
  for (int step = 0; step < 40; ++step) {
    run.step();
  }
  BOOST_TEST(run.warnings().empty() == more.empty());
  return std::log(before / amplitude(run, gas, thermal)) / (run.record().time - start) /
         (4 * pi * pi * coefficient);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(navier_stokes)

BOOST_AUTO_TEST_CASE(shear_and_thermal_waves_decay_at_their_rates_for_any_step) {
  for (const Gas& gas : gases()) {
    for (const double k : collision_times_a_step) {
      const double shear = relative_decay(gas, false, k);
      const double thermal = relative_decay(gas, true, k);
      const auto text =
          fmt::format("{} k = {:g}: shear {:.4f}, thermal {:.4f}", gas.keys[0], k, shear, thermal);
      BOOST_TEST_MESSAGE(text);
      BOOST_TEST((std::abs(shear - 1) < 0.02 && std::abs(thermal - 1) < 0.02), text);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_other_time_schemes_lose_viscosity_and_say_so) {
  const Gas maxwell = gases()[1];
  BOOST_TEST(relative_decay(maxwell, false, 1, {"time.scheme=dp2a", "time.end=10"}) < 0.9);
  BOOST_TEST(std::abs(relative_decay(maxwell, false, 1, {"time.order=1", "time.end=10"}) - 1) >
             0.1);
}

BOOST_AUTO_TEST_CASE(couette_flow_has_its_stress_in_every_cell_for_any_step) {
  // So dense a gas slips by a thousandth at most.
  constexpr double knudsen = 2e-4;
  for (const Gas& gas : gases()) {
    for (const double k : collision_times_a_step) {
      Simulation run(default_case(
          gas.keys, {set("model.knudsen", knudsen), set("time.step", k * knudsen / gas.rate),
                     "time.end=1", "space.cells=8", "initial.0.velocity=[0, '0.2*x - 0.1']",
                     "space.left={type = 'wall', velocity = [0, -0.1]}",
                     "space.right={type = 'wall', velocity = [0, 0.1]}"}));
      settle(run, knudsen * gas.viscosity);
      double error = 0;
      for (const double stress : column(run, "stress_xy")) {
        error = std::max(error, std::abs(-stress / (0.2 * knudsen * gas.viscosity) - 1));
      }
      const auto text = fmt::format("{} k = {:g}: stress off by {:.4f}", gas.keys[0], k, error);
      BOOST_TEST_MESSAGE(text);
      BOOST_TEST(error < 0.01, text);
      // Only the fluxes into the walls are still off, since the gas has just begun to slip.
      BOOST_TEST(run.warnings() == warnings_of(run, "cells are too wide"));
    }
  }
}

BOOST_AUTO_TEST_CASE(the_stress_is_uniform_where_a_knudsen_layer_fits_in_one_cell) {
  const Simulation run =
      solved(default_case({"model.collision=bgk", "model.knudsen=0.01", "time.end=5",
                           "initial.0.velocity=[0, '0.194*(x - 0.5)']",
                           "space.left={type = 'wall', velocity = [0, -0.1]}",
                           "space.right={type = 'wall', velocity = [0, 0.1]}"}));
  // BGK gas slips by 1.016 √2 ε times the shear at each wall.
  for (const double stress : column(run, "stress_xy")) {
    BOOST_CHECK_CLOSE_FRACTION(-stress, 0.01 * 0.2 / (1 + 2.874 * 0.01), 0.01);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bifikin::testing
