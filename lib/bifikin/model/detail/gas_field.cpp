#include "bifikin/model/detail/gas_field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "bifikin/support/errors.hpp"

namespace bifikin::detail {

void fit_equilibrium(const VelocityGrid& grid, const Moments& moments, std::size_t cell,
                     Maxwellian& equilibrium) {
  const GasState gas = gas_state(grid, moments);
  if (equilibrium.fit(gas)) {
    return;
  }
  if (!(gas.density > 0) || !std::isfinite(gas.density)) {
    throw Breakdown(fmt::format("the density in cell {} is {:.3g}", cell, gas.density));
  }
  if (!(gas.temperature > 0) || !std::isfinite(gas.temperature)) {
    throw Breakdown(fmt::format("the temperature in cell {} is {:.3g}", cell, gas.temperature));
  }
  throw Breakdown(
      fmt::format("no Maxwellian on the velocity grid has the temperature {:.3g} and velocity_x "
                  "{:.3g} of cell {}",
                  gas.temperature, gas.velocity[0], cell));
}

GasField::Analysis::Analysis(std::size_t cells, const VelocityGrid& velocity)
    : equilibria(cells, Maxwellian(velocity)), moments(cells, 5), departures(cells, 2) {}

GasField::GasField(const SpaceGrid& space, const VelocityGrid& velocity)
    : space_(&space),
      velocity_(&velocity),
      f_(space.cells(), velocity.size()),
      present_(space.cells(), velocity),
      incoming_(space.cells(), velocity) {}

void GasField::take(Matrix& values, Workspace& workspace) {
  workspace.for_each(values.rows(), [&](std::size_t i, std::span<double> maxwellian) {
    const auto f = values.row(i);
    const Moments moments = moments_of(*velocity_, f);
    fit_equilibrium(*velocity_, moments, i, incoming_.equilibria[i]);
    incoming_.equilibria[i].fill(maxwellian);
    const auto [px, py, pz] = moments.momentum;
    std::ranges::copy(std::array{moments.mass, px, py, pz, moments.energy},
                      incoming_.moments.row(i).begin());
    double distance = 0;
    double smallest = f[0];
#pragma omp simd reduction(+ : distance) reduction(min : smallest)
    for (std::size_t j = 0; j < f.size(); ++j) {
      distance += std::abs(f[j] - maxwellian[j]);
      smallest = f[j] < smallest ? f[j] : smallest;
    }
    incoming_.departures(i, 0) = distance * velocity_->weight();
    incoming_.departures(i, 1) = smallest;
  });
  std::swap(f_, values);
  std::swap(present_, incoming_);
}

Totals GasField::totals() const {
  const double dx = space_->spacing();
  Totals totals{.min_f = present_.departures(0, 1)};
  for (std::size_t i = 0; i < f_.rows(); ++i) {
    const auto moments = present_.moments.row(i);
    totals.mass += dx * moments.front();
    totals.momentum_x += dx * moments[1];
    totals.energy += dx * moments.back();
    totals.nonequilibrium += dx * present_.departures(i, 0);
    totals.min_f = std::min(totals.min_f, present_.departures(i, 1));
  }
  return totals;
}

Table GasField::profile() const {
  Table table{{"x", "density", "velocity_x", "velocity_y", "temperature", "stress_xx", "stress_xy",
               "heat_flux_x"},
              {}};
  if (velocity_->dimensions() == 3) {
    table.names.emplace_back("velocity_z");
  }
  table.values.reshape(f_.rows(), table.names.size());
  parallel_for(f_.rows(), [&](std::size_t i) {
    const GasState& gas = equilibrium(i).gas();
    const Fluxes fluxes = fluxes_of(*velocity_, f_.row(i), gas.velocity);
    const std::array row{space_->centres()[i], gas.density,        gas.velocity[0],
                         gas.velocity[1],      gas.temperature,    fluxes.stress_xx,
                         fluxes.stress_xy,     fluxes.heat_flux_x, gas.velocity[2]};
    std::copy_n(row.begin(), table.names.size(), table.values.row(i).begin());
  });
  return table;
}

}  // namespace bifikin::detail
