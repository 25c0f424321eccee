#include "bifikin/steady/detail/element_watch.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include "bifikin/transport/detail/end.hpp"

namespace bifikin::detail {

bool smears_shock(const SourceIteration& iteration, std::size_t cell) {
  constexpr double least_thickness = 5;
  // Where Navier and Stokes hold, this product is about the change of u/√T or ln T in the cell.
  constexpr double most_change = 3;
  const SimplexMesh& mesh = iteration.flow().mesh;
  const std::size_t count = mesh.element().nodes;
  const double size = mesh.size(cell);
  for (std::size_t node = cell * count; node < (cell + 1) * count; ++node) {
    const double thickness = iteration.targets()[node].thickness(size);
    if ((thickness - least_thickness) * iteration.departure_at(node) > most_change) {
      return true;
    }
  }
  return false;
}

std::optional<std::size_t> kinked_boundary(const Solution& solution) {
  constexpr double least_turn = 0.03;
  constexpr double most_turn = 0.6;
  constexpr std::size_t many = 4;
  const SteadyFlow& flow = solution.iteration().flow();
  std::map<std::pair<std::size_t, Vector>, Vector> normals;
  std::map<std::size_t, std::size_t> kinks;
  for (std::size_t n = 0; n < flow.ends.size() && solution.iteration().optical_thickness() > 3;
       ++n) {
    const SimplexMesh::BoundaryNode& at = flow.mesh.boundary()[n];
    const Boundary& end = flow.ends[n];
    const bool is_wall = end.type == Boundary::Type::wall;
    if (end.type == Boundary::Type::specular ||
        (is_wall && (momentum_accommodation(end) < 0.1 ||
                     std::hypot(end.gas.velocity[0], end.gas.velocity[1]) > 0))) {
      const double turn = distance_between(
          normals.try_emplace({at.boundary, flow.mesh.position(at.node)}, at.normal).first->second,
          at.normal);
      if (turn > least_turn && turn < most_turn && ++kinks[at.boundary] == many) {
        return at.boundary;
      }
    }
  }
  return std::nullopt;
}

std::optional<Vector> unresolved_element(const Solution& solution) {
  // In mean free paths across an element.
  constexpr double least_thickness = 30;
  constexpr double most_temperature_ratio = 3;
  // An element of n scale heights T/|a| leaves the barometric law about 4e-4 n⁴ thickness off.
  constexpr double most_imbalance = 25;
  const SteadyFlow& flow = solution.iteration().flow();
  const SimplexMesh& mesh = flow.mesh;
  const std::size_t count = mesh.element().nodes;
  for (std::size_t cell = 0; cell < mesh.cells(); ++cell) {
    const double size = mesh.size(cell);
    double coldest = HUGE_VAL;
    double hottest = 0;
    double thickness = 0;
    double pull = 0;
    for (std::size_t node = cell * count; node < (cell + 1) * count; ++node) {
      const Target& target = solution.iteration().targets()[node];
      const double temperature = target.frame.temperature;
      coldest = std::min(coldest, temperature);
      hottest = std::max(hottest, temperature);
      thickness = std::max(thickness, target.thickness(size));
      for (std::size_t axis = 0; axis < mesh.dimensions() && !flow.force.empty(); ++axis) {
        pull = std::max(pull, std::abs(flow.force[node].at(axis)));
      }
    }
    if (thickness > least_thickness &&
        (hottest > most_temperature_ratio * coldest ||
         std::pow(pull * size / coldest, 4) * thickness > most_imbalance)) {
      return mesh.position(cell * count);
    }
  }
  return std::nullopt;
}

}  // namespace bifikin::detail
