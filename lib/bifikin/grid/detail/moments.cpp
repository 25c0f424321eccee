#include "bifikin/grid/detail/moments.hpp"

#include "bifikin/grid/detail/lines.hpp"
#include "bifikin/support/detail/lanes.hpp"

namespace bifikin::detail {

Moments combined(const Moments& a, double factor, const Moments& b) {
  Moments sum{.mass = a.mass + factor * b.mass, .energy = a.energy + factor * b.energy};
  for (std::size_t k = 0; k < sum.momentum.size(); ++k) {
    sum.momentum.at(k) = a.momentum.at(k) + factor * b.momentum.at(k);
  }
  return sum;
}

Moments moments_of(const VelocityGrid& grid, std::span<const double> f) {
  const auto axis = grid.axis();
  const std::size_t last = grid.dimensions() - 1;
  Lanes mass{};
  Lanes along_lines{};
  Lanes along_x{};
  Lanes along_y{};
  Lanes twice_energy{};
  for_each_line(grid, [&](const Line& line) {
    const auto values = f.subspan(line.first, axis.size());
    Lanes zeroth{};
    Lanes first{};
    Lanes second{};
    for (std::size_t k = 0; k < axis.size(); k += lane_count) {
      const Lanes value = load(values, k);
      const Lanes v = load(axis, k);
      zeroth += value;
      first += value * v;
      second += value * v * v;
    }
    const double vx = last > 0 ? axis[line.position[0]] : 0.0;
    const double vy = last > 1 ? axis[line.position[1]] : 0.0;
    mass += zeroth;
    along_lines += first;
    along_x += vx * zeroth;
    along_y += vy * zeroth;
    twice_energy += second + (vx * vx + vy * vy) * zeroth;
  });
  const double weight = grid.weight();
  Moments moments{weight * sum(mass),
                  {weight * sum(along_x), weight * sum(along_y), 0.0},
                  0.5 * weight * sum(twice_energy)};
  moments.momentum[last] = weight * sum(along_lines);
  return moments;
}

GasState gas_state(const VelocityGrid& grid, const Moments& moments) {
  GasState gas{.density = moments.mass};
  double thermal = 2 * moments.energy / moments.mass;
  for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
    gas.velocity[axis] = moments.momentum[axis] / moments.mass;
    thermal -= gas.velocity[axis] * gas.velocity[axis];
  }
  gas.temperature = thermal / static_cast<double>(grid.dimensions());
  return gas;
}

Fluxes fluxes_of(const VelocityGrid& grid, std::span<const double> f, const Velocity& bulk) {
  Fluxes fluxes;
  for (std::size_t j = 0; j < grid.size(); ++j) {
    const Velocity v = grid.velocity(j);
    const Velocity c{v[0] - bulk[0], v[1] - bulk[1], v[2] - bulk[2]};
    const double flux = grid.weight() * c[0] * f[j];
    fluxes.stress_xx += flux * c[0];
    fluxes.stress_xy += flux * c[1];
    fluxes.heat_flux_x += flux * 0.5 * (c[0] * c[0] + c[1] * c[1] + c[2] * c[2]);
  }
  return fluxes;
}

}  // namespace bifikin::detail
