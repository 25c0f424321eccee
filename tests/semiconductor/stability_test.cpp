#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <random>

#include "bifikin/model/detail/semiconductor_model.hpp"
#include "density_checks.hpp"

namespace bifikin::testing {
namespace {

/// f/(e^Φ M) obeys a maximum principle, so in Test I(a) 1/e ≤ ρ ≤ e and f ≥ 0.
void check_bounded(double knudsen, double end) {
  BOOST_TEST_INFO_SCOPE("Knudsen number " << knudsen);
  const Simulation simulation =
      solved(semiconductor_case({set("model.knudsen", knudsen), set("time.end", end)}));
  const auto [lowest, highest] = std::ranges::minmax(densities(simulation));
  BOOST_TEST(lowest > 1 / std::numbers::e);
  BOOST_TEST(highest < std::numbers::e);
  BOOST_TEST(simulation.record().totals.min_f > -1e-6);
}

BOOST_AUTO_TEST_CASE(the_default_step_is_stable_over_long_times) {
  for (const double knudsen : {1.0, 0.3, 0.1}) {
    check_bounded(knudsen, 3);
  }
}

BOOST_AUTO_TEST_CASE(the_default_step_is_stable_in_every_regime) {
  for (const double knudsen : {10.0, 1.0, 0.1, 3e-2, 1e-2, 2.5e-3, 1e-3, 1e-4, 1e-6, 1e-10}) {
    check_bounded(knudsen, 0.1);
  }
}

/// A small random problem whose f is the equilibrium plus a little noise, which holds every wave.
detail::SemiconductorData random_problem(std::mt19937& random, const SpaceGrid& space,
                                         const VelocityGrid& velocity, double field) {
  const auto draw = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  const std::size_t size = velocity.size();
  detail::SemiconductorData data{.knudsen = std::pow(10.0, draw(-5, 1)),
                                 .field = {},
                                 .cross_section = Matrix(size, size),
                                 .inflow = {},
                                 .initial = Matrix(space.cells(), size)};
  const auto v = velocity.axis();
  const double scale = std::pow(10.0, draw(-1, 1));
  const double growth = draw(0, 0.1);
  for (std::size_t k = 0; k < size; ++k) {
    for (std::size_t l = 0; l < size; ++l) {
      data.cross_section(k, l) = scale * (1 + growth * (v[k] * v[k] + v[l] * v[l]));
    }
  }
  for (std::size_t cell = 0; cell < space.cells(); ++cell) {
    data.field.push_back(field * std::sin(2 * std::numbers::pi * space.centres()[cell]));
    for (std::size_t k = 0; k < size; ++k) {
      data.initial(cell, k) = 0.4 * std::exp(-v[k] * v[k] / 2) * (1 + draw(-1e-3, 1e-3));
    }
  }
  return data;
}

/// Whether 1500 steps of this share of the step limit keep f bounded.
bool survives(const SpaceGrid& space, const VelocityGrid& velocity,
              const detail::SemiconductorData& data, double share, Fidelity fidelity) {
  auto model = std::make_unique<detail::SemiconductorModel>(space, velocity, data);
  Case setup = semiconductor_case({});
  setup.space.cells = space.cells();
  setup.velocity.points = velocity.points();
  setup.method.fidelity = fidelity;
  setup.time.step = share * model->step_limit();
  setup.time.end = 1500 * *setup.time.step;
  Simulation simulation(setup, std::move(model));
  try {
    simulation.run();
  } catch (const Breakdown&) {
    return false;
  }
  return simulation.record().totals.min_f > -0.1;
}

BOOST_AUTO_TEST_CASE(the_step_limit_is_safe_on_random_problems) {
  std::mt19937 random(5);
  for (std::size_t trial = 0; trial < 60; ++trial) {
    const SpaceGrid space(0, 1, 12 + random() % 20);
    const VelocityGrid velocity(1, 20 + random() % 10, 6);
    auto data = random_problem(random, space, velocity, static_cast<double>(trial % 4));
    if (trial % 3 == 0) {
      data.inflow = std::array{1.0, 1.2};
    }
    // Scattering that favours or shuns the forward direction.
    const double anisotropy = std::uniform_real_distribution(-1.0, 1.0)(random);
    for (std::size_t k = 0; k < velocity.size(); ++k) {
      for (std::size_t l = 0; l < velocity.size(); ++l) {
        data.cross_section(k, l) *=
            1 + anisotropy * std::tanh(2 * velocity.axis()[k] * velocity.axis()[l]);
      }
    }
    BOOST_TEST_INFO_SCOPE("trial " << trial << ", Knudsen number " << data.knudsen);
    BOOST_TEST(survives(space, velocity, data, 0.99, Fidelity::high));
    BOOST_TEST(survives(space, velocity, data, 0.99, Fidelity::low));
  }
}

BOOST_AUTO_TEST_CASE(the_step_limit_is_sharp_without_a_field) {
  std::mt19937 random(6);
  const SpaceGrid space(0, 1, 16);
  const VelocityGrid velocity(1, 20, 6);
  for (int trial = 0; trial < 20; ++trial) {
    const auto data = random_problem(random, space, velocity, 0);
    BOOST_TEST_INFO("Knudsen number " << data.knudsen);
    BOOST_TEST(!survives(space, velocity, data, 1.05, Fidelity::low));
  }
}

}  // namespace
}  // namespace bifikin::testing
