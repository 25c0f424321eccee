#include "bifikin/collision/detail/spectral.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "bifikin/collision/detail/spectral_quadrature.hpp"
#include "bifikin/grid/detail/moments.hpp"
#include "bifikin/support/errors.hpp"

namespace bifikin::detail {
namespace {

/// The weight of S(M) falls from 1 to 0 between these values of ‖f - M‖₂/‖M‖₂.
constexpr double near_equilibrium = 0.05;
constexpr double far_from_equilibrium = 0.2;

const Molecules& matching(const Molecules& molecules, const VelocityGrid& grid) {
  if (molecules.dimensions() != grid.dimensions()) {
    throw InputError(fmt::format("these molecules need {} velocity dimensions, but the grid has {}",
                                 molecules.dimensions(), grid.dimensions()));
  }
  return molecules;
}

double least_penalty_rate(const Molecules& molecules, const VelocityGrid& grid) {
  if (molecules.exponent() == 0) {
    return 2 * molecules.stress_rate({});
  }
  return molecules.frequency(CarlemanKernel::cutoff(grid.limit())) / 4;
}

double equilibrium_weight(std::span<const double> f, std::span<const double> equilibrium) {
  double difference = 0;
  double norm = 0;
#pragma omp simd reduction(+ : difference, norm)
  for (std::size_t i = 0; i < f.size(); ++i) {
    difference += (f[i] - equilibrium[i]) * (f[i] - equilibrium[i]);
    norm += equilibrium[i] * equilibrium[i];
  }
  const double nearness = (far_from_equilibrium - std::sqrt(difference / norm)) /
                          (far_from_equilibrium - near_equilibrium);
  const double t = std::clamp(nearness, 0.0, 1.0);
  return t * t * t * (10 - 15 * t + 6 * t * t);
}

}  // namespace

SpectralOperator::SpectralOperator(const VelocityGrid& grid, const Molecules& molecules,
                                   std::optional<std::size_t> directions)
    : grid_(grid),
      molecules_(matching(molecules, grid)),
      least_rate_(least_penalty_rate(molecules, grid)),
      sum_(molecules, grid, direction_count(grid.dimensions(), directions)),
      workspace_(sum_.scratch_size() + 2 * grid.size()),
      maxwellians_(thread_count(), Maxwellian(grid_)) {}

void SpectralOperator::evaluate_cells(const Matrix& f, Indices cells, Matrix& q) {
  while (maxwellians_.size() < thread_count()) {
    maxwellians_.emplace_back(grid_);
  }
  workspace_.for_each(cells.size(), [&](std::size_t k, std::span<double> scratch) {
    const std::span<const double> values = f.row(cells[k]);
    Maxwellian& maxwellian = maxwellians_[thread_index()];
    if (maxwellian.fit(gas_state(grid_, moments_of(grid_, values)))) {
      evaluate_cell(values, maxwellian, q.row(k), scratch);
    } else {
      std::ranges::fill(q.row(k), 0.0);
    }
  });
}

void SpectralOperator::evaluate_cell(std::span<const double> f, const Maxwellian& maxwellian,
                                     std::span<double> q, std::span<double> scratch) const {
  const std::span<double> equilibrium = scratch.subspan(sum_.scratch_size(), f.size());
  const std::span<double> defect = scratch.last(f.size());
  Symmetry symmetry = symmetry_of(grid_, f);
  sum_.evaluate(f, symmetry, q, scratch);
  maxwellian.fill(equilibrium);
  if (const double weight = equilibrium_weight(f, equilibrium); weight > 0) {
    symmetry.separable = true;
    sum_.evaluate(equilibrium, symmetry, defect, scratch);
    for (std::size_t i = 0; i < q.size(); ++i) {
      q[i] -= weight * defect[i];
    }
  }
  maxwellian.remove_moments(q);
}

double SpectralOperator::penalty_rate(const GasState& gas) const {
  return std::max(molecules_.stress_rate(gas), least_rate_ * gas.density);
}

// The commonest cell is near equilibrium, which takes two sums, and even in the last velocity.
CollisionCost SpectralOperator::cost() const {
  const bool planar = grid_.dimensions() == 2;
  const auto transforms = static_cast<double>(2 * sum_.transforms({planar, !planar}));
  const auto size = static_cast<double>(grid_.size());
  return {transforms * size * (5 * std::log2(size) + 8), std::nullopt};
}

}  // namespace bifikin::detail
