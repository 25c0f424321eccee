#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "default_cases.hpp"
#include "methods/random_problems.hpp"

namespace bifikin::testing {
namespace {

/// The relative ℓ¹ distance in viscous stress and heat flux together. Fluxes that have died away
/// count as a thousandth of the pressure.
double flux_difference(const Simulation& run, const Simulation& reference) {
  const auto fluxes_of = [](const Simulation& solution) {
    std::vector<double> fluxes = column(solution, "stress_xx");
    const auto density = column(solution, "density");
    const auto temperature = column(solution, "temperature");
    for (std::size_t i = 0; i < density.size(); ++i) {
      fluxes[i] -= density[i] * temperature[i];
    }
    for (const char* name : {"stress_xy", "heat_flux_x"}) {
      std::ranges::copy(column(solution, name), std::back_inserter(fluxes));
    }
    return fluxes;
  };
  const auto found = fluxes_of(run);
  const auto expected = fluxes_of(reference);
  double difference = 0;
  double size = 0;
  for (std::size_t k = 0; k < found.size(); ++k) {
    difference += std::abs(found[k] - expected[k]);
    size += std::abs(expected[k]);
  }
  return difference / std::max(size, 1e-3 * static_cast<double>(found.size()));
}

Case::VelocityKeys chosen_for(const Overrides& keys) {
  return Simulation(default_case(keys)).setup().velocity;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(grid_choice)

BOOST_AUTO_TEST_CASE(random_flows_get_their_fluxes_from_a_chosen_grid) {
  std::vector<double> differences;
  for (std::uint64_t seed = 700; seed < 730; ++seed) {
    Case setup = with_method(random_problem(seed), Fidelity::high);
    if (setup.velocity.dimensions == 3) {
      continue;
    }
    setup.model.collision = seed % 2 == 0 ? Collision::spectral : Collision::bgk;
    setup.space.cells = std::min<std::size_t>(setup.space.cells, 16);
    setup.time.end = std::min(setup.time.end, 0.2);
    setup.time.order = 0;
    setup.space.reconstruction.reset();
    setup.velocity = {};
    const Case::VelocityKeys chosen = Simulation(setup).setup().velocity;
    Case finer = setup;
    finer.velocity = {2, 2 * chosen.points, 1.2 * chosen.limit};
    setup.time.step = finer.time.step = Simulation(finer).setup().time.step;
    const Simulation run = solved(setup);
    differences.push_back(flux_difference(run, solved(finer)));
    BOOST_TEST_MESSAGE(fmt::format("seed {}: {} points, limit {:g}: {:.4f}", seed, chosen.points,
                                   chosen.limit, differences.back()));
    BOOST_TEST(warnings_of(run, "velocity.").empty(), "seed " << seed);
  }
  std::ranges::sort(differences);
  BOOST_TEST_MESSAGE(fmt::format("{} flows: {:.4f} in the median, and {:.4f} at most",
                                 differences.size(), differences[differences.size() / 2],
                                 differences.back()));
  BOOST_TEST(differences[differences.size() * 9 / 10] < 0.01);
  BOOST_TEST(differences.back() < 0.02);
}

BOOST_AUTO_TEST_CASE(shocks_expansions_and_friction_are_foreseen) {
  const std::vector<Overrides> flows{
      {"initial.0.velocity=['x < 0.5 ? 3 : -3']"},
      {"initial.0.density=x < 0.5", "space.left=outflow", "space.right=outflow",
       "model.collision=bgk"},
      {"initial.0.velocity=['x < 0.5 ? -1.5 : 1.5']", "space.left=outflow", "space.right=outflow"},
      {"initial.0.velocity=[2.5]", "space.left=inflow", "space.left.velocity=[2.5]",
       "space.right=wall"},
      {"initial.0.velocity=[0, '4*sin(2*pi*x)']", "model.knudsen=0.05", "time.end=1"},
      {"initial.0.density=x < 0.3", "space.left=specular", "space.right=specular", "time.end=0.3",
       "model.collision=bgk"}};
  for (const Overrides& flow : flows) {
    const Simulation run = solved(default_case({"model.knudsen=1e-3"}, flow));
    BOOST_TEST(warnings_of(run, "velocity.").empty(), flow[0]);
  }
}

BOOST_AUTO_TEST_CASE(a_shock_into_a_thin_fluid_is_foreseen_and_watched) {
  const Overrides tube{"model.collision=bgk",
                       "model.knudsen=1e-9",
                       "space.cells=40",
                       "space.left=outflow",
                       "space.right=outflow",
                       "method.fidelity=low",
                       "initial.0.density=x < 0.3 ? 1 : 1e-5"};
  BOOST_TEST(chosen_for(tube).limit > 12);
  const auto warnings =
      solved(default_case(tube, {"velocity.points=74", "velocity.limit=7.4"})).warnings();
  BOOST_REQUIRE(warnings.size() == 1U);
  BOOST_TEST(warnings[0].starts_with("velocity.limit is too small"));
}

BOOST_AUTO_TEST_CASE(fast_beams_are_not_overlooked) {
  for (const int speed : {14, 20, 50}) {
    const auto term = fmt::format("exp(-(vx^2 + vy^2)/2) + exp(-((vx - {})^2 + vy^2)/2)", speed);
    BOOST_TEST(chosen_for({"space.cells=1", "initial=[{f = '" + term + "'}]"}).limit > speed + 4);
  }
  BOOST_TEST(chosen_for({"initial=[{density = 1}, {density = 5e-4, velocity = [10]}]"}).limit > 14);
}

BOOST_AUTO_TEST_CASE(the_choice_follows_the_units_of_the_gas) {
  for (const std::string term : {"temperature={0}", "f=exp(-(vx^2 + vy^2)/(2*{0}))/{0}"}) {
    const auto at = [&](double temperature) {
      return chosen_for(
          {"initial=[{}]", "initial.0." + fmt::format(fmt::runtime(term), temperature)});
    };
    for (const double temperature : {1e-4, 1e6}) {
      BOOST_TEST(at(temperature).points <= 20U);
      BOOST_CHECK_CLOSE_FRACTION(at(temperature).limit, 7 * std::sqrt(temperature), 0.1);
    }
  }
}

BOOST_AUTO_TEST_CASE(narrow_beams_in_a_formula_are_resolved) {
  const auto grid = chosen_for({"initial=[{f = 'exp(-5*((abs(vx) - 2)^2 + vy^2))'}]"});
  BOOST_TEST(2 * grid.limit / static_cast<double>(grid.points) < 1.1 * std::sqrt(0.1));
}

BOOST_AUTO_TEST_CASE(gas_that_the_probes_miss_needs_a_grid_but_then_runs) {
  const Overrides sliver{"space.cells=100",
                         "initial=[{f = '(abs(x - 0.525) < 0.004) * exp(-(vx^2 + vy^2)/2)'}]"};
  BOOST_CHECK_THROW(chosen_for(sliver), InputError);
  const Simulation run = solved(default_case(sliver, {"velocity.points=16", "velocity.limit=7"}));
  BOOST_CHECK_CLOSE_FRACTION(run.record().totals.mass, 0.02 * std::numbers::pi, 1e-6);
}

BOOST_AUTO_TEST_CASE(a_key_that_is_given_is_kept) {
  BOOST_TEST(chosen_for({"velocity.points=25"}).points == 25U);
  BOOST_TEST(chosen_for({"velocity.points=25"}).limit == chosen_for({}).limit);
  BOOST_TEST(chosen_for({"velocity.limit=14"}).limit == 14);
  BOOST_TEST(chosen_for({"velocity.limit=14"}).points == 2 * chosen_for({}).points);
  BOOST_TEST(chosen_for({"velocity.points=25", "velocity.points=auto"}).points % 2 == 0U);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bifikin::testing
