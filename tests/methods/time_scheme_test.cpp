#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "bifikin/model/detail/time_scheme.hpp"
#include "default_cases.hpp"

using namespace bifikin;
using namespace bifikin::testing;

namespace {

/// A smooth flow that starts in equilibrium.
Case wave(const std::string& collision, double knudsen, std::size_t order) {
  Case setup = parse_case(R"toml(
    space = {domain = [0, 1], cells = 24, left = "periodic", right = "periodic"}
    velocity = {dimensions = 2, points = 20, limit = 7}
    time.end = 0.05
    method.fidelity = "high"
    [[initial]]
    density = "1 + 0.3*sin(2*pi*x)"
    velocity = ["0.3*cos(2*pi*x)", "0.2*sin(2*pi*x)"]
    temperature = "1 + 0.2*cos(2*pi*x + 1)"
  )toml",
                          "wave.toml", {"model.collision=" + collision});
  setup.model.knudsen = knudsen;
  setup.time.order = order;
  return setup;
}

/// From the differences between runs with 20, 40 and 80 steps on one grid.
double order_in_time(Case setup) {
  std::vector<Simulation> runs;
  for (const double steps : {20, 40, 80}) {
    setup.time.step = setup.time.end / steps;
    runs.push_back(solved(setup));
  }
  return std::log2(distance(runs[0], runs[1]) / distance(runs[1], runs[2]));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(time_schemes)

BOOST_AUTO_TEST_CASE(each_scheme_has_its_order_in_the_kinetic_and_the_fluid_regime) {
  for (const char* collision : {"dvm", "spectral", "bgk"}) {
    for (const double knudsen : {1.0, 1e-8}) {
      const double first = order_in_time(wave(collision, knudsen, 1));
      const double second = order_in_time(wave(collision, knudsen, 2));
      BOOST_TEST_MESSAGE(fmt::format("{} {:g}: {:.3f} {:.3f}", collision, knudsen, first, second));
      BOOST_CHECK_SMALL(first - 1, 0.1);
      BOOST_TEST(second >= 1.9);
    }
  }
}

BOOST_AUTO_TEST_CASE(damped_heun_is_stable_for_rates_up_to_five_times_the_penalty) {
  // f' = -(z + transport) f, where upwinding adds a decay of up to 1 a step.
  using detail::Scheme;
  for (int power = -30; power <= 80; ++power) {
    const double k = std::pow(10.0, power / 10.0);
    for (int tenths = 1; tenths <= 50; ++tenths) {
      const double z = tenths / 10.0 * k;
      const auto first = detail::stage_coefficients(Scheme::damped_heun, 0, {k, k, k});
      const auto second = detail::stage_coefficients(Scheme::damped_heun, 1, {k, k, k});
      const auto factor = [&](double explicit_decay) {
        const double midway = (1 - first.of_start - explicit_decay) / (1 + first.implicit);
        return ((1 + midway - explicit_decay * midway) / 2 - second.of_start -
                second.of_source * midway) /
               (1 + second.implicit);
      };
      BOOST_REQUIRE(std::abs(factor(z - k)) < 1);
      BOOST_REQUIRE(std::abs(factor(z - k + 1)) < 1 + 1e-12);
      BOOST_CHECK_SMALL(factor(z - k) - detail::decay_factor(Scheme::damped_heun, z / k, k), 1e-12);
    }
  }
}

BOOST_AUTO_TEST_CASE(bgk_relaxes_each_cell_at_its_own_exact_rate) {
  // Two beams have stress_xx - p = 9/8, which decays as exp(-ρt/ε). Nothing moves in so short a
  // time.
  const Simulation run = solved(
      shipped("relaxation", {"model.collision=bgk", "model.knudsen=1e-9 * (1 + x)", "time.order=2",
                             "time.end=1e-9", "time.step=1e-11", "space.cells=5"}));
  const Matrix profile = run.profile().values;
  for (std::size_t i = 0; i < profile.rows(); ++i) {
    BOOST_CHECK_CLOSE_FRACTION(profile(i, 5) - profile(i, 4),
                               1.125 * std::exp(-1 / (1 + profile(i, 0))), 2e-4);
  }
}

BOOST_AUTO_TEST_CASE(a_thin_gas_flies_freely) {
  // f(t, x, v) = f(0, x - vt, v) damps a density wave by exp(-2π²T t²).
  Case setup = wave("bgk", 1e12, 2);
  setup.space.cells = 200;
  setup.time.end = 0.2;
  setup.initial = {MaxwellianTerm{.density = "1 + 0.3*sin(2*pi*x)"}};
  const Matrix profile = solved(setup).profile().values;
  const double pi = std::numbers::pi;
  for (std::size_t i = 0; i < profile.rows(); ++i) {
    const double exact = 1 + 0.3 * std::exp(-0.08 * pi * pi) * std::sin(2 * pi * profile(i, 0));
    BOOST_CHECK_SMALL(profile(i, 1) - exact, 4e-4);
  }
}

BOOST_AUTO_TEST_CASE(the_last_step_lands_on_the_end_and_an_extension_starts_there) {
  Case setup = wave("bgk", 1, 1);
  setup.time.step = 0.002;
  setup.time.end = 0.005;
  const Simulation first = solved(setup);
  BOOST_TEST(first.record().step == 3U);
  BOOST_TEST(first.record().time == 0.005);

  setup.time.end = 0.009;
  Simulation extended(setup);
  extended.restore(first.save());
  BOOST_CHECK_CLOSE_FRACTION(extended.step().time, 0.007, 1e-14);
  BOOST_TEST(extended.step().time == 0.009);
  BOOST_TEST(extended.finished());
}

BOOST_AUTO_TEST_CASE(a_run_stops_when_the_gas_has_taken_the_walls_temperature) {
  Case setup = wave("bgk", 0.3, 1);
  setup.space.cells = 8;
  setup.space.left = setup.space.right = {Boundary::Type::wall, {1, {}, 1.4}, 1};
  setup.time.end = 1000;
  setup.time.steady = 1e-7;
  const Simulation run = solved(setup);
  BOOST_TEST(run.steady());
  BOOST_TEST(run.warnings().empty());
  BOOST_TEST(run.record().time < 100);
  BOOST_CHECK_SMALL(run.profile().values(4, 4) - 1.4, 1e-5);
  BOOST_CHECK_SMALL(run.record().totals.mass - 1, 1e-9);
}

BOOST_AUTO_TEST_CASE(a_uniform_gas_is_not_steady_while_it_relaxes) {
  const Simulation run =
      solved(shipped("relaxation", {"model.collision=bgk", "space.cells=1", "time.step=0.02",
                                    "time.end=100", "time.steady=1e-6"}));
  BOOST_TEST(run.steady());
  BOOST_TEST(run.record().totals.nonequilibrium < 2e-6);
}

BOOST_AUTO_TEST_CASE(a_weak_flow_stopped_early_and_a_stiff_first_order_step_are_reported) {
  Case setup = wave("bgk", 0.01, 1);
  setup.initial = {MaxwellianTerm{}};
  setup.space.left = {Boundary::Type::wall, {}, 1};
  setup.space.right = {Boundary::Type::wall, {1, {0, 0.01, 0}, 1}, 1};
  setup.time.end = 100;
  setup.time.steady = 1e-3;
  const Simulation run = solved(setup);
  BOOST_TEST(warnings_of(run, "time.order = 2").size() == 1U);
  BOOST_TEST(warnings_of(run, "Lower time.steady").size() == 1U);
}

BOOST_AUTO_TEST_SUITE_END()
