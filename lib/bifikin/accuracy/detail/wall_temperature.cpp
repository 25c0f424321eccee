#include "bifikin/accuracy/detail/wall_temperature.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "bifikin/support/detail/vectors.hpp"
#include "bifikin/transport/detail/end.hpp"
#include "bifikin/transport/detail/heat_balance.hpp"

namespace bifikin::detail {

std::vector<std::size_t> heat_flux_walls(const SteadyFlow& flow) {
  std::set<std::size_t> walls;
  for (std::size_t n = 0; n < flow.ends.size(); ++n) {
    if (flow.mesh.boundary()[n].area > 0 && finds_temperature(flow.ends[n])) {
      walls.insert(flow.mesh.boundary()[n].boundary);
    }
  }
  return {walls.begin(), walls.end()};
}

WallTemperature::WallTemperature(const Solution& solution, std::size_t boundary)
    : boundary_(boundary) {
  const SteadyFlow& flow = solution.iteration().flow();
  const std::size_t face_nodes = flow.mesh.element().face_nodes;
  for (std::size_t first = 0; first < flow.ends.size(); first += face_nodes) {
    double area = 0;
    double temperature = 0;
    double force = 0;
    for (std::size_t n = first; n < first + face_nodes; ++n) {
      const SimplexMesh::BoundaryNode& at = flow.mesh.boundary()[n];
      if (at.boundary == boundary && finds_temperature(flow.ends[n])) {
        square_speed_ =
            std::max(square_speed_, inner(flow.ends[n].gas.velocity, flow.ends[n].gas.velocity));
        area += at.area;
        temperature += at.area * solution.iteration().ends().temperature(n);
        force += at.area * inner(solution.boundary_fluxes()[n].momentum, at.normal);
      }
    }
    if (area > 0) {
      areas_.push_back(area);
      temperatures_.push_back(temperature / area);
      pressures_.push_back(force / area);
    }
  }
  warming_ = mean_ = dot(areas_, temperatures_) / sum_of_magnitudes(areas_);
  for (const Boundary& end : flow.ends) {
    if (has_temperature(end)) {
      warming_ = std::min(warming_, std::abs(mean_ - end.gas.temperature));
    }
  }
}

bool WallTemperature::is_shaded() const {
  return has_shadow(pressures_);
}

double WallTemperature::distance(const WallTemperature& other) const {
  if (areas_ != other.areas_ || !(mean_ > 0)) {
    return 0;
  }
  double sum = 0;
  for (std::size_t face = 0; face < areas_.size(); ++face) {
    sum += areas_[face] * std::pow(temperatures_[face] - other.temperatures_[face], 2);
  }
  return std::sqrt(sum / sum_of_magnitudes(areas_)) / mean_;
}

}  // namespace bifikin::detail
