// One 3V hard-sphere evaluation at N_v = 32, as the solver performs it, beside the plain Carleman
// sum with the same directions. Both run on one thread, in turn, and the best time counts.
#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>

#include "bifikin/collision/detail/spectral.hpp"
#include "collision/plain_carleman.hpp"

namespace {

using bifikin::GasState;

/// A sum of two Maxwellians.
struct Cell {
  std::string_view name;
  GasState first;
  GasState second;
};

constexpr std::array<Cell, 5> cells{{
    {"Mach 2 shock, middle", {0.5, {2.58, 0, 0}, 1}, {1.14, {1.13, 0, 0}, 2.08}},
    {"Mach 2 shock, tail", {0.02, {2.58, 0, 0}, 1}, {2.24, {1.13, 0, 0}, 2.08}},
    {"slow Couette flow", {0.5, {0, 0.07, 0}, 1}, {0.5, {0, -0.03, 0}, 1}},
    {"no symmetry, far from M", {0.5, {1.5, 0.7, 0.3}, 1}, {0.5, {-1, -0.2, 0.1}, 1}},
    {"no symmetry, near M", {0.5, {0.3, 0.2, 0.1}, 1}, {0.5, {0, 0, 0}, 1}},
}};

template <class Work>
void keep_best(double& milliseconds, const Work& work) {
  work();  // fills the caches, as the previous cell does in a run
  const double start = omp_get_wtime();
  work();
  milliseconds = std::min(milliseconds, 1e3 * (omp_get_wtime() - start));
}

}  // namespace

int main() {
  using namespace bifikin;
  omp_set_num_threads(1);
  const VelocityGrid grid(3, 32, 9.5);
  const auto molecules = detail::Molecules::hard_spheres();
  const std::size_t directions = detail::direction_count(3, {});
  detail::SpectralOperator tuned(grid, molecules);
  testing::PlainCarleman plain(molecules, grid, directions, FFTW_ESTIMATE);
  testing::PlainCarleman timed_plans(molecules, grid, directions, FFTW_MEASURE);

  fmt::print("Spectral operator: hard spheres, 32^3 velocities, {} directions, ms a cell\n",
             directions);
  fmt::print("{:26}{:>8}{:>8}{:>8}{:>22}{:>8}\n", "cell", "tuned", "plain", "ratio",
             "plain, FFTW_MEASURE", "ratio");
  Matrix f(1, grid.size());
  Matrix q(1, grid.size());
  for (const Cell& cell : cells) {
    f.fill(0);
    detail::add_sampled_maxwellian(grid, cell.first, f.row(0));
    detail::add_sampled_maxwellian(grid, cell.second, f.row(0));
    std::array<double, 3> best{HUGE_VAL, HUGE_VAL, HUGE_VAL};
    for (int round = 0; round < 10; ++round) {
      keep_best(best[0], [&] { tuned.evaluate_cells(f, std::array<std::size_t, 1>{0}, q); });
      keep_best(best[1], [&] { plain.evaluate(f.row(0), q.row(0)); });
      keep_best(best[2], [&] { timed_plans.evaluate(f.row(0), q.row(0)); });
    }
    fmt::print("{:26}{:8.2f}{:8.2f}{:8.1f}{:22.2f}{:8.1f}\n", cell.name, best[0], best[1],
               best[1] / best[0], best[2], best[2] / best[0]);
  }
}
