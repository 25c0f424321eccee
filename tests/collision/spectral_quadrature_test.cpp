#include "bifikin/collision/detail/spectral_quadrature.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "bifikin/support/errors.hpp"
#include "collision/plain_carleman.hpp"

namespace bifikin::detail {
namespace {

/// The integral of the monomial with these powers over the half circle or half sphere.
double exact_integral(std::size_t dimensions, const std::array<int, 3>& powers) {
  double product = 1;
  double sum = 0;
  for (std::size_t axis = 0; axis < dimensions; ++axis) {
    const double half = (powers[axis] + 1) / 2.0;
    product *= powers[axis] % 2 == 0 ? std::tgamma(half) : 0;
    sum += half;
  }
  return product / std::tgamma(sum);
}

void check_degree(std::size_t dimensions, std::size_t count, int degree) {
  const auto directions = testing::all_directions(dimensions, count);
  BOOST_TEST(directions.size() == count);
  for (int z = 0; z <= (dimensions == 3 ? degree : 0); ++z) {
    for (int y = 0; y + z <= degree; ++y) {
      const int x = degree - y - z;
      double sum = 0;
      for (const auto& [e, weight] : directions) {
        sum += weight * std::pow(e[0], x) * std::pow(e[1], y) * std::pow(e[2], z);
      }
      BOOST_TEST(std::abs(sum - exact_integral(dimensions, {x, y, z})) < 1e-14);
    }
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(spectral_quadrature)

BOOST_AUTO_TEST_CASE(gauss_rules_integrate_polynomials) {
  for (const double power : {-0.5, 0.0, 0.38, 1.0}) {
    for (int degree = 0; degree < 10; ++degree) {
      double sum = 0;
      for (const auto& [t, weight] : gauss_rule(5, power)) {
        sum += weight * std::pow(t, degree);
      }
      BOOST_TEST(std::abs(sum - 1 / (degree + power + 1)) < 1e-14);
    }
  }
}

// Odd degrees vanish between e and -e, and lower even ones follow from |e| = 1.
BOOST_AUTO_TEST_CASE(rules_have_their_stated_degree) {
  for (int m = 2; m <= 4; ++m) {
    const auto size = static_cast<std::size_t>(m);
    check_degree(2, 4 * size, 8 * m - 2);
    check_degree(3, 4 * size * size, 4 * m - 2);
  }
}

BOOST_AUTO_TEST_CASE(counts_round_up_to_a_rule) {
  BOOST_TEST(direction_count(2, 1) == 8U);
  BOOST_TEST(direction_count(2, 13) == 16U);
  BOOST_TEST(direction_count(3, 16) == 16U);
  BOOST_TEST(direction_count(3, 20) == 36U);
  BOOST_TEST(direction_count(3, max_directions) == max_directions);
  BOOST_CHECK_THROW(direction_count(3, max_directions + 1), InputError);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace bifikin::detail
