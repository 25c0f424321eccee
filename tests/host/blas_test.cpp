// bifikin with an OpenBLAS that is hard to please. This program's functions take the place of the
// library's, and pretend to be its pthread build with room for three callers.
#include <cblas.h>

#include <atomic>
#include <boost/test/unit_test.hpp>
#include <chrono>
#include <string>
#include <thread>

#include "bifikin/support/detail/dense.hpp"
#include "samples.hpp"

namespace {

constexpr int most_callers = 3;
constexpr int threads_of_host = 5;

struct PretendedBlas {
  std::atomic<int> threads = threads_of_host;
  std::atomic<int> inside = 0;
  std::atomic<int> calls = 0;
  std::atomic<int> crowded_calls = 0;
  std::atomic<int> threaded_calls = 0;
};

PretendedBlas& blas() {
  static PretendedBlas only;
  return only;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
char* openblas_get_config() {
  static std::string config = "OpenBLAS 0.3.21 Haswell MAX_THREADS=" + std::to_string(most_callers);
  return config.data();
}

int openblas_get_parallel() {
  return OPENBLAS_THREAD;
}

int openblas_get_num_threads() {
  return blas().threads;
}

void openblas_set_num_threads(int threads) {
  blas().threads = threads;
}

void cblas_dgemm(CBLAS_ORDER, CBLAS_TRANSPOSE, CBLAS_TRANSPOSE, blasint, blasint, blasint, double,
                 const double*, blasint, const double*, blasint, double, double*, blasint) {
  ++blas().calls;
  blas().crowded_calls += ++blas().inside > most_callers ? 1 : 0;
  // The other threads get to their calls meanwhile, however few cores there are.
  std::this_thread::sleep_for(std::chrono::milliseconds(2));
  blas().threaded_calls += blas().threads > 1 ? 1 : 0;
  --blas().inside;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

BOOST_AUTO_TEST_CASE(blas_gets_few_callers_at_once_and_starts_no_threads) {
  using namespace bifikin;
  const Matrix a(64 * 32, 4);
  const Matrix b(4, 4);
  Matrix product;
  testing::on_threads(32, [&] {
    detail::multiply(a, b, product);
    return 0;
  });
  BOOST_TEST(blas().calls >= 32);
  BOOST_TEST(blas().crowded_calls == 0);
  BOOST_TEST(blas().threaded_calls == 0);
  BOOST_TEST(blas().threads == threads_of_host);
}
