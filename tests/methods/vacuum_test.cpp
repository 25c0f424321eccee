#include <boost/test/unit_test.hpp>
#include <cmath>
#include <memory>

#include "bifikin/collision/detail/bgk_operator.hpp"
#include "default_cases.hpp"

namespace bifikin::testing {
namespace {

/// A gas that fills part of a closed box.
Case expansion(const std::string& thin, const Overrides& more) {
  return default_case({"space.left=specular", "space.right=wall", "space.cells=24", "time.end=0.08",
                       "initial.0.density=x < 0.3 ? 1 : " + thin},
                      more);
}

/// BGK, for an author who has never thought of an empty cell.
class NeedsGas final : public CollisionOperator {
 public:
  explicit NeedsGas(const VelocityGrid& grid) : bgk_(grid) {}

  void evaluate_cells(const Matrix& f, Indices cells, Matrix& q) override {
    BOOST_REQUIRE(q.rows() == cells.size());
    for (const std::size_t cell : cells) {
      BOOST_REQUIRE(std::ranges::max(f.row(cell)) > 0);
    }
    bgk_.evaluate_cells(f, cells, q);
  }
  [[nodiscard]] double penalty_rate(const GasState& gas) const override {
    BOOST_REQUIRE(gas.temperature > 0);
    return 2 * gas.density;
  }

 private:
  detail::BgkOperator bgk_;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(vacuum)

BOOST_AUTO_TEST_CASE(every_operator_expands_into_it_and_conserves) {
  const std::vector<Overrides> gases{
      {"model.collision=spectral", "velocity.points=32", "velocity.limit=7"},
      {"model.collision=spectral", "velocity.points=32", "velocity.limit=7", "time.order=1"},
      {"model.collision=bgk"},
      {"model.collision=dvm", "velocity.points=16", "velocity.limit=6"},
      {"model.kernel=hard-sphere", "velocity.dimensions=3", "velocity.points=16",
       "velocity.limit=7", "model.directions=16"}};
  for (const Overrides& gas : gases) {
    for (const char* thin : {"1e-12", "0"}) {
      for (const double knudsen : {1.0, 1e-2, 1e-8}) {
        for (const Fidelity method : {Fidelity::high, Fidelity::adaptive}) {
          Simulation run(with_method(with_knudsen(expansion(thin, gas), knudsen), method));
          BOOST_TEST_INFO_SCOPE(to_toml(run.setup()));
          const Totals start = run.record().totals;
          // Far cells are still all but empty, so no negative value may be left.
          for (int step = 0; step < 2; ++step) {
            BOOST_TEST(run.step().totals.min_f > -1e-13);
          }
          run.run();
          BOOST_CHECK_CLOSE_FRACTION(run.record().totals.mass, start.mass, 1e-12);
          BOOST_TEST(std::ranges::min(column(run, "density")) >= 0);
          BOOST_TEST(column(run, "density")[9] > 1e-2);
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(removing_negative_values_keeps_the_energy) {
  Simulation run(expansion("0", {"space.right=specular", "model.knudsen=1e-2"}));
  const double energy = run.record().totals.energy;
  run.run();
  BOOST_CHECK_CLOSE_FRACTION(run.record().totals.energy, energy, 1e-12);
}

BOOST_AUTO_TEST_CASE(a_thin_gas_expands_as_in_free_flight) {
  // ρ = erfc(x/(t√2))/2, both from a slab of gas and from an end that emits into empty cells.
  for (const bool slab : {true, false}) {
    const Simulation run = solved(default_case(
        {"model.knudsen=1e6", "space.cells=60", "time.end=0.05", "space.left=inflow",
         "space.right=outflow", slab ? "space.domain=[-0.5, 0.5]" : "space.domain=[0, 0.5]",
         "initial.0.density=x < 0"}));
    const auto exact = [](double x) { return std::erfc(x / (0.05 * std::sqrt(2.0))) / 2; };
    BOOST_TEST(mean_density_error(run, exact) < 3e-3);
    BOOST_TEST(run.warnings().empty());
  }
}

BOOST_AUTO_TEST_CASE(a_dense_gas_expands_in_the_fan_of_the_euler_equations) {
  // With γ = 2 the speed of sound is (2c₀ - x/t)/3, and ρ goes as its square.
  const Simulation run = solved(default_case(
      {"model.knudsen=1e-6", "space.cells=100", "space.domain=[-0.3, 0.7]", "time.end=0.15",
       "space.left=outflow", "space.right=outflow", "initial.0.density=x < 0"}));
  const auto exact = [](double x) {
    return std::pow(std::clamp((2 - x / (0.15 * std::sqrt(2.0))) / 3, 0.0, 1.0), 2);
  };
  BOOST_TEST(mean_density_error(run, exact) < 4e-3);
  BOOST_TEST(run.warnings().empty());
}

BOOST_AUTO_TEST_CASE(adaptive_follows_high_in_the_thin_cells_too) {
  const Case setup = default_case({"model.knudsen=1e-2", "space.cells=50", "space.left=outflow",
                                   "space.right=outflow", "velocity.points=64", "velocity.limit=8",
                                   "initial.0.density=x < 0.5 ? 1 : 1e-8"});
  const Simulation adaptive = solved(setup);
  const Simulation high = solved(with_method(setup, Fidelity::high));
  BOOST_TEST(distance(adaptive, high) < 1e-3);
  BOOST_TEST(adaptive.warnings().empty());
  BOOST_CHECK_SMALL(column(high, "density")[44], 2e-4);
  BOOST_CHECK_CLOSE_FRACTION(column(adaptive, "density")[44], column(high, "density")[44], 0.03);
}

BOOST_AUTO_TEST_CASE(an_operator_is_not_asked_about_empty_cells) {
  for (const Fidelity method : {Fidelity::high, Fidelity::adaptive}) {
    const Case setup = with_method(
        expansion("0", {"velocity.points=16", "velocity.limit=6", "model.collision=bgk"}), method);
    Simulation own(setup, std::make_unique<NeedsGas>(VelocityGrid(2, 16, 6)));
    BOOST_TEST(column(own, "temperature").back() == 0);
    own.run();
    BOOST_TEST(distance(own, solved(setup)) < 1e-3);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bifikin::testing
