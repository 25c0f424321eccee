// The laws of walls in both solvers, against exact answers and DSMC.
#include <boost/test/unit_test.hpp>
#include <random>

#include "steady_cases.hpp"

namespace bifikin::testing {
namespace {

using boost::test_tools::tolerance;
using std::numbers::pi;

/// Plates, which a march brings to their steady state too.
Case plates(const std::string& left, const std::string& right, const Overrides& more = {}) {
  return parse_case(R"(model = { knudsen = 0.5, collision = "bgk" }
                       velocity.dimensions = 3
                       method.solver = "steady")",
                    "plates.toml",
                    Overrides{fmt::format("space.left={{type='wall', {}}}", left),
                              fmt::format("space.right={{type='wall', {}}}", right)} +
                        more);
}

Overrides marched(double end) {
  return {"method.solver=transient", "space.cells=6", set("time.end", end), "velocity.points=20",
          "velocity.limit=6"};
}

std::string scattering(double normal, double tangential) {
  return fmt::format("accommodation={{normal={}, tangential={}}}", normal, tangential);
}

const char* const sliding_wall = "temperature=0.8, velocity=[0, 1]";

double temperature_of(const BoundaryFlux& flux) {
  return flux.wall_temperature.value_or(0);
}

Simulation adiabatic_sphere(double speed, double accuracy) {
  return solved(parse_case(
      R"(
      model = { knudsen = 1e7, collision = "bgk" }
      velocity.dimensions = 3
      method.solver = "steady"
      space = { axisymmetric = true, circle = { centre = [0, 0], radius = 2 } }
      boundary.rim.type = "inflow"
      solid = [{ circle = { centre = [0, 0], radius = 1 }, heat_flux = 0 }])",
      "sphere.toml",
      {fmt::format("boundary.rim.velocity=[{}]", speed), set("method.accuracy", accuracy)}));
}

/// The share of a million free molecules that pass a tube of unit radius with Maxwell's wall.
double transmission(double length, double accommodation) {
  constexpr int count = 1'000'000;
  std::mt19937_64 engine(1);
  const auto uniform = [&] { return std::uniform_real_distribution<>()(engine); };
  // By the cosine law: along the normal of a surface, and two directions within it.
  const auto diffuse = [&] {
    const double square = uniform();
    const double angle = 2 * pi * uniform();
    return std::array{std::sqrt(1 - square), std::sqrt(square) * std::cos(angle),
                      std::sqrt(square) * std::sin(angle)};
  };
  int passed = 0;
  for (int n = 0; n < count; ++n) {
    const double y = std::sqrt(uniform());
    const auto [along, outward, around] = diffuse();
    const double across = outward * outward + around * around;
    const double inward = std::sqrt(across - std::pow(y * around, 2));
    double x = along * (inward - y * outward) / across;
    // A mirror keeps the length of a flight along the tube.
    for (double flight = 2 * along * inward / across; x > 0 && x < length; x += flight) {
      if (uniform() < accommodation) {
        const auto [normal, axial, tangential] = diffuse();
        flight = 2 * axial * normal / (normal * normal + tangential * tangential);
      }
    }
    passed += x >= length ? 1 : 0;
  }
  return static_cast<double>(passed) / count;
}

/// Half of the mean energy that free molecules bring to a face, after Schaaf and Chambré.
double recovery_temperature(double speed, double cosine) {
  const double x = speed * cosine / std::sqrt(2);
  const double thermal = 1 / (1 + std::sqrt(pi) * x * std::exp(x * x) * std::erfc(-x));
  return (speed * speed / 2 + 2.5 - thermal / 2) / 2;
}

BOOST_AUTO_TEST_SUITE(walls)

