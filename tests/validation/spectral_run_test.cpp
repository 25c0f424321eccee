// The spectral operator inside the time schemes.
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <string>
#include <vector>

#include "default_cases.hpp"

namespace bifikin {
namespace {

using Overrides = std::vector<std::string>;

/// Two uniform beams, with ρ = 1 and T = 0.75 + 0.5/d.
Simulation beams(Overrides overrides, const Overrides& more = {}) {
  overrides.insert(overrides.begin(), more.begin(), more.end());
  return Simulation(parse_case(R"(
      method.fidelity = "high"
      space = {domain = [0, 100], cells = 1, left = "periodic", right = "periodic"}
      velocity = {dimensions = 3, points = 12, limit = 6.5}
      time = {end = 1, step = 1}
      initial = [{density = 0.5, velocity = [0.5, 0.5], temperature = 0.75},
                 {density = 0.5, velocity = [-0.5, -0.5], temperature = 0.75}])",
                               "beams.toml", overrides));
}

double shear_stress(const Simulation& run) {
  const Table profile = run.profile();
  return profile.values(0, std::ranges::find(profile.names, "stress_xy") - profile.names.begin());
}

}  // namespace

BOOST_AUTO_TEST_SUITE(spectral_runs)

BOOST_AUTO_TEST_CASE(maxwell_stress_decays_exponentially) {
  Simulation run = beams({"velocity.dimensions=2", "velocity.points=32", "velocity.limit=9",
                          "time.order=2", "time.step=0.005", "time.end=2"});
  const double initial = shear_stress(run);
  run.run();
  BOOST_TEST(std::log(initial / shear_stress(run)) / 2 == 0.5, boost::test_tools::tolerance(1e-4));
}

// The wide box has collision frequencies far above p/μ, which the penalty rate must cover.
BOOST_AUTO_TEST_CASE(stiff_steps_reach_equilibrium) {
  const std::vector<Overrides> gases{
      {"velocity.dimensions=2"},
      {"model.kernel=vhs", "model.omega=0.81"},
      {"model.kernel=hard-sphere"},
      {"model.kernel=hard-sphere", "velocity.points=20", "velocity.limit=14"}};
  for (const Overrides& gas : gases) {
    for (const std::string order : {"1", "2"}) {
      for (const std::string knudsen : {"1", "0.3", "0.1", "1e-2", "1e-8"}) {
        Simulation run = beams(gas, {"time.order=" + order, "model.knudsen=" + knudsen,
                                     "time.end=60", "model.directions=16"});
        const Totals start = run.record().totals;
        run.run();
        const Totals end = run.record().totals;
        BOOST_TEST_CONTEXT(gas.back() << ", order " << order << ", ε = " << knudsen) {
          BOOST_TEST(end.nonequilibrium < 1e-3 * start.nonequilibrium);
          BOOST_TEST(end.energy == start.energy, boost::test_tools::tolerance(1e-12));
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_narrow_box_is_reported) {
  const auto warnings_of = [](const Overrides& keys) {
    return beams(keys, {"velocity.points=16"}).warnings();
  };
  BOOST_TEST(warnings_of({}).empty());
  BOOST_TEST(warnings_of({"velocity.limit=5", "method.fidelity=low"}).empty());
  const std::vector<std::string> warnings = warnings_of({"velocity.limit=5"});
  BOOST_REQUIRE(warnings.size() == 1U);
  BOOST_TEST(warnings[0].ends_with("velocity.limit = 6.7"), warnings[0]);
}

// Friction heats the gas, and a gas that starts hot between cold walls cools.
BOOST_AUTO_TEST_CASE(a_box_that_is_narrow_at_any_time_is_reported) {
  const auto between_walls = [](const std::string& gas, const std::string& speed) {
    return beams({"velocity.dimensions=2", "velocity.points=16", "velocity.limit=7",
                  "model.knudsen=0.01", "space.domain=[0, 1]", "space.cells=4", "time.step=0.015",
                  "time.end=10", "space.left={type = 'wall', velocity = [0, -" + speed + "]}",
                  "space.right={type = 'wall', velocity = [0, " + speed + "]}",
                  "initial=[{temperature = " + gas + ", density = 1}]"});
  };
  Simulation heating = between_walls("1", "2");
  BOOST_TEST(heating.warnings().empty());
  heating.run();
  BOOST_TEST(testing::warnings_of(heating, "velocity.limit is too small").size() == 1U);

  Simulation cooling = between_walls("1.5", "0");
  cooling.run();
  BOOST_TEST(testing::warnings_of(cooling, "temperature 1.5").size() == 1U);

  Simulation resumed = between_walls("1", "2");
  resumed.restore(heating.save());
  BOOST_TEST(resumed.warnings() == heating.warnings());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bifikin
