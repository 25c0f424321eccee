#pragma once

#include <span>

#include "bifikin/grid/detail/maxwellian.hpp"

namespace bifikin::detail {

/// Calls visit(j, value) with the values of -factor M (c·q)/(5pT) (|c|²/T - 5), whose heat flux is
/// -factor q. Here q is the heat flux of f - M, and `gap` is M - f.
template <class Visit>
void for_each_shakhov_term(const VelocityGrid& grid, const Maxwellian& equilibrium,
                           std::span<const double> gap, double factor, const Visit& visit) {
  const GasState& gas = equilibrium.gas();
  const double coldness = 1 / gas.temperature;
  const double scale = factor * coldness * coldness / (5 * gas.density);
  const Velocity q = fluxes_of(grid, gap, gas.velocity).heat_flux;
  for_each_peculiar(grid, equilibrium, [=](std::size_t j, double m, double x, double y, double z) {
    const double shape =
        (x * q[0] + y * q[1] + z * q[2]) * ((x * x + y * y + z * z) * coldness - 5);
    visit(j, m * scale * shape);
  });
}

}  // namespace bifikin::detail
