#include "bifikin/collision/detail/spectral_sum.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "bifikin/collision/detail/spectral_quadrature.hpp"
#include "bifikin/support/detail/parallel.hpp"

namespace bifikin::detail {
namespace {

/// An odd part below this share of f, in the ℓ² norm, is round-off gathered over many steps.
constexpr double odd_round_off = 1e-12;

/// Calls visit(i, own, image) with the numbers of each velocity in the lower half of v_y or v_z
/// and of its mirror image, where i is its place in its row. The middle of an odd grid is its own
/// image. Calls for one row run in vector lanes.
template <class Visitor>
void for_mirror_pairs(const VelocityGrid& grid, std::size_t axis, const Visitor& visit) {
  const std::size_t n = grid.points();
  const std::size_t half = (n + 1) / 2;
  if (axis + 1 == grid.dimensions()) {
    for (std::size_t start = 0; start < grid.size(); start += n) {
#pragma omp simd
      for (std::size_t i = 0; i < half; ++i) {
        visit(i, start + i, start + n - 1 - i);
      }
    }
    return;
  }
  for (std::size_t start = 0; start < grid.size(); start += n * n) {
    for (std::size_t row = 0; row < half; ++row) {
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i) {
        visit(i, start + row * n + i, start + (n - 1 - row) * n + i);
      }
    }
  }
}

bool is_even(const VelocityGrid& grid, std::size_t axis, std::span<const double> f) {
  std::array<double, VelocityGrid::max_points> excess{};
  for_mirror_pairs(grid, axis, [&excess, f](std::size_t i, std::size_t own, std::size_t image) {
    const double odd = f[own] - f[image];
    const double allowed = odd_round_off * f[own];
    excess[i] += odd * odd - allowed * allowed;
  });
  return std::accumulate(excess.begin(), excess.begin() + grid.points(), 0.0) <= 0;
}

void add_mirror_image(const VelocityGrid& grid, std::size_t axis, std::span<double> q) {
  for_mirror_pairs(grid, axis, [q](std::size_t /*i*/, std::size_t own, std::size_t image) {
    q[own] = q[image] = q[own] + q[image];
  });
}

/// Adds to a table of multipliers its mirror image in the index with this stride.
void add_mirrored_modes(std::size_t points, std::size_t stride, std::span<double> table) {
  const std::vector<double> own(table.begin(), table.end());
  for (std::size_t mode = 0; mode < table.size(); ++mode) {
    const std::size_t index = mode / stride % points;
    table[mode] += own[mode - index * stride + (points - index) % points * stride];
  }
}

}  // namespace

Symmetry symmetry_of(const VelocityGrid& grid, std::span<const double> f) {
  return {is_even(grid, 1, f), grid.dimensions() == 3 && is_even(grid, 2, f)};
}

CarlemanSum::CarlemanSum(const Molecules& molecules, const VelocityGrid& grid,
                         std::size_t directions)
    : grid_(grid),
      convolver_(grid),
      along_(directions / 4, grid.size()),
      across_(directions / 4, grid.size()),
      loss_(1, grid.size()) {
  const CarlemanKernel kernel(molecules, grid);
  const std::vector<Direction> generators = generating_directions(grid.dimensions(), directions);
  // In 2V the perpendicular direction swaps the two integrals, which repeats their product.
  const double scale = (grid.dimensions() == 2 ? 2 : 1) * kernel.prefactor();
  parallel_for(grid.size(), [&](std::size_t mode) {
    for (std::size_t i = 0; i < generators.size(); ++i) {
      const auto multipliers = kernel.multipliers(generators[i].axis, mode);
      along_(i, mode) = scale * generators[i].weight * multipliers.real();
      across_(i, mode) = multipliers.imag();
      loss_(0, mode) -= along_(i, mode) * across_(i, mode);
    }
  });
  for (std::size_t stride = grid.points(); stride < grid.size(); stride *= grid.points()) {
    add_mirrored_modes(grid.points(), stride, loss_.row(0));
  }
}

// As e and -e are one direction, mirroring it in the last axis is mirroring it in all the others.
CarlemanSum::Images CarlemanSum::distinct_images(Symmetry symmetry) const {
  const bool even_in_both = symmetry.even_in_y && symmetry.even_in_z;
  const bool even_in_any = symmetry.even_in_y || symmetry.even_in_z;
  return {grid_.dimensions() == 2 || even_in_both ? 1U : 2U, even_in_any ? 1U : 2U};
}

std::size_t CarlemanSum::transforms(Symmetry symmetry) const {
  const Images images = distinct_images(symmetry);
  return along_.rows() * images.planes * images.rows + 2;
}

void CarlemanSum::evaluate(std::span<const double> f, Symmetry symmetry, std::span<double> q,
                           std::span<double> scratch) const {
  convolver_.load(f, scratch);
  std::ranges::fill(q, 0.0);
  const Images images = distinct_images(symmetry);
  for (std::size_t i = 0; i < along_.rows(); ++i) {
    for (std::size_t row_image = 0; row_image < images.rows; ++row_image) {
      MultiplierPair pair{along_.row(i), across_.row(i), false, row_image == 1};
      if (symmetry.separable && images.planes == 2) {
        convolver_.add_products_of_separable(pair, q, scratch);
        continue;
      }
      for (std::size_t plane_image = 0; plane_image < images.planes; ++plane_image) {
        pair.mirror_planes = plane_image == 1;
        convolver_.add_product(pair, q, scratch);
      }
    }
  }
  if (symmetry.even_in_y) {
    add_mirror_image(grid_, 1, q);
  }
  if (symmetry.even_in_z) {
    add_mirror_image(grid_, 2, q);
  }
  convolver_.add_scaled(loss_.row(0), f, q, scratch);
}

}  // namespace bifikin::detail
