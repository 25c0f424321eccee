#include "bifikin/support/detail/dense.hpp"

#include <boost/test/unit_test.hpp>

#include "bifikin/support/detail/vectors.hpp"
#include "samples.hpp"

using namespace bifikin;
using namespace bifikin::detail;

namespace {

Matrix plain_product(const Matrix& a, const Matrix& b) {
  Matrix product(a.rows(), b.columns());
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t k = 0; k < b.rows(); ++k) {
      for (std::size_t j = 0; j < b.columns(); ++j) {
        product(i, j) += a(i, k) * b(k, j);
      }
    }
  }
  return product;
}

Matrix transposed(const Matrix& a) {
  Matrix result(a.columns(), a.rows());
  for (std::size_t k = 0; k < a.rows() * a.columns(); ++k) {
    result(k % a.columns(), k / a.columns()) = a(k / a.columns(), k % a.columns());
  }
  return result;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(dense_algebra)

BOOST_AUTO_TEST_CASE(tiled_products_equal_plain_ones_for_all_shapes) {
  testing::Random random(12);
  for (const std::size_t rows : {0, 1, 47, 131}) {
    for (const std::size_t inner : {0, 5}) {
      for (const std::size_t columns : {0, 3, 601, 8200}) {
        const Matrix a = random.matrix(rows, inner);
        const Matrix b = random.matrix(inner, columns);
        const Matrix expected = plain_product(a, b);
        Matrix product = random.matrix(rows, columns);
        multiply(a, b, product);
        BOOST_TEST(relative_distance(product, expected) < 1e-15);
        multiply_transposed(a, transposed(b), product);
        BOOST_TEST(relative_distance(product, expected) < 1e-15);
        Matrix sum = random.matrix(rows + 3, columns);
        Matrix expected_sum = sum;
        for (std::size_t i = 0; i < rows; ++i) {
          add_scaled(-2, expected.row(i), expected_sum.row(i + 2));
        }
        add_product(-2, a, b, sum, 2);
        BOOST_TEST(relative_distance(sum, expected_sum) < 1e-15);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(compressing_rows_keeps_the_gramian) {
  testing::Random random(13);
  Matrix scratch;
  for (int trial = 0; trial < 20; ++trial) {
    Matrix a = random.matrix(random.count(1, 40), random.count(1, 30));
    const Matrix gramian = plain_product(transposed(a), a);
    compress_rows(a, scratch);
    BOOST_TEST(a.rows() <= a.columns());
    BOOST_TEST(relative_distance(plain_product(transposed(a), a), gramian) < 1e-14);
  }
}

BOOST_AUTO_TEST_SUITE_END()
