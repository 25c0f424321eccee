#include "bifikin/grid/detail/chords.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <random>

namespace bifikin::detail {
namespace {

/// The area of one boundary, times its view factor of another, with or without collisions.
double exchange_area(const Mesh& mesh, const std::array<double, 5>& stopping_by_boundary,
                     std::array<std::size_t, 2> between, double attenuation = 0) {
  const std::vector<Zone> zones = zones_of(mesh, 64);
  std::vector<double> stopping;
  for (const BoundaryFace& end : mesh.ends()) {
    stopping.push_back(stopping_by_boundary.at(end.boundary));
  }
  double area = 0;
  for (const Chord& chord :
       trace_chords(mesh, zones, stopping, std::vector(mesh.cells(), attenuation))) {
    const auto boundary_at = [&](std::size_t foot) {
      return mesh.ends()[zones[chord.feet.at(foot).zone].front()].boundary;
    };
    for (const std::size_t foot : {0, 1}) {
      if (boundary_at(foot) == between[0] && boundary_at(1 - foot) == between[1]) {
        area += chord.width * chord.transmission * std::numbers::pi / Sector::count;
      }
    }
  }
  return area;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(chords)

BOOST_AUTO_TEST_CASE(view_factors_are_those_of_crossed_strings) {
  // A side of three faces has chords from only twelve points, which limits the accuracy.
  std::mt19937 random(17);
  for (int trial = 0; trial < 4; ++trial) {
    const double length = std::uniform_real_distribution(0.3, 8.0)(random);
    const Mesh mesh({0, length, 3 + random() % 60}, {0, 1, 3 + random() % 8}, {}, {false, false});
    BOOST_CHECK_CLOSE_FRACTION(exchange_area(mesh, {1, 1, 1, 1}, {0, 1}),
                               std::hypot(length, 1) - length, 0.01);
    // A mirror doubles both sides.
    BOOST_CHECK_CLOSE_FRACTION(exchange_area(mesh, {1, 1, 0, 1}, {0, 1}),
                               (std::hypot(length, 2) - length) / 2, 0.01);
  }
}

BOOST_AUTO_TEST_CASE(a_solid_hides_what_lies_behind_it) {
  const Mesh mesh({0, 3, 6}, {0, 1, 4}, {{{{1, 2}, {0, 1}}}}, {false, false});
  BOOST_TEST(exchange_area(mesh, {1, 1, 1, 1, 1}, {0, 1}) == 0);
  BOOST_CHECK_CLOSE_FRACTION(exchange_area(mesh, {1, 1, 1, 1, 1}, {0, 4}), std::sqrt(2) - 1, 0.005);
}

BOOST_AUTO_TEST_CASE(endless_plates_exchange_by_their_accommodation_and_the_optical_depth) {
  const Mesh mesh({0, 1, 4}, {0, 10, 8}, {}, {false, true});
  // α/(2 - α), from the sum of the reflections.
  BOOST_CHECK_CLOSE_FRACTION(exchange_area(mesh, {0.5, 0.5}, {0, 1}), 10 * 0.5 / 1.5, 0.01);
  // Bickley's function Ki₂(1) = ∫cos θ exp(-1/cos θ) dθ over a quadrant.
  BOOST_CHECK_CLOSE_FRACTION(exchange_area(mesh, {1, 1}, {0, 1}, 1), 10 * 0.27362, 0.005);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bifikin::detail
