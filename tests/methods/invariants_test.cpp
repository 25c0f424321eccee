#include <boost/test/unit_test.hpp>

#include "samples.hpp"
#include "shipped_cases.hpp"

using namespace bifikin;
using namespace bifikin::testing;

namespace {

constexpr std::array methods{Fidelity::high, Fidelity::low, Fidelity::bi, Fidelity::adaptive};

/// Small problems that between them use every operator, sampler, order and dimension.
std::vector<Case> small_problems() {
  return {
      shipped("two_maxwellians",
              {"model.knudsen=1e-2", "space.cells=53", "velocity.points=21", "time.end=0.0153"}),
      shipped("two_maxwellians", {"model.collision=spectral", "model.knudsen=0.1", "time.order=2",
                                  "space.cells=19", "time.end=0.05"}),
      shipped("normal_shock", {"space.cells=13", "velocity.points=18", "time.end=0.5"}),
      shipped("semiconductor",
              {"model.knudsen=0.1", "space.cells=50", "velocity.points=400", "time.end=1e-3"}),
  };
}

}  // namespace

BOOST_AUTO_TEST_SUITE(invariants)

BOOST_AUTO_TEST_CASE(mass_and_energy_hold_between_mirrors) {
  for (const Fidelity method : {Fidelity::high, Fidelity::low, Fidelity::adaptive}) {
    for (const double knudsen : {1.0, 1e-2, 1e-8}) {
      for (const char* order : {"time.order=1", "time.order=2"}) {
        const Case setup =
            shipped("blast_wave", {"space.cells=24", "velocity.points=27", "time.end=0.2", order});
        Simulation run(with_method(with_knudsen(setup, knudsen), method, 1e-2));
        const Totals initial = run.record().totals;
        run.run();
        BOOST_CHECK_CLOSE_FRACTION(run.record().totals.mass, initial.mass, 1e-12);
        BOOST_CHECK_CLOSE_FRACTION(run.record().totals.energy, initial.energy, 1e-12);
        BOOST_TEST(run.warnings().empty());
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(bi_warns_of_its_drift_but_not_of_what_passes_the_ends) {
  const auto warnings = solved(with_method(shipped("relaxation"), Fidelity::bi)).warnings();
  BOOST_REQUIRE(warnings.size() == 1U);
  BOOST_TEST(warnings[0].find("adaptive") != std::string::npos);
  BOOST_TEST(solved(with_knudsen(shipped("riemann"), 1e-2)).warnings().size() == 1U);
  for (const char* order : {"time.order=1", "time.order=2"}) {
    const Simulation emptying =
        solved(shipped("riemann", {"time.end=0.8", "model.knudsen=1e-8", order}));
    BOOST_TEST(emptying.record().totals.mass < 0.95 * 0.5625);
    BOOST_TEST(emptying.warnings().empty());
  }
}

// The spectral operator is several times as quick while f is even to round-off.
BOOST_AUTO_TEST_CASE(an_even_distribution_stays_even) {
  for (const char* name : {"normal_shock", "heat_transfer"}) {
    const Simulation run = solved(shipped(name, {"model.kernel=maxwell", "velocity.dimensions=2",
                                                 "method.fidelity=high", "time.end=10"}));
    Matrix mirrored = run.distribution();
    const std::size_t points = run.velocity().points();
    for (std::size_t line = 0; line < mirrored.rows() * points; ++line) {
      std::ranges::reverse(mirrored.row(line / points).subspan(line % points * points, points));
    }
    BOOST_TEST(relative_distance(mirrored, run.distribution()) < 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(results_have_the_same_bits_on_one_two_and_three_threads) {
  for (const Case& problem : small_problems()) {
    for (const Fidelity method : methods) {
      const auto solve = [&] { return solved(with_method(problem, method)).save(); };
      const State one = on_threads(1, solve);
      BOOST_TEST((on_threads(2, solve) == one));
      BOOST_TEST((on_threads(3, solve) == one));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_restored_run_goes_on_with_the_same_bits) {
  for (const Case& problem : small_problems()) {
    for (const Fidelity method : methods) {
      Simulation unbroken(with_method(problem, method));
      while (unbroken.record().step < 5) {
        unbroken.step();
      }
      Simulation resumed(with_method(problem, method));
      resumed.restore(unbroken.save());
      unbroken.run();
      resumed.run();
      BOOST_TEST((resumed.save() == unbroken.save()));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_breakdown_names_step_and_cell_and_keeps_the_last_good_state) {
  Simulation run(shipped("blast_wave", {"method.max_points=2"}));
  Matrix before;
  std::string message;
  try {
    while (!run.finished()) {
      before = run.distribution();
      run.step();
    }
  } catch (const Breakdown& fault) {
    message = fault.what();
  }
  BOOST_TEST(message.find(fmt::format("step {} ", run.record().step + 1)) != std::string::npos);
  BOOST_TEST(message.find("cell") != std::string::npos);
  BOOST_TEST(message.find("method.max_points") != std::string::npos);
  BOOST_TEST((run.distribution() == before));
}

BOOST_AUTO_TEST_SUITE_END()
