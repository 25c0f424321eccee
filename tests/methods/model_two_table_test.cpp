#include <algorithm>
#include <array>
#include <boost/test/unit_test.hpp>

#include "shipped_cases.hpp"

using namespace bifikin;
using namespace bifikin::testing;

namespace {

/// From a separate NumPy implementation: ρ, u and T of `high` in cell 30, the distances of `low`
/// and `bi` from it, and the most points that `bi` selects.
struct Row {
  const char* name;
  double knudsen;
  std::array<double, 3> state;
  double low;
  double bi;
  double points;
};

constexpr std::array<Row, 12> table{{
    {"two_maxwellians", 1, {0.59163392, 0.15244689, 1.19388523}, 1.7e-2, 1.0e-3, 50},
    {"two_maxwellians", 1e-2, {0.59426982, 0.01078110, 1.16716492}, 4.6e-2, 1.1e-2, 50},
    {"two_maxwellians", 1e-4, {0.66564302, -0.10598664, 1.18818711}, 2.4e-3, 1.5e-3, 32},
    {"two_maxwellians", 1e-8, {0.66568891, -0.10589057, 1.18826907}, 2.1e-3, 2.3e-4, 18},
    {"riemann", 1, {0.40127069, 0.82470983, 0.68104078}, 6.9e-3, 5.4e-4, 32},
    {"riemann", 1e-2, {0.40738876, 0.89612936, 0.59280765}, 4.6e-2, 2.7e-2, 46},
    {"riemann", 1e-4, {0.44360942, 0.90175119, 0.48811354}, 8.8e-4, 5.7e-4, 25},
    {"riemann", 1e-8, {0.44375514, 0.90165540, 0.48799817}, 1.1e-7, 1.6e-4, 20},
    {"blast_wave", 1, {1.39773918, 0.53538551, 0.92503822}, 3.9e-2, 1.3e-3, 88},
    {"blast_wave", 1e-2, {1.52291758, 0.76952832, 1.08155558}, 1.5e-1, 2.8e-2, 100},
    {"blast_wave", 1e-4, {1.60905396, 0.95326249, 1.20029737}, 1.9e-3, 3.8e-4, 45},
    {"blast_wave", 1e-8, {1.60983313, 0.95367838, 1.20026652}, 2.2e-7, 1.8e-4, 35},
}};

void check_row(const Row& row) {
  const Case setup = with_knudsen(shipped(row.name), row.knudsen);
  const Simulation high = solved(with_method(setup, Fidelity::high));
  const Matrix profile = high.profile().values;
  const double gap =
      std::max({std::abs(profile(30, 1) - row.state[0]), std::abs(profile(30, 2) - row.state[1]),
                std::abs(profile(30, 4) - row.state[2])});
  BOOST_TEST(gap < 1e-7);
  BOOST_CHECK_CLOSE_FRACTION(distance(solved(with_method(setup, Fidelity::low)), high), row.low,
                             0.05);

  // Round-off decides near-ties between pivots, so `bi` has wider margins.
  Simulation bi(with_method(setup, Fidelity::bi));
  std::size_t points = 0;
  while (!bi.finished()) {
    points = std::max(points, bi.step().points);
  }
  const double error = distance(bi, high);
  BOOST_TEST(error < 3 * row.bi);
  BOOST_TEST(error > row.bi / 3);
  BOOST_TEST(std::abs(static_cast<double>(points) - row.points) <= 3);
  BOOST_TEST_MESSAGE(fmt::format("{} {:g}: high {:.1e}, bi {:.1e} ({:.1e}), {} points ({})",
                                 row.name, row.knudsen, gap, error, row.bi, points, row.points));

  if (row.knudsen == 1e-8 && high.space().cells() == 50) {
    Case fine = with_method(setup, Fidelity::bi);
    fine.method.threshold = 1e-24;
    BOOST_TEST(distance(solved(fine), high) < 1e-7);
  }
}

}  // namespace

BOOST_AUTO_TEST_CASE(the_paper_tests_match_an_independent_implementation) {
  for (const Row& row : table) {
    BOOST_TEST_CONTEXT(row.name << " at knudsen " << row.knudsen) {
      check_row(row);
    }
  }
}
