#include "bifikin/selection/detail/greedy_selection.hpp"

#include <lapacke.h>

#include <boost/test/unit_test.hpp>

#include "bifikin/selection/detail/error_bound.hpp"
#include "bifikin/support/detail/dense.hpp"
#include "samples.hpp"

using namespace bifikin;
using namespace bifikin::detail;

namespace {

/// A random matrix whose singular values fall roughly as decay^k.
Matrix graded(testing::Random& random, std::size_t rows, std::size_t columns, double decay) {
  Matrix left = random.matrix(rows, rows);
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t k = 0; k < rows; ++k) {
      left(i, k) *= std::pow(decay, static_cast<double>(k));
    }
  }
  Matrix a;
  multiply(left, random.matrix(rows, columns), a);
  return a;
}

int narrow(std::size_t count) {
  return static_cast<int>(count);
}

/// LAPACK counts pivots from 1.
void check_against(const GreedySelection& selection, const std::vector<int>& pivots,
                   const Matrix& factor, double tolerance) {
  for (std::size_t k = 0; k < selection.points().size(); ++k) {
    BOOST_TEST(narrow(selection.points()[k]) == pivots[k] - 1);
    BOOST_CHECK_CLOSE_FRACTION(selection.factor()(k, k), std::abs(factor(k, k)), tolerance);
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(greedy_selection)

BOOST_AUTO_TEST_CASE(it_agrees_with_pivoted_cholesky) {
  testing::Random random(6);
  for (int trial = 0; trial < 20; ++trial) {
    const Matrix a = graded(random, random.count(1, 40), random.count(1, 70), 0.6);
    const std::size_t n = a.columns();
    Matrix gramian(n, n);
    for (std::size_t k = 0; k < a.rows() * n * n; ++k) {
      gramian(k / n % n, k % n) += a(k / n / n, k / n % n) * a(k / n / n, k % n);
    }
    std::vector<int> pivots(n);
    int rank = 0;
    LAPACKE_dpstrf(LAPACK_ROW_MAJOR, 'U', narrow(n), gramian.data(), narrow(gramian.stride()),
                   pivots.data(), &rank, 1e-7);
    GreedySelection selection;
    selection.select(a, 1e-7, n);
    BOOST_TEST(narrow(selection.points().size()) == rank);
    check_against(selection, pivots, gramian, 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(it_agrees_with_pivoted_qr_below_the_round_off_of_the_gramian) {
  testing::Random random(7);
  for (int trial = 0; trial < 20; ++trial) {
    Matrix a = graded(random, random.count(30, 45), random.count(50, 90), 0.3);
    GreedySelection selection;
    selection.select(a, 1e-24, a.columns());
    std::vector<int> pivots(a.columns());
    std::vector<double> reflectors(a.rows());
    LAPACKE_dgeqp3(LAPACK_ROW_MAJOR, narrow(a.rows()), narrow(a.columns()), a.data(),
                   narrow(a.stride()), pivots.data(), reflectors.data());
    const std::size_t rank = selection.points().size();
    BOOST_TEST(std::abs(a(rank - 1, rank - 1)) >= 1e-12);
    BOOST_TEST(std::abs(a(rank, rank)) < 1e-12);
    check_against(selection, pivots, a, 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(the_projection_misses_no_column_by_more_than_the_threshold) {
  testing::Random random(8);
  for (const double threshold : {1e-4, 1e-12, 1e-24}) {
    const Matrix a = graded(random, 53, 301, 0.4);
    GreedySelection selection;
    selection.select(a, threshold, a.columns());
    Matrix coefficients;
    Matrix columns;
    Matrix fitted;
    selection.project(coefficients);
    pick_columns(a, selection.points(), columns);
    multiply(columns, coefficients, fitted);
    for (std::size_t j = 0; j < a.columns(); ++j) {
      double squared = 0;
      for (std::size_t i = 0; i < a.rows(); ++i) {
        squared += std::pow(fitted(i, j) - a(i, j), 2);
      }
      BOOST_TEST(squared < 1.01 * threshold);
    }
  }
}

BOOST_AUTO_TEST_CASE(it_keeps_the_cap_one_point_and_the_tie_rule) {
  GreedySelection selection;
  const Matrix a = testing::Random(9).matrix(10, 20);
  selection.select(a, 0, 4);
  BOOST_TEST(selection.points().size() == 4U);
  selection.select(a, 1e9, 4);
  BOOST_TEST(selection.points().size() == 1U);

  Matrix twins(5, 20);
  for (std::size_t i = 0; i < twins.rows(); ++i) {
    twins(i, 3) = twins(i, 5) = twins(i, 17) = a(i, 0);
  }
  selection.select(twins, 0, 5);
  BOOST_TEST(selection.points().size() == 1U);
  BOOST_TEST(selection.points()[0] == 3U);
}

BOOST_AUTO_TEST_CASE(the_error_bound_has_the_value_worked_out_by_hand) {
  // The points are columns 0 and 1. From the span of the first, the second is 4/5 of its norm away
  // and has the coefficient 3/10. Its accurate value then misses by 2 in the plane and 5 out of it.
  Matrix low(2, 2);
  low(0, 0) = 10;
  low(0, 1) = 3;
  low(1, 1) = 4;
  Matrix high = low;
  high(0, 1) = 5;
  high(1, 1) = 5;
  GreedySelection selection;
  selection.select(low, 0, 2);
  BOOST_CHECK_CLOSE_FRACTION(ErrorBound(2, 2).estimate(selection, high), 0.8 * 1.4, 1e-14);
  const BoundAssumptions measured = measure_assumptions(selection, low, high);
  BOOST_CHECK_CLOSE_FRACTION(measured.in_plane_ratio, 0.4, 1e-14);
  BOOST_CHECK_CLOSE_FRACTION(measured.similarity, std::sqrt(0.5) / 0.8, 1e-14);
}

BOOST_AUTO_TEST_SUITE_END()
