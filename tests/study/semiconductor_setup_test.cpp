#include <boost/test/unit_test.hpp>
#include <cmath>
#include <string>

#include "density_checks.hpp"
#include "io/input_fixture.hpp"

namespace bifikin::testing {
namespace {

Case small_case(Overrides overrides) {
  overrides.insert(overrides.begin(),
                   {"space.cells=41", "velocity.points=21", "model.knudsen=0.1", "time.end=0.01"});
  return semiconductor_case(overrides);
}

void check_refused(const Case& setup, const std::string& key, const std::string& reason) {
  input_test::check_refusal([&] { return Simulation(setup); }, {key, reason});
}

BOOST_AUTO_TEST_SUITE(semiconductor_setup)

BOOST_AUTO_TEST_CASE(refuses_bad_cross_sections) {
  const std::string key = "model.cross_section";
  check_refused(small_case({key + "='1 - v*w'"}), key, "negative");
  check_refused(small_case({key + "='1 + v^2'"}), key, "symmetric in v and w");
  check_refused(small_case({key + "='exp(v + w)'"}), key, "(-v, -w)");
}

BOOST_AUTO_TEST_CASE(refuses_the_papers_step_where_it_is_unstable) {
  check_refused(shipped("semiconductor", {"model.knudsen=1e-2"}), "time.step", "stability");
  check_refused(shipped("semiconductor", {"velocity.limit=8"}), "time.step", "stability");
}

BOOST_AUTO_TEST_CASE(refuses_a_grid_that_misses_the_background) {
  Case setup = small_case({"velocity.limit=2"});
  setup.initial = {MaxwellianTerm{.temperature = 0.1}};
  check_refused(setup, "velocity.limit", "background");
}

BOOST_AUTO_TEST_CASE(refuses_inflow_that_is_not_in_equilibrium) {
  Case setup = between(2, 1, small_case({}));
  setup.space.right.gas.temperature = 2;
  check_refused(setup, "space.right", "density");
}

BOOST_AUTO_TEST_CASE(conserves_mass_even_where_the_field_drives_f_off_the_grid) {
  Simulation simulation(small_case({"velocity.limit=4", "model.knudsen=1", "time.end=0.5"}));
  const double mass = simulation.record().totals.mass;
  simulation.run();
  BOOST_TEST(std::abs(simulation.record().totals.mass - mass) < 1e-13);
}

BOOST_AUTO_TEST_CASE(a_single_cell_takes_the_mean_of_its_inflows) {
  const Case setup =
      between(2, 1, small_case({"space.cells=1", "model.potential=0", "time.end=50"}));
  BOOST_TEST(std::abs(densities(solved(setup)).front() - 1.5) < 1e-6);
}

BOOST_AUTO_TEST_CASE(goes_on_from_a_saved_state_bit_for_bit) {
  Case setup = between(2, 1, small_case({"model.cross_section='1 + (v - w)^2 / 9'"}));
  setup.initial = {MaxwellianTerm{.velocity = {0.5, 0.0, 0.0}}};
  const Simulation unbroken = solved(setup);
  for (const int steps : {0, 3}) {
    Simulation first(setup);
    for (int step = 0; step < steps; ++step) {
      first.step();
    }
    Simulation second(setup);
    second.restore(first.save());
    second.run();
    BOOST_TEST((second.distribution() == unbroken.distribution()));
  }
}

BOOST_AUTO_TEST_CASE(an_unresolved_potential_stops_with_the_last_good_state) {
  Simulation simulation(small_case({"model.potential='x > 0.5 ? 30 : 0'", "time.end=1"}));
  Matrix last_good;
  const auto run = [&] {
    while (!simulation.finished()) {
      last_good = simulation.distribution();
      simulation.step();
    }
  };
  BOOST_CHECK_THROW(run(), Breakdown);
  BOOST_TEST((simulation.distribution() == last_good));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace bifikin::testing
