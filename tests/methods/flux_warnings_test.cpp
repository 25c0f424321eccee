// A march whose fluxes cannot be trusted must say so, and its advice must give the right ones.
#include <cmath>
#include <numbers>

#include "methods/cured.hpp"
#include "steady_cases.hpp"

namespace bifikin::testing {
namespace {

using std::numbers::pi;

const Overrides bgk{"model.collision=bgk", "method.fidelity=low"};
const Overrides free_flight = bgk + Overrides{"model.knudsen=1e6"};

bool says(const Simulation& run, const std::string& words) {
  return !warnings_of(run, words).empty();
}

/// The upper half of a slit of width 2 in the left side, with a vacuum all around.
Overrides slit(double distance, double height) {
  return free_flight + Overrides{fmt::format("space.domain=[0, {}]", distance),
                                 fmt::format("space.y.domain=[0, {}]", height),
                                 "space.left={type = 'inflow', density = 'y < 1 ? 1 : 0'}",
                                 "space.right=vacuum",
                                 "space.top=vacuum",
                                 "space.bottom=specular",
                                 "initial.0.density=0"};
}

/// The upper half of a closed slot, ten gaps long, whose walls cool from T = 1 to this.
Overrides closed_slot(double coldest) {
  return bgk + Overrides{"space.domain=[0, 10]",
                         "space.y={domain = [0, 0.5], cells = 4}",
                         "space.left=wall",
                         fmt::format("space.right={{type = 'wall', temperature = {}}}", coldest),
                         "space.bottom=specular",
                         fmt::format("space.top={{type = 'wall', temperature = '1 - {}*x'}}",
                                     (1 - coldest) / 10),
                         "velocity={points = 32, limit = 5.5}",
                         "time.end=1000"};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(flux_warnings)

BOOST_AUTO_TEST_CASE(heat_that_the_scheme_conducts) {
  // BGK in 2V conducts by 2εT, so T² is linear and the flux is ε (T₂² - T₁²).
  const Simulation run =
      cured(bgk + heated(1, 3) +
                Overrides{"model.knudsen=4e-4", "space.cells=6", "space.left.type=wall",
                          "space.right.type=wall", "time.end=4",
                          "initial=[{pressure = 1, temperature = 'sqrt(1 + 8*x)'}]"},
            "heat flux at \"left\"");
  BOOST_CHECK_CLOSE_FRACTION(run.boundaries()[0].energy_flow, 8 * 4e-4, 0.02);
  BOOST_CHECK_CLOSE_FRACTION(run.boundaries()[1].energy_flow, -8 * 4e-4, 0.02);
}

BOOST_AUTO_TEST_CASE(a_boundary_layer_that_is_thinner_than_a_cell) {
  // Rayleigh's problem: a wall that starts at the speed u feels the shear u √(μρ/πt).
  const Overrides rayleigh = bgk + Overrides{"model.knudsen=1e-3", "time.end=1"};
  const double shear = -0.1 * std::sqrt(1e-3 / pi);
  const Simulation along_x =
      cured(rayleigh + Overrides{"space={domain = [0, 0.25], cells = 4, right = 'specular'}",
                                 "space.left={type = 'wall', velocity = [0, 0.1]}"},
            "shear at \"left\"");
  BOOST_CHECK_CLOSE_FRACTION(along_x.boundaries()[0].force_y, shear, 0.03);
  const Simulation along_y = cured(
      rayleigh + Overrides{"space.cells=1", "space.y={domain = [0, 0.25], cells = 4}",
                           "space.bottom=specular", "space.top={type = 'wall', velocity = [0.1]}"},
      "shear at \"top\"");
  BOOST_CHECK_CLOSE_FRACTION(along_y.boundaries()[3].force_x, shear, 0.03);
}

BOOST_AUTO_TEST_CASE(no_width_of_the_cells_hides_an_error_in_a_boundary_layer) {
  for (const double paths : {15.0, 60.0}) {
    for (const double diffusion_lengths : {3.0, 1.7, 1.2, 0.8, 0.55, 0.4, 0.3}) {
      const double time = 1e-3 * std::pow(paths / diffusion_lengths, 2);
      const Simulation run = solved(default_case(
          bgk, {"model.knudsen=1e-3", fmt::format("space.domain=[0, {}]", 16e-3 * paths),
                "space.cells=16", "space.left={type = 'wall', velocity = [0, 0.01]}",
                "space.right=specular", set("time.end", time)}));
      // Slip lowers the shear by the factor 1 - ε/t.
      const double shear = -0.01 * std::sqrt(1e-3 / (pi * time)) * (1 - 1e-3 / time);
      const double error = std::abs(run.boundaries()[0].force_y / shear - 1);
      BOOST_TEST_INFO_SCOPE(paths << " paths, " << diffusion_lengths << " lengths: " << error);
      BOOST_TEST((says(run, "shear at \"left\"") ? error > 0.01 : error < 0.03));
    }
  }
}

BOOST_AUTO_TEST_CASE(an_inflow_and_a_weak_shear_beside_a_strong_heat_flux_are_checked_too) {
  const Overrides dense = bgk + Overrides{"model.knudsen=1e-4", "time.end=1", "space.right=wall"};
  BOOST_TEST(
      says(solved(default_case(dense, {"space.left={type = 'inflow', velocity = [0, 0.01]}"})),
           "shear at \"left\""));
  BOOST_TEST(says(solved(default_case(
                      dense, {"space.left={type = 'wall', temperature = 1.2, velocity = [0, 1e-5]}",
                              "initial=[{pressure = 1, temperature = 'sqrt(1.44 - 0.44*x)'}]"})),
                  "shear at \"left\""));
}

BOOST_AUTO_TEST_CASE(walls_that_feel_nothing_are_no_cause) {
  const Overrides box = bgk + Overrides{"model.knudsen=1e-5", "space.left=wall", "space.right=wall",
                                        "space.cells=40", "time.end=0.05"};
  BOOST_TEST(solved(default_case(box)).warnings().empty());
  BOOST_TEST(solved(default_case(box, {"initial.0.density=x < 0.5 ? 1 : 0.5"})).warnings().empty());
  const Overrides atmosphere{"model.knudsen=0.01", "model.force=[-1]", "space.cells=30",
                             "initial.0.density=exp(-x)", "time.end=5"};
  BOOST_TEST(solved(default_case(box, atmosphere)).warnings().empty());
}

BOOST_AUTO_TEST_CASE(a_beam_between_the_directions_of_the_grid) {
  const Simulation run =
      cured(slit(6, 1) + Overrides{"space.cells=3", "space.y.cells=3", "time.end=20",
                                   "velocity={points = 32, limit = 5.5}"},
            "too small for this geometry");
  // Hottel's crossed strings give the share that reaches the far side.
  BOOST_CHECK_CLOSE_FRACTION(run.boundaries()[1].mass_flow,
                             (std::hypot(6, 2) - 6) / 2 / std::sqrt(2 * pi), 0.03);
}

BOOST_AUTO_TEST_CASE(a_far_plate_in_a_beam_is_warned_of_at_the_start) {
  const Simulation run(default_case(
      slit(22, 4),
      {"space.cells=22", "space.y.cells=8", "solid=[{x = [20, 22], y = [0, 1]}]", "time.end=100"}));
  BOOST_TEST(says(run, "pressure at \"solid-1\""));
  BOOST_TEST(says(run, "set velocity.points"));
}

BOOST_AUTO_TEST_CASE(a_closed_slot_needs_directions_only_if_free_molecules_flow_along_it) {
  const auto warns = [](double coldest, double knudsen) {
    return says(Simulation(default_case(closed_slot(coldest), {set("model.knudsen", knudsen)})),
                "geometry");
  };
  BOOST_TEST(warns(0.26, 1e6));
  BOOST_TEST(warns(0.999, 1e6));
  BOOST_TEST(!warns(1, 1e6));
  BOOST_TEST(!warns(0.26, 0.1));
}

BOOST_AUTO_TEST_CASE(an_inflow_whose_gas_moves_away) {
  const auto drift = [](double u) {
    return Overrides{fmt::format("space.left={{type = 'inflow', velocity = [{}]}}", u),
                     "space.right=vacuum", "space.cells=3", "time.end=1e-3"};
  };
  // ∫v M dv over v > 0, from tables of the normal distribution. Nothing is there to leave.
  for (const auto& [u, exact] : {std::pair{-2.0, 0.0084907}, {-3.0, 0.00038215}}) {
    for (const char* knudsen : {"model.knudsen=1e6", "model.knudsen=1"}) {
      const Overrides keys = bgk + drift(u) + Overrides{knudsen, "initial.0.density=1e-12"};
      const Simulation chosen = solved(default_case(keys));
      BOOST_TEST(chosen.warnings().empty());
      BOOST_CHECK_CLOSE_FRACTION(chosen.boundaries()[0].mass_flow, -exact, 0.01);
      const Simulation advised =
          cured(keys + Overrides{"velocity={points = 40, limit = 8}"}, "moves away");
      BOOST_CHECK_CLOSE_FRACTION(advised.boundaries()[0].mass_flow, -exact, 0.02);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_slit_whose_edge_is_within_a_cell) {
  const Overrides keys = slit(3, 3) + Overrides{"space.top=specular", "space.cells=3",
                                                "space.y.cells=4", "time.end=1e-3"};
  BOOST_CHECK_CLOSE_FRACTION(cured(keys, "admits 0.75 times").boundaries()[0].mass_flow,
                             -1 / std::sqrt(2 * pi), 0.01);
}

BOOST_AUTO_TEST_CASE(a_pulse_that_is_shorter_than_a_step) {
  const Simulation run = cured(
      free_flight + Overrides{"space.left={type = 'inflow', density = 'exp(-((t - 0.04)/1e-3)^2)'}",
                              "space.right=vacuum", "initial.0.density=0", "space.cells=10"},
      "within a step");
  BOOST_CHECK_CLOSE_FRACTION(run.record().totals.mass, 1e-3 / std::sqrt(2), 0.01);
}

BOOST_AUTO_TEST_CASE(an_inflow_may_open_later) {
  const Simulation run = solved(
      default_case(free_flight, {"space.left={type = 'inflow', density = 't < 0.05 ? 0 : 1'}",
                                 "time.step=1e-3", "space.right=vacuum", "initial.0.density=0"}));
  BOOST_CHECK_CLOSE_FRACTION(run.record().totals.mass, 0.05 / std::sqrt(2 * pi), 0.03);
  BOOST_CHECK_THROW(
      default_case({"space.left={type = 'inflow', density = -1}", "space.right=wall"}), InputError);
}

BOOST_AUTO_TEST_CASE(a_pressure_end_in_a_thin_gas_names_the_reservoir) {
  const auto names_it = [](double knudsen) {
    return says(Simulation(default_case(bgk, {"space.left={type = 'pressure', pressure = 2}",
                                              "space.right=wall", set("model.knudsen", knudsen)})),
                "type = \"inflow\"");
  };
  BOOST_TEST(names_it(1));
  BOOST_TEST(!names_it(1e-2));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bifikin::testing
