#include "bifikin/solver/detail/wall_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "bifikin/case/detail/surroundings.hpp"
#include "bifikin/support/errors.hpp"
#include "bifikin/transport/detail/heat_balance.hpp"

namespace bifikin::detail {

bool has_heat_flux_wall(const Case& setup) {
  return std::ranges::any_of(boundaries_of(setup),
                             [](const Boundary& end) { return end.heat_flux.has_value(); });
}

std::optional<std::string> heat_flux_warning(const Solver& solver) {
  const Case& setup = solver.problem().setup;
  if (!has_heat_flux_wall(setup)) {
    return std::nullopt;
  }
  std::optional<std::string> shaded;
  const std::vector<SurfaceFlux> faces = solver.surface();
  const std::vector<Boundary> ends = boundaries_of(setup);
  for (std::size_t n = 0; n < ends.size(); ++n) {
    const VaryingEnd wall(setup, n);
    const std::string name = boundary_name(setup, n);
    double missed = 0;
    double allowed = 0;
    std::vector<double> pressures;
    for (const SurfaceFlux& face : faces) {
      if (ends[n].heat_flux && face.flux.name == name) {
        const Boundary end = wall.at({face.x, face.y}, solver.record().time);
        missed += face.area * (face.heat_flux - end.heat_flux.value_or(0));
        pressures.push_back(face.pressure);
        // The middle of a face stands for a formula only roughly.
        allowed +=
            face.area * ((wall.is_constant() ? 0.002 : 0.05) * std::abs(end.heat_flux.value_or(0)) +
                         1e-5 * std::abs(face.pressure) * std::sqrt(end.gas.temperature));
      }
    }
    if (std::abs(missed) > allowed) {
      return fmt::format(
          "{} does not have its heat_flux, since it would have to be {}", boundary_key(setup, n),
          missed < 0 ? "colder than the velocities resolve, or than absolute zero: the gas brings "
                       "it too little heat. Lower its heat_flux"
                     : "hotter than the velocities hold: the gas takes too little heat from it. "
                       "Give it less heat, or in a march raise velocity.limit");
    }
    if (has_shadow(pressures)) {
      shaded = fmt::format(
          "next to no gas reaches a part of {}, so its wall_temperature there means nothing, and "
          "spoils the mean. surface.csv has it face by face, with the pressure",
          boundary_key(setup, n));
    }
  }
  return shaded;
}

void check_heat_supply(const Case& setup, const Solution& solution) {
  constexpr double tolerated = 0.1;
  const SteadyFlow& flow = solution.iteration().flow();
  // By boundary, the heat that is asked where none can be had, less the share of all of it.
  std::map<std::size_t, double> lacking;
  for (std::size_t n = 0; n < flow.ends.size(); ++n) {
    const SimplexMesh::BoundaryNode& at = flow.mesh.boundary()[n];
    const double heat = at.area * std::max(flow.ends[n].heat_flux.value_or(0), 0.0);
    lacking[at.boundary] +=
        heat * ((solution.iteration().ends().temperature(n) > 0 ? 0 : 1) - tolerated);
  }
  for (const auto& [boundary, heat] : lacking) {
    if (heat > 0) {
      throw Breakdown(fmt::format(
          "{} cannot take up its heat_flux: the gas would bring it too little heat even at "
          "absolute "
          "zero, so there is no steady state. A wall that heats the gas has a negative heat_flux",
          boundary_key(setup, boundary)));
    }
  }
}

}  // namespace bifikin::detail
