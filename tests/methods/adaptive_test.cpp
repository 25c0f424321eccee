#include <boost/test/unit_test.hpp>

#include "methods/random_problems.hpp"
#include "shipped_cases.hpp"

using namespace bifikin;
using namespace bifikin::testing;

namespace {

/// Checks the tolerance and the estimate, and returns the share of collision work.
double check_tolerance(const Case& setup, const Simulation& high, double tolerance) {
  const Simulation adaptive = solved(with_method(setup, Fidelity::adaptive, tolerance));
  const double error = distance(adaptive, high);
  BOOST_TEST(error <= tolerance);
  BOOST_TEST(error <= adaptive.record().error_estimate + 1e-13);
  BOOST_TEST(adaptive.record().error_estimate <= tolerance);
  return adaptive.collision_share();
}

}  // namespace

BOOST_AUTO_TEST_SUITE(adaptive_method)

BOOST_AUTO_TEST_CASE(it_keeps_its_tolerance_on_a_fraction_of_the_work) {
  for (const Case& setup : {with_knudsen(shipped("riemann"), 1e-2),
                            with_knudsen(shipped("two_maxwellians"), 1), shipped("relaxation")}) {
    const Simulation high = solved(with_method(setup, Fidelity::high));
    BOOST_TEST(check_tolerance(setup, high, 1e-2) < 0.1);
    BOOST_TEST(check_tolerance(setup, high, 1e-6) < 0.5);
  }
}

BOOST_AUTO_TEST_CASE(it_saves_work_with_the_spectral_operator) {
  const Case setup = with_knudsen(shipped("two_maxwellians", {"model.collision=spectral"}), 1e-2);
  BOOST_TEST(check_tolerance(setup, solved(with_method(setup, Fidelity::high)), 1e-2) < 0.2);
}

BOOST_AUTO_TEST_CASE(sampled_cells_conserve_and_may_lie_far_apart) {
  for (const char* order : {"time.order=1", "time.order=2"}) {
    const Case setup = with_knudsen(
        shipped("blast_wave",
                {"model.collision=spectral", "velocity.limit=10", "velocity.points=32",
                 "initial.0.temperature=abs(x) > 0.3 ? 2 : 1", "time.end=0.02", order}),
        1e-2);
    const Simulation high = solved(with_method(setup, Fidelity::high));
    BOOST_TEST(check_tolerance(setup, high, 1e-4) < 0.5);
    const Totals totals = solved(with_method(setup, Fidelity::adaptive, 1e-4)).record().totals;
    BOOST_CHECK_CLOSE_FRACTION(totals.mass, high.record().totals.mass, 1e-13);
    BOOST_CHECK_CLOSE_FRACTION(totals.energy, high.record().totals.energy, 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(it_keeps_its_tolerance_for_the_semiconductor) {
  for (const char* points : {"velocity.points=40", "velocity.points=400"}) {
    const Case setup =
        with_knudsen(shipped("semiconductor", {"space.cells=30", "time.end=0.01", points}), 0.1);
    const Simulation high = solved(with_method(setup, Fidelity::high));
    for (const double tolerance : {1e-2, 1e-6}) {
      check_tolerance(setup, high, tolerance);
    }
  }
}

BOOST_AUTO_TEST_CASE(it_keeps_its_tolerance_on_random_problems) {
  for (std::uint64_t seed = 500; seed < 530; ++seed) {
    const Case setup = varied_problem(seed);
    const double tolerance = std::pow(10.0, -2.0 - static_cast<double>(seed % 5));
    const Simulation adaptive = solved(with_method(setup, Fidelity::adaptive, tolerance));
    BOOST_TEST(distance(adaptive, solved(with_method(setup, Fidelity::high))) <= tolerance,
               "seed " << seed);
  }
}

BOOST_AUTO_TEST_CASE(a_flow_weaker_than_the_tolerance_still_gets_its_fluxes) {
  for (const char* collision : {"model.collision=spectral", "model.collision=dvm"}) {
    Case setup = shipped("relaxation", {collision, "model.knudsen=0.1", "velocity.points=24",
                                        "space.cells=10", "time.end=1"});
    setup.initial = {MaxwellianTerm{}};
    setup.space.left = {Boundary::Type::wall, {}, 1};
    setup.space.right = {Boundary::Type::wall, {1, {0, 1e-4, 0}, 1.0001}, 1};
    const Matrix high = solved(with_method(setup, Fidelity::high)).profile().values;
    const Matrix adaptive = solved(with_method(setup, Fidelity::adaptive)).profile().values;
    for (const std::size_t flux : {6, 7}) {
      BOOST_TEST_MESSAGE(collision << ": relative error of a weak flux "
                                   << adaptive(5, flux) / high(5, flux) - 1);
      BOOST_CHECK_CLOSE_FRACTION(adaptive(5, flux), high(5, flux), std::sqrt(1e-3));
    }
  }
}

BOOST_AUTO_TEST_CASE(the_fluid_limit_is_exact_and_free) {
  for (const char* name : {"two_maxwellians", "riemann"}) {
    const Case setup = with_knudsen(shipped(name, {"time.end=0.05"}), 1e-8);
    const Simulation adaptive = solved(with_method(setup, Fidelity::adaptive, 1e-2));
    BOOST_TEST(distance(adaptive, solved(with_method(setup, Fidelity::high))) < 1e-9);
    BOOST_TEST(adaptive.collision_share() == 0);
  }
}

BOOST_AUTO_TEST_CASE(it_takes_whole_cells_where_sampling_cannot_pay) {
  const Case setup = with_knudsen(shipped("two_maxwellians", {"velocity.points=20"}), 1e-2);
  const Simulation high = solved(with_method(setup, Fidelity::high));
  // On so coarse a grid the points soon cover the bulk, and only new test velocities find the
  // error.
  for (const double tolerance : {1e-8, 1e-13}) {
    BOOST_TEST(check_tolerance(setup, high, tolerance) < 1.1);
  }
}

BOOST_AUTO_TEST_SUITE_END()
