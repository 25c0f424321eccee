#include "bifikin/solver/detail/wall_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "bifikin/case/detail/surroundings.hpp"
#include "bifikin/setup/detail/end_profile.hpp"
#include "bifikin/support/errors.hpp"
#include "bifikin/transport/detail/heat_balance.hpp"

namespace bifikin::detail {
namespace {

/// The heat that a wall is to take up, and the same without regard to sign.
struct Heat {
  void add(double area, const Boundary& end) {
    net += area * end.heat_flux.value_or(0);
    gross += area * std::abs(end.heat_flux.value_or(0));
  }

  double net = 0;
  double gross = 0;
};

Heat heat_at_nodes(const SteadyFlow& flow, std::size_t boundary) {
  Heat heat;
  for (std::size_t n = 0; n < flow.ends.size(); ++n) {
    const SimplexMesh::BoundaryNode& at = flow.mesh.boundary()[n];
    heat.add(at.boundary == boundary ? at.area : 0.0, flow.ends[n]);
  }
  return heat;
}

}  // namespace

bool has_heat_flux_wall(const Case& setup) {
  return std::ranges::any_of(boundaries_of(setup),
                             [](const Boundary& end) { return end.heat_flux.has_value(); });
}

std::optional<std::string> heat_flux_warning(const Solver& solver, const SteadyFlow* flow) {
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
    Heat at_faces;
    double taken = 0;
    double noise = 0;
    std::vector<double> pressures;
    for (const SurfaceFlux& face : faces) {
      if (ends[n].heat_flux && face.flux.name == name) {
        const Boundary end = wall.at({face.x, face.y}, solver.record().time);
        at_faces.add(face.area, end);
        taken += face.area * face.heat_flux;
        noise += 1e-5 * face.area * std::abs(face.pressure) * std::sqrt(end.gas.temperature);
        pressures.push_back(face.pressure);
      }
    }
    const Heat given = flow != nullptr ? heat_at_nodes(*flow, n) : at_faces;
    const double missed = taken - given.net;
    // A formula may vary in time, and the work on a wall within a face.
    if (std::abs(missed) > noise + (wall.is_constant() ? 0.002 : 0.05) * given.gross) {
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

std::optional<std::string> missed_strip_warning(const Case& setup, const SteadyFlow& flow) {
  // By boundary, one of its ends, unless they differ. On a line, a boundary is one point.
  std::map<std::size_t, const Boundary*> uniform;
  for (std::size_t n = 0; n < flow.ends.size() && flow.mesh.dimensions() == 2; ++n) {
    const Boundary*& first =
        uniform.try_emplace(flow.mesh.boundary()[n].boundary, &flow.ends[n]).first->second;
    first = first != nullptr && are_alike(*first, flow.ends[n]) ? first : nullptr;
  }
  for (const auto& [boundary, end] : uniform) {
    if (end != nullptr && !VaryingEnd(setup, boundary).is_constant()) {
      return fmt::format(
          "{} has a formula, but the same value at some 8,000 points along it. If it describes a "
          "strip between two of those, the run has missed that: make the strip wider, or an edge "
          "of its own",
          boundary_key(setup, boundary));
    }
  }
  return std::nullopt;
}

std::optional<std::string> cooled_wall_advice(const Case& setup, const SteadyFlow& flow) {
  for (std::size_t n = 0; n < flow.ends.size(); ++n) {
    if (flow.ends[n].heat_flux.value_or(0) > 0) {
      return fmt::format(
          "The heat_flux of {} may be more than the gas can bring it, even at absolute zero; lower "
          "that, or give the wall a temperature",
          boundary_key(setup, flow.mesh.boundary()[n].boundary));
    }
  }
  return std::nullopt;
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
          "absolute zero, so there is no steady state. A wall that heats the gas has a negative "
          "heat_flux",
          boundary_key(setup, boundary)));
    }
  }
}

}  // namespace bifikin::detail