BOOST_AUTO_TEST_CASE(free_molecules_leave_a_cercignani_lampis_wall_with_its_accommodations) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> share(0, 1);
  for (const std::size_t dimensions : {2, 3, 2, 3}) {
    const double normal = share(random);
    const double tangential = share(random);
    const BoundaryFlux found =
        solved(plates("temperature=1",
                      "temperature=2, velocity=[0, 1], " + scattering(normal, tangential),
                      {"model.knudsen=1e7", fmt::format("velocity.dimensions={}", dimensions)}))
            .boundaries()[0];
    // Across the wall they leave with a Maxwellian of T = 1 + α_n.
    const double flux = std::sqrt(2 / pi) / (1 + 1 / std::sqrt(1 + normal));
    const double along = static_cast<double>(dimensions - 1) / 2 * tangential * (2 - tangential);
    BOOST_TEST(found.force_y == flux * tangential, tolerance(1e-3));
    BOOST_TEST(found.energy_flow == flux * (normal + along + tangential * tangential / 2),
               tolerance(1e-3));
    BOOST_TEST(std::abs(found.mass_flow) < 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(a_cercignani_lampis_wall_agrees_with_dsmc) {
  // By SPARTA; see docs/validation.md.
  const BoundaryFlux found =
      solved(plates("temperature=1.2, " + scattering(0.5, 0.7), sliding_wall,
                    {"model.collision=spectral", "model.kernel=hard-sphere"}))
          .boundaries()[1];
  BOOST_TEST(found.force_y == -0.1523, tolerance(0.015));
  BOOST_TEST(found.energy_flow == 0.0613, tolerance(0.015));
}

BOOST_AUTO_TEST_CASE(a_cercignani_lampis_wall_is_diffuse_and_specular_in_its_limits) {
  for (const Overrides& solver : {Overrides{"model.force=[0, 0.2]"}, marched(0.3)}) {
    for (const double share : {0.0, 1.0}) {
      const auto with = [&](const std::string& law) {
        return solved(plates("temperature=1.2, " + law, sliding_wall, solver)).boundaries()[1];
      };
      const BoundaryFlux limit = with(scattering(share, share));
      const BoundaryFlux maxwell = with(fmt::format("accommodation={}", share));
      const double margin = solver.size() == 1 ? 1e-4 : 1e-9;
      BOOST_TEST(limit.force_y == maxwell.force_y, tolerance(margin));
      BOOST_TEST(limit.energy_flow == maxwell.energy_flow, tolerance(margin));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_march_meets_the_steady_solver_at_any_wall_and_along_either_axis) {
  // The second accommodations are too small for the grid to resolve their kernel.
  for (const std::string& law :
       {"temperature=1.2, " + scattering(0.5, 0.7), "temperature=1.2, " + scattering(0.02, 0.01),
        std::string("heat_flux=-0.1, accommodation=0.7")}) {
    const Overrides planar{"velocity.dimensions=2", "velocity.points=32"};
    const auto steady = solved(plates(law, sliding_wall, {planar[0]})).boundaries();
    const auto march = solved(plates(law, sliding_wall, marched(60) + planar)).boundaries();
    BOOST_TEST(march[0].force_y == steady[0].force_y, tolerance(0.015));
    BOOST_TEST(march[0].energy_flow == steady[0].energy_flow, tolerance(0.015));
    BOOST_TEST(temperature_of(march[0]) == temperature_of(steady[0]), tolerance(0.015));

    const Overrides early = marched(0.2) + planar + Overrides{"time.step=0.004"};
    const auto along_x = solved(plates(law, sliding_wall, early)).boundaries();
    const auto along_y =
        solved(
            plates(
                law, sliding_wall,
                early + Overrides{"space.left=periodic", "space.right=periodic", "space.y.cells=6",
                                  fmt::format("space.top={{type='wall', {}}}", law),
                                  "space.bottom={type='wall', temperature=0.8, velocity=[1]}"}))
            .boundaries();
    BOOST_TEST(along_y[3].energy_flow == along_x[0].energy_flow, tolerance(1e-6));
  }
}

BOOST_AUTO_TEST_CASE(an_equilibrium_stays_at_rest_to_round_off) {
  for (const std::string& law : {scattering(0.3, 0.6), std::string("heat_flux=0")}) {
    for (const Overrides& solver :
         {Overrides{}, marched(0.5) + Overrides{"velocity.limit=8.5", "velocity.points=24"}}) {
      const Simulation run = solved(plates(law, "temperature=1", solver));
      for (const char* const name : {"density", "temperature"}) {
        const auto [least, most] = std::ranges::minmax(column(run, name));
        BOOST_TEST(most - least < 1e-12);
      }
      BOOST_TEST(std::abs(run.boundaries()[0].energy_flow) < 1e-12);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_wall_with_a_heat_flux_finds_the_temperature_that_gives_it) {
  // The hottest lies beyond the ordinates that the other wall asks for.
  for (const double temperature : {0.3, 1.5, 12.0}) {
    const std::string moving = "accommodation=0.6, velocity=[0, -0.5], ";
    const SurfaceFlux given =
        solved(plates(moving + set("temperature", temperature), sliding_wall)).surface()[0];
    const Simulation found =
        solved(plates(moving + set("heat_flux", given.heat_flux), sliding_wall));
    BOOST_TEST(temperature_of(found.boundaries()[0]) == temperature, tolerance(5e-3));
    BOOST_TEST(found.surface()[0].heat_flux == given.heat_flux, tolerance(1e-5));
    BOOST_TEST(warnings_of(found, "heat_flux").empty());
  }
}

BOOST_AUTO_TEST_CASE(a_closed_gas_keeps_its_mass_and_gains_the_heat_of_its_walls) {
  Simulation run(plates("heat_flux=-0.1", "heat_flux=0, accommodation=0.5",
                        marched(0.5) + Overrides{"initial=[{velocity = [0.2, 'x']}]"}));
  const Totals before = run.record().totals;
  while (!run.finished()) {
    run.step();
  }
  BOOST_TEST(run.record().totals.mass == before.mass, tolerance(1e-12));
  BOOST_TEST(run.record().totals.energy == before.energy + 0.05, tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(an_adiabatic_sphere_among_free_molecules_has_the_recovery_temperature) {
  const Simulation run = adiabatic_sphere(1.5, 1e-3);
  std::size_t faces = 0;
  for (const SurfaceFlux& face : run.surface()) {
    if (face.flux.wall_temperature) {
      BOOST_TEST(temperature_of(face.flux) == recovery_temperature(1.5, face.normal_x),
                 tolerance(5e-3));
      ++faces;
    }
  }
  BOOST_TEST(faces > 10);
  BOOST_TEST(warnings_of(run, "wall_temperature").empty());
}

BOOST_AUTO_TEST_CASE(the_bar_of_a_mean_temperature_covers_its_error_and_is_a_share_of_the_warming) {
  for (const double speed : {0.5, 2.5}) {
    constexpr int zones = 1000;
    double exact = 0;
    for (int k = 0; k < zones; ++k) {
      exact += recovery_temperature(speed, (2 * k + 1.0) / zones - 1) / zones;
    }
    const Simulation run = adiabatic_sphere(speed, 0.01);
    const double bar = temperature_of(run.error_bars().value_or(ErrorBars{}).boundaries.at(1));
    BOOST_TEST(std::abs(temperature_of(run.boundaries()[1]) - exact) < bar);
    BOOST_TEST(bar < std::min(0.01 * (exact - 1), 0.005 * exact));
  }
}

// Free molecules carry 2Γ ΔT between plates, for their flux Γ = 1/√(2π).
BOOST_AUTO_TEST_CASE(a_weak_heater_has_its_warming_and_not_only_its_temperature) {
  for (const double warming : {0.0, 1e-4}) {
    const Simulation run = solved(plates(set("heat_flux", -2 * warming / std::sqrt(2 * pi)),
                                         "temperature=1", {"model.knudsen=1e7"}));
    const double bar = temperature_of(run.error_bars().value_or(ErrorBars{}).boundaries.at(0));
    BOOST_TEST(std::abs(temperature_of(run.boundaries()[0]) - 1 - warming) < bar);
    BOOST_TEST(bar < 1e-6);
    BOOST_TEST(run.warnings().empty());
  }
}

BOOST_AUTO_TEST_CASE(the_temperature_of_a_wall_in_a_shadow_is_said_to_mean_nothing) {
  const Simulation run = solved(plates(
      "temperature=1", "temperature=1",
      {"model.knudsen=1e7", "method.accuracy=0.3", "boundary.rim={type='inflow', velocity=[5]}",
       "space={axisymmetric=true, cells=8, circle={centre=[0, 0], radius=2}}",
       "solid=[{circle={centre=[0, 0], radius=1}, heat_flux=0}]"}));
  BOOST_TEST(warnings_of(run, "wall_temperature there means nothing").size() == 1);
}

BOOST_AUTO_TEST_CASE(the_bar_of_a_wall_temperature_holds_in_a_moving_frame) {
  const Simulation run =
      solved(plates("heat_flux=0, velocity=[0, 4]", "temperature=1, velocity=[0, 4.04]",
                    {"model.knudsen=1e-4", "method.accuracy=2e-3"}));
  // With the Prandtl number 1, the wall is warmer by u²/2c_p.
  BOOST_TEST(std::abs(temperature_of(run.boundaries()[0]) - 1 - 0.04 * 0.04 / 5) <
             temperature_of(run.error_bars().value_or(ErrorBars{}).boundaries.at(0)));
}

BOOST_AUTO_TEST_CASE(a_heated_strip_has_its_heat_without_a_warning_or_is_said_to_be_missed) {
  const auto heated_within = [](double distance) {
    return solved(plates(
        "temperature=1", "temperature=1",
        {"method.accuracy=0.1",
         fmt::format("space={{y.domain=[0, 1], left='specular', right='specular', top='wall', "
                     "bottom={{type='wall', heat_flux='-0.1 * exp(-((x - 0.438) / {})^2)'}}}}",
                     distance)}));
  };
  const Simulation run = heated_within(0.01);
  BOOST_TEST(run.boundaries()[2].energy_flow == -1e-3 * std::sqrt(pi), tolerance(0.01));
  BOOST_TEST(run.warnings().empty());
  BOOST_TEST(warnings_of(heated_within(1e-8), "the run has missed that").size() == 1);
}

BOOST_AUTO_TEST_CASE(a_heat_flux_that_the_gas_cannot_bring_is_no_silent_matter) {
  const Case steady = plates("heat_flux=0.5", "temperature=1");
  BOOST_CHECK_EXCEPTION(solved(steady), Breakdown, [](const Breakdown& fault) {
    return std::string(fault.what()).starts_with("space.left cannot take up its heat_flux");
  });
  BOOST_CHECK_EXCEPTION(solved(plates("heat_flux=0.01", "temperature=1", {"model.knudsen=1e-3"})),
                        Breakdown, [](const Breakdown& fault) {
                          return std::string(fault.what()).find("heat_flux") != std::string::npos;
                        });
  const Simulation march = solved(plates("heat_flux=2", "temperature=1", marched(0.05)));
  BOOST_TEST(warnings_of(march, "space.left does not have its heat_flux").size() == 1);
}

BOOST_AUTO_TEST_CASE(a_wall_keeps_its_sticking_of_the_free_molecules) {
  const Overrides fed{"space.left=inflow", "model.knudsen=1e7"};
  for (const std::string& law : {std::string("accommodation=0.4"), scattering(0.5, 0.7)}) {
    const std::string pump = "sticking=0.3, temperature=0.8, " + law;
    const double exact = 0.3 / std::sqrt(2 * pi);
    BOOST_TEST(solved(plates("temperature=1", pump, fed)).boundaries()[1].mass_flow == exact,
               tolerance(1e-4));
    BOOST_TEST(
        solved(plates("temperature=1", pump, fed + marched(0.1))).boundaries()[1].mass_flow ==
            exact,
        tolerance(0.02));
  }
}

BOOST_AUTO_TEST_CASE(a_smooth_tube_passes_the_share_that_test_particles_do) {
  constexpr double length = 10;
  for (const double accommodation : {0.1, 0.3}) {
    const Simulation run = solved(plates(
        "temperature=1", "temperature=1",
        {"model.knudsen=1e9",
         fmt::format("space={{axisymmetric=true, domain=[0, {}], y.domain=[0, 1], left='inflow', "
                     "right='vacuum', top={{type='wall', accommodation={}}}}}",
                     length, accommodation)}));
    // The particles give it to 0.1%.
    BOOST_TEST(
        run.conductance().value_or(0) == transmission(length, accommodation) * std::sqrt(pi / 2),
        tolerance(3e-3));
    BOOST_TEST(warnings_of(run, "method.accuracy").empty());
  }
}

BOOST_AUTO_TEST_CASE(a_beam_passes_a_long_tube_that_keeps_the_rest) {
  const Simulation run =
      solved(plates("temperature=1", "temperature=1",
                    {"model.knudsen=1e9", "method.accuracy=0.1",
                     "space={axisymmetric=true, domain=[0, 150], y.domain=[0, 1], left='inflow', "
                     "right='vacuum', top={type='wall', sticking=1}}"}));
  // The view factor between two discs.
  const double sum = 2 + 150.0 * 150;
  const double exact = (sum - std::sqrt(sum * sum - 4)) / 2 * std::sqrt(pi / 2);
  BOOST_TEST(std::abs(run.boundaries()[1].mass_flow - exact) <
             run.error_bars().value_or(ErrorBars{}).boundaries.at(1).mass_flow);
  BOOST_TEST(run.boundaries()[1].mass_flow == exact, tolerance(0.1));
}

BOOST_AUTO_TEST_CASE(a_strip_that_sticks_counts_between_the_middles_of_the_faces) {
  const Simulation run =
      solved(plates("temperature=1", "temperature=1",
                    {"model.knudsen=1e9", "method.accuracy=0.1",
                     "space={y.domain=[0, 1], left='inflow', right='inflow', top='inflow', "
                     "bottom={type='wall', sticking='abs(x - 0.438) < 4e-4'}}"}));
  BOOST_TEST(run.boundaries()[2].mass_flow == 8e-4 / std::sqrt(2 * pi), tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(laws_that_no_wall_can_have_are_refused) {
  const auto faults = std::to_array<std::array<const char*, 3>>(
      {{"accommodation={normal=1.5, tangential=1}", "temperature=1", "accommodation.normal"},
       {"accommodation={normal=1, tangential='x - 1'}", "temperature=1",
        "accommodation.tangential"},
       {"accommodation={normal=1}", "temperature=1", "tangential: is missing"},
       {"accommodation={normal=1, tangental=1}", "temperature=1", "did you mean"},
       {"heat_flux=0, temperature=1", "temperature=1", "only one of them"},
       {"heat_flux=1, accommodation=0", "temperature=1", "must be 0"},
       {"heat_flux=0, sticking=0.1", "temperature=1", "or sticking"},
       {"heat_flux=-1", "heat_flux=0", "nowhere to go"},
       {"heat_flux=0", "accommodation=0", "no end has a temperature"},
       {"sticking=1.1", "temperature=1", "sticking"},
       {"sticking='0.1 + x'", "temperature=1", "none flows in"}});
  for (const auto& [left, right, cause] : faults) {
    std::string message;
    try {
      const Simulation run(plates(left, right));
    } catch (const InputError& fault) {
      message = fault.what();
    }
    BOOST_TEST(message.find(cause) != std::string::npos, left << ": " << message);
  }
}

BOOST_AUTO_TEST_CASE(a_stored_case_keeps_its_walls) {
  const std::string text = to_toml(parse_case(R"(
      time.end = 1
      solid = [{ x = [0, 0.2], y = [0, 0.2], heat_flux = "-y" },
               { x = [0.8, 1], y = [0, 0.2], sticking = "x / 2", accommodation = { normal = "y", tangential = 0.5 } }]
      [space]
      cells = 5
      y.cells = 5
      left = { type = "wall", heat_flux = 0.25, accommodation = 0.5 }
      right = { type = "wall", sticking = 0.1, accommodation = { normal = 0.2, tangential = "y" } })",
                                              "walls.toml"));
  BOOST_TEST(to_toml(parse_case(text, "stored.toml")) == text);
  for (const char* const part :
       {"heat_flux = \"-y\"", "sticking = \"x / 2\"", "{ normal = \"y\", tangential = 0.5 }",
        "heat_flux = 0.25", "sticking = 0.1", "{ normal = 0.2, tangential = \"y\" }"}) {
    BOOST_TEST(text.find(part) != std::string::npos, part);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace bifikin::testing
