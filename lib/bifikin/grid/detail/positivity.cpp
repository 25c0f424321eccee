#include "bifikin/grid/detail/positivity.hpp"

#include <algorithm>

#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {

void shrink_negative_part(const VelocityGrid& grid, double share, std::span<double> f,
                          Maxwellian& maxwellian, std::span<double> scratch) {
#pragma omp simd
  for (std::size_t j = 0; j < f.size(); ++j) {
    scratch[j] = f[j] < 0 ? -share * f[j] : 0.0;
    f[j] += scratch[j];
  }
  const Moments added = moments_of(grid, scratch);
  const Moments raised = moments_of(grid, f);
  if (!(raised.mass > added.mass)) {
    add_scaled(-1, scratch, f);
    return;
  }

  // s f̃ must outweigh the addition, in mass and in energy as seen from the moving gas.
  const GasState gas = gas_state(grid, raised);
  const double added_heat = added.energy - dot(gas.velocity, added.momentum) +
                            0.5 * added.mass * dot(gas.velocity, gas.velocity);
  const double heat = 0.5 * static_cast<double>(grid.dimensions()) * gas.density * gas.temperature;
  const double relative_size = std::max(added.mass / raised.mass, heat > 0 ? added_heat / heat : 1);
  constexpr double margin = 4;
  double s = std::min(margin * relative_size, 1.0);
  if (maxwellian.fit(gas_state(grid, combined(combined({}, s, raised), -1, added)))) {
    maxwellian.fill(scratch);
  } else {
    s = added.mass / raised.mass;
    std::ranges::fill(scratch, 0.0);
  }
#pragma omp simd
  for (std::size_t j = 0; j < f.size(); ++j) {
    f[j] += scratch[j] - s * f[j];
  }
}

}  // namespace bifikin::detail
