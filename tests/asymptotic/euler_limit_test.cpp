#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "default_cases.hpp"

namespace bifikin::testing {
namespace {

/// The exact solution of Test II for the Euler equations with γ = 2: a rarefaction, a contact and a
/// shock, between two gases at rest.
class ShockTube {
 public:
  ShockTube() {
    double low = right_pressure;
    double high = left_pressure;
    for (int halving = 0; halving < 60; ++halving) {
      pressure_ = (low + high) / 2;
      (speed_behind_shock() > speed_behind_rarefaction() ? high : low) = pressure_;
    }
  }

  /// The density at (x - 1/2)/t.
  [[nodiscard]] double density(double ray) const {
    const double contact = speed_behind_shock();
    const double shocked =
        right_density * (3 * pressure_ + right_pressure) / (pressure_ + 3 * right_pressure);
    if (ray > contact * shocked / (shocked - right_density)) {
      return right_density;
    }
    if (ray > contact) {
      return shocked;
    }
    // In the fan u - c is the ray and u + 2c is constant; ρ goes as c².
    const double sound =
        std::clamp((2 * left_sound_ - ray) / 3, left_sound_ - contact / 2, left_sound_);
    return left_density * std::pow(sound / left_sound_, 2);
  }

  [[nodiscard]] double contact_speed() const { return speed_behind_shock(); }
  /// That between the contact and the shock.
  [[nodiscard]] double shocked_temperature() const {
    return pressure_ / density(1.001 * contact_speed());
  }

 private:
  static constexpr double left_density = 1;
  static constexpr double left_pressure = 1;
  static constexpr double right_density = 1.0 / 8;
  static constexpr double right_pressure = 1.0 / 32;

  [[nodiscard]] double speed_behind_rarefaction() const {
    return 2 * left_sound_ * (1 - std::pow(pressure_ / left_pressure, 0.25));
  }
  [[nodiscard]] double speed_behind_shock() const {
    return (pressure_ - right_pressure) *
           std::sqrt(2 / (right_density * (3 * pressure_ + right_pressure)));
  }

  double left_sound_ = std::sqrt(2 * left_pressure / left_density);
  double pressure_ = 0;
};

double error_from_euler(Overrides overrides, double cells) {
  overrides.insert(overrides.end(), {"model.knudsen=1e-8", set("space.cells", cells)});
  const ShockTube exact;
  return mean_density_error(solved(shipped("riemann", overrides)),
                            [&](double x) { return exact.density((x - 0.5) / 0.2); });
}

/// How far T rises above its exact value beyond the contact, in the right half of the tube.
double temperature_overshoot(Overrides overrides, double cells) {
  overrides.push_back(set("space.cells", cells));
  const auto temperature = column(solved(shipped("riemann", overrides)), "temperature");
  const auto right_half = std::span(temperature).subspan(temperature.size() / 2);
  return std::ranges::max(right_half) / ShockTube().shocked_temperature() - 1;
}

// A shock and a contact hold the order below 1. The errors are those of a separate implementation.
// `high` runs on the middle of the paper's velocity grid, at a fifth of the cost.
BOOST_AUTO_TEST_CASE(the_gas_converges_to_the_exact_riemann_solution) {
  for (const Overrides& method :
       {Overrides{"method.fidelity=bi"},
        {"method.fidelity=high", "velocity.points=20", "velocity.limit=5"}}) {
    BOOST_TEST_INFO_SCOPE(method.front());
    const double coarse = error_from_euler(method, 50);
    const double medium = error_from_euler(method, 100);
    const double fine = error_from_euler(method, 200);
    BOOST_TEST(coarse == 1.6e-2, boost::test_tools::tolerance(0.1));
    BOOST_TEST(medium == 9.3e-3, boost::test_tools::tolerance(0.1));
    BOOST_TEST(fine == 5.1e-3, boost::test_tools::tolerance(0.1));
    BOOST_TEST(coarse / medium > 1.6);
    BOOST_TEST(medium / fine > 1.6);
  }
}

BOOST_AUTO_TEST_CASE(smooth_beats_minmod_on_the_riemann_problem_and_barely_overshoots) {
  const Overrides smooth{"model.collision=spectral", "method.fidelity=adaptive",
                         "model.knudsen=1e-8"};
  Overrides minmod = smooth;
  minmod.emplace_back("space.reconstruction=minmod");
  for (const double cells : {50, 100}) {
    Overrides keys = smooth;
    keys.push_back(set("space.cells", cells));
    const Simulation run = solved(shipped("riemann", keys));
    // The exact density only falls, and the exact speed is greatest at the contact.
    double lowest = 1;
    double rise = 0;
    for (const double density : column(run, "density")) {
      rise = std::max(rise, density - lowest);
      lowest = std::min(lowest, density);
    }
    const double too_fast =
        std::ranges::max(column(run, "velocity_x")) / ShockTube().contact_speed() - 1;
    const double error_ratio = error_from_euler(smooth, cells) / error_from_euler(minmod, cells);
    BOOST_TEST_MESSAGE(
        fmt::format("{:g} cells: rise {:.4f}, speed {:.4f}, error over minmod's {:.2f}", cells,
                    rise, too_fast, error_ratio));
    const double too_hot = temperature_overshoot(smooth, cells);
    const double too_hot_by_minmod = temperature_overshoot(minmod, cells);
    BOOST_TEST_MESSAGE(
        fmt::format("  temperature {:.4f}, and {:.4f} with minmod", too_hot, too_hot_by_minmod));
    BOOST_TEST(too_hot < too_hot_by_minmod);
    BOOST_TEST(rise < 0.01 * (1 - 0.125));
    BOOST_TEST(lowest > 0.99 * 0.125);
    BOOST_TEST(too_fast < 0.01);
    BOOST_TEST(error_ratio < 0.6);
  }
}

BOOST_AUTO_TEST_CASE(bi_keeps_the_schemes_with_which_it_is_stable) {
  for (const Overrides& order : {Overrides{}, {"time.order=2"}}) {
    Overrides keys{"model.collision=spectral", "model.knudsen=1e-8"};
    keys.insert(keys.end(), order.begin(), order.end());
    const Simulation bi = solved(shipped("riemann", keys));
    BOOST_TEST(distance(bi, solved(with_method(bi.setup(), Fidelity::high))) < 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(data_far_from_equilibrium_reaches_the_fluid_limit_in_one_step) {
  Simulation run(shipped("two_maxwellians", {"model.collision=spectral", "model.knudsen=1e-8",
                                             "method.fidelity=high", "velocity.limit=9"}));
  BOOST_TEST(run.record().totals.nonequilibrium > 0.1);
  for (int step = 0; step < 10; ++step) {
    BOOST_TEST(run.step().totals.nonequilibrium < 1e-4);
  }
}

}  // namespace
}  // namespace bifikin::testing
