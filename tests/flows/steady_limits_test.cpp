// The steady solver at the ends of its range, with default settings, against exact solutions.
#include <boost/test/unit_test.hpp>
#include <numeric>

#include "steady_cases.hpp"

namespace bifikin::testing {
namespace {

using std::numbers::pi;

/// ∫g dx by the midpoint rule.
template <class Function>
double integral(double from, double to, const Function& g) {
  constexpr int parts = 4000;
  double sum = 0;
  for (int k = 0; k < parts; ++k) {
    sum += g(std::lerp(from, to, (k + 0.5) / parts));
  }
  return sum * (to - from) / parts;
}

Simulation solved_by_default(const Overrides& keys) {
  Simulation run = solved(steady_case(Overrides{"method.fidelity=adaptive"} + keys));
  BOOST_TEST(run.warnings().empty());
  return run;
}

const Overrides free_flight{"model={collision = 'bgk', knudsen = 1e6}"};

BOOST_AUTO_TEST_SUITE(steady_limits)

// Hard spheres have μ and κ in proportion to √T, and 1.016 and 1.025 times Chapman's first values.
BOOST_AUTO_TEST_CASE(twenty_cells_of_a_dense_gas_obey_navier_and_stokes) {
  for (const auto& [knudsen, stretch] : {std::pair{1e-4, 1.0}, {5e-6, 1.0}, {5e-6, 30.0}}) {
    BOOST_TEST_INFO_SCOPE("knudsen " << knudsen << ", stretch " << stretch);
    const Overrides gas =
        hard_spheres(1) +
        Overrides{"space.cells=20", set("model.knudsen", knudsen), set("space.stretch", stretch)};
    const double viscosity = 1.016034 * 5 / 16 * std::sqrt(2 * pi) * knudsen;
    const double conductivity = 3.75 * 1.025218 / 1.016034 * viscosity;
    BOOST_CHECK_CLOSE_FRACTION(solved_by_default(gas + heated(1, 4)).boundaries()[0].energy_flow,
                               conductivity * 7 / 1.5, 0.01);
    const double speed = 2 * std::sqrt(5.0 / 3);
    const double stress = integral(-speed, speed, [&](double u) {
      return viscosity * std::sqrt(1 + viscosity / (2 * conductivity) * (speed * speed - u * u));
    });
    BOOST_CHECK_CLOSE_FRACTION(solved_by_default(gas + sliding(speed)).boundaries()[0].force_y,
                               stress, 0.01);
  }
}

// ε = 7e-8 is a gap of a metre at one bar.
BOOST_AUTO_TEST_CASE(weak_flows_at_one_bar_are_right_or_warn_of_round_off) {
  const Overrides gas = hard_spheres(1) + Overrides{"space.cells=20", "model.knudsen=7e-8"};
  const double viscosity = 1.016034 * 5 / 16 * std::sqrt(2 * pi) * 7e-8;
  BOOST_CHECK_CLOSE_FRACTION(solved_by_default(gas + heated(1, 1.003)).boundaries()[0].energy_flow,
                             3.75 * 1.025218 / 1.016034 * viscosity * 0.003, 0.01);
  BOOST_CHECK_CLOSE_FRACTION(solved_by_default(gas + sliding(1e-3)).boundaries()[0].force_y,
                             viscosity * 2e-3, 0.01);
  BOOST_TEST(warnings_of(solved(steady_case(gas + sliding(1e-6))), "round-off").size() == 1U);
  BOOST_TEST(solved(steady_case(gas)).warnings().empty());
}

BOOST_AUTO_TEST_CASE(round_off_in_the_outputs_of_a_weak_flow_is_no_stall) {
  for (const double knudsen : {3e-8, 7e-8, 2e-7}) {
    for (const double speed : {1e-8, 1e-6}) {
      const Case setup = steady_case(hard_spheres(1) + sliding(speed) +
                                     Overrides{"space.cells=20", set("model.knudsen", knudsen)});
      const Simulation run = solved(setup);
      const double exact = 1.016034 * 5 / 16 * std::sqrt(2 * pi) * knudsen * 2 * speed;
      BOOST_TEST(std::abs(run.boundaries()[0].force_y - exact) <
                 run.error_bars().value_or(ErrorBars{}).boundaries.at(0).force_y);
      BOOST_TEST(warnings_of(run, "method.accuracy").empty());
    }
  }
}

BOOST_AUTO_TEST_CASE(a_dense_gas_conducts_to_a_very_cold_wall_by_fouriers_law) {
  const double conductivity = 3.75 * 1.025218 * 5 / 16 * std::sqrt(2 * pi) * 1e-5;
  for (const double ratio : {10.0, 100.0}) {
    const Simulation run = solved_by_default(
        hard_spheres(1) + heated(1, ratio) +
        Overrides{"space.cells=20", "model.knudsen=1e-5", "output.distribution=false"});
    BOOST_CHECK_CLOSE_FRACTION(run.boundaries()[0].energy_flow,
                               conductivity * (std::pow(ratio, 1.5) - 1) / 1.5, 0.01);
  }
}

// The gas has next to no viscosity, so the least error of Q that has a direction would stir it.
BOOST_AUTO_TEST_CASE(a_dense_gas_around_an_axis_conducts_without_being_stirred) {
  const Simulation run =
      solved_by_default(hard_spheres(1) + heated(1.4, 1) +
                        Overrides{"model.knudsen=1e-6", "space.axisymmetric=true", "space.cells=6",
                                  "space.y={domain=[0, 0.5], cells=2}", "space.top=specular"});
  const double conductivity = 3.75 * 1.025218 * 5 / 16 * std::sqrt(2 * pi) * 1e-6;
  BOOST_CHECK_CLOSE_FRACTION(run.boundaries()[1].energy_flow,
                             conductivity * (std::pow(1.4, 1.5) - 1) / 1.5 * pi / 4, 2e-3);
}

// Each section of it is a Poiseuille flow, whose mean velocity for a unit force is m(ρ). So the
// mass flow is ∫m dρ times the gap over the length.
BOOST_AUTO_TEST_CASE(a_channel_of_ten_thousand_gaps_is_a_row_of_poiseuille_flows) {
  constexpr int parts = 6;
  double sum = 0;
  for (int k = 0; k < parts; ++k) {
    const double density = std::lerp(0.1, 1.0, (k + 0.5) / parts);
    const Simulation section = solved_by_default(
        {"model={collision = 'bgk', force = [0, 1e-4]}", set("model.knudsen", 0.05 / density)});
    const std::vector<double> u = column(section, "velocity_y");
    sum += std::reduce(u.begin(), u.end()) / static_cast<double>(u.size()) / 1e-4 * 0.9 / parts;
  }
  const Simulation run = solved_by_default(
      {"model={collision = 'bgk', knudsen = 0.05}",
       "space={domain = [0, 1e4], cells = 24, left = 'inflow', bottom = 'specular', top = 'wall'}",
       "space.y={domain = [0, 0.5], cells = 6}", "space.right={type = 'inflow', density = 0.1}"});
  BOOST_CHECK_CLOSE_FRACTION(run.boundaries()[1].mass_flow, 0.5 * sum / 1e4, 0.01);
  BOOST_CHECK_SMALL(net_loss(run).mass_flow / run.boundaries()[1].mass_flow, 1e-4);
}

// The gas behind is 32 times as hot as the stream, and its fastest particles run far ahead.
BOOST_AUTO_TEST_CASE(the_temperature_rises_steadily_ahead_of_a_shock_at_mach_ten) {
  const Simulation run =
      solved_by_default(hard_spheres(1) + standing_shock(10) +
                        Overrides{"model.knudsen=1", "space.domain=[-12, 9]", "space.cells=28",
                                  "output.distribution=false"});
  const std::vector<double> temperature = column(run, "temperature");
  BOOST_TEST(std::is_sorted(temperature.begin() + 4, temperature.begin() + 17));
}

// Stokes flow has the least velocity -0.2078 on the middle line, at y = 0.536.
BOOST_AUTO_TEST_CASE(a_slow_dense_cavity_is_stokes_flow) {
  for (const double knudsen : {1e-4, 5e-6}) {
    const Simulation run =
        solved(shipped("cavity", {"model={collision = 'bgk'}", set("model.knudsen", knudsen),
                                  "velocity.dimensions=2", "space.cells=21", "space.y.cells=21",
                                  "space.stretch=1", "space.top.velocity=[1e-5, 0]"}));
    BOOST_CHECK_CLOSE_FRACTION(std::ranges::min(column(run, "velocity_x")), -0.2078e-5, 0.02);
  }
}

// Its front takes what arrives and sends it back at rest, its side takes the momentum of what
// passes, and nothing reaches its back. At these speeds that is exact to 1e-6.
BOOST_AUTO_TEST_CASE(free_molecules_give_a_square_its_exact_drag) {
  for (const double u : {5.0, 7.0, 20.0}) {
    const std::string stream = fmt::format("{{type = 'inflow', velocity = [{}]}}", u);
    const Simulation run = solved_by_default(
        free_flight + Overrides{"space={domain = [-2, 4], cells = 18, y = {domain = [0, 3], cells "
                                "= 9}, right = 'vacuum', bottom = 'specular'}",
                                "space.left=" + stream, "space.top=" + stream,
                                "solid=[{x = [0, 1], y = [0, 1]}]"});
    BOOST_CHECK_CLOSE_FRACTION(run.boundaries()[4].force_x,
                               u * u + 1 + u * std::sqrt(pi / 2) + u / std::sqrt(2 * pi), 0.01);
  }
}

// By view factors.
BOOST_AUTO_TEST_CASE(a_narrow_beam_hits_a_far_plate) {
  const Simulation run = solved_by_default(
      free_flight + Overrides{"space={domain = [0, 22], cells = 22, y = {domain = [0, 4], cells = "
                              "8}, right = 'vacuum', top = 'vacuum', bottom = 'specular'}",
                              "space.left={type = 'inflow', density = 'y < 1 ? 1 : 0'}",
                              "solid=[{x = [20, 22], y = [0, 1]}]"});
  BOOST_CHECK_CLOSE_FRACTION(run.boundaries()[4].force_x, 0.05666, 0.02);
}

BOOST_AUTO_TEST_CASE(a_slit_admits_its_gas_wherever_it_lies_among_the_cells) {
  for (const auto& [density, width] : {std::pair{"y > 0.35 && y < 0.43 ? 1 : 0", 0.08},
                                       {"exp(-((y - 0.4)/0.04)^2)", 0.04 * std::sqrt(pi)}}) {
    const Simulation run = solved_by_default(
        free_flight +
        Overrides{
            "method.accuracy=0.1",
            "space={cells = 6, y.cells = 6, right = 'vacuum', top = 'vacuum', bottom = 'vacuum'}",
            fmt::format("space.left={{type = 'inflow', density = '{}'}}", density)});
    BOOST_CHECK_CLOSE_FRACTION(run.boundaries()[0].mass_flow, -width / std::sqrt(2 * pi), 0.01);
  }
}

// By view factors, for a slot of ten gaps whose wall cools evenly from one end to the other.
BOOST_AUTO_TEST_CASE(the_ends_of_a_closed_slot_feel_the_forces_of_free_flight) {
  const Simulation run = solved_by_default(
      free_flight + Overrides{"velocity.dimensions=3",
                              "space={domain = [0, 10], cells = 24, bottom = 'specular'}",
                              "space.y={domain = [0, 0.5], cells = 6}",
                              "space.left={type = 'wall', temperature = 3}",
                              "space.right={type = 'wall', temperature = 0.77}",
                              "space.top={type = 'wall', temperature = '3 - 0.223*x'}"});
  BOOST_CHECK_CLOSE_FRACTION(run.boundaries()[0].force_x / run.boundaries()[1].force_x, -1.682,
                             0.005);
}

BOOST_AUTO_TEST_CASE(a_receding_gas_sends_in_its_exact_flux) {
  const Simulation run =
      solved_by_default(free_flight + Overrides{"space.left={type = 'inflow', velocity = [-2]}",
                                                "space.right=vacuum"});
  BOOST_CHECK_CLOSE_FRACTION(run.boundaries()[1].mass_flow, 0.0084907, 0.005);
}

// Each wall emits the flux J that passes the other. Those from the right fall back unless they are
// fast.
BOOST_AUTO_TEST_CASE(free_molecules_carry_heat_against_a_strong_force) {
  constexpr double force = 2;
  const double mass_by_flux = integral(0, 1, [](double x) {
    const auto density = [&](double temperature, double sign) {
      const double fall = force * x / temperature;
      return std::sqrt(pi / (2 * temperature)) * std::exp(fall) * std::erfc(sign * std::sqrt(fall));
    };
    return density(1, 1) + density(1.5, -1);
  });
  const Simulation run =
      solved_by_default(free_flight + heated(1, 1.5) + Overrides{"model.force=[2]"});
  BOOST_CHECK_CLOSE_FRACTION(run.boundaries()[0].energy_flow, 1.5 * 0.5 / mass_by_flux, 0.02);
}

BOOST_AUTO_TEST_CASE(a_hypersonic_flow_past_a_square_converges_and_balances) {
  for (const char* knudsen : {"model.knudsen=1e5", "model.knudsen=0.05"}) {
    const std::string stream = "{type = 'inflow', velocity = [14.14]}";
    const Simulation run = solved(steady_case(
        {"model.collision=bgk", knudsen, "space={domain = [-2, 3], cells = 12, right = 'vacuum'}",
         "space.bottom=specular", "space.y={domain = [0, 3], cells = 6}", "space.left=" + stream,
         "space.top=" + stream, "solid=[{x = [-0.5, 0.5], y = [0, 0.5]}]"}));
    const double drag = run.boundaries()[4].force_x;
    BOOST_CHECK_SMALL(net_loss(run).force_x, 1e-4 * drag);
    // Between Newton's drag coefficient of 1.5 or more, and that of free flight.
    BOOST_TEST(drag / (0.25 * 14.14 * 14.14) > 1.5);
    BOOST_TEST(drag / (0.25 * 14.14 * 14.14) < 2.31);
  }
}

BOOST_AUTO_TEST_CASE(a_dense_gas_that_is_too_steep_for_its_cells_warns) {
  const auto run_of = [](const Overrides& flow) {
    return solved(steady_case(hard_spheres(1e-5) +
                              Overrides{"model.collision=shakhov", "space.cells=20"} + flow));
  };
  const Overrides gravity{"model.force=[-5]"};
  BOOST_TEST(warnings_of(run_of(gravity), "too steeply").size() == 1U);
  BOOST_TEST(warnings_of(run_of(heated(1, 4)), "too steeply").empty());
  const Simulation cured = run_of(gravity + Overrides{"space.cells=80"});
  BOOST_TEST(warnings_of(cured, "too steeply").empty());
  BOOST_CHECK_CLOSE_FRACTION(cured.boundaries()[1].force_x, 5 / std::expm1(5.0), 0.02);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace bifikin::testing
