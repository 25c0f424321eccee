#include "bifikin/solver/detail/reservoir_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "bifikin/case/detail/surroundings.hpp"
#include "bifikin/setup/detail/meshing.hpp"
#include "bifikin/support/errors.hpp"

namespace bifikin::detail {
namespace {

/// Gas at a pressure end drifts with the flow, as it does within a long duct. A vessel holds it at
/// rest, and once its particles reach the mouth without a collision, that passes far less.
std::optional<std::string> thin_pressure_end(const BoltzmannModel& model) {
  constexpr double least_knudsen = 0.05;
  const BoltzmannProblem& problem = model.problem();
  for (std::size_t n = 0; n < problem.surroundings.ends.size(); ++n) {
    const Boundary& end = problem.surroundings.ends[n];
    const BoundaryFace& face = problem.phase.mesh.ends()[n];
    if (end.type != Boundary::Type::pressure) {
      continue;
    }
    const double mean_free_path = std::sqrt(std::numbers::pi * end.gas.temperature / 2) *
                                  problem.knudsen[face.cell] / model.penalty_rate(end.gas);
    if (mean_free_path > least_knudsen * model.length()) {
      return fmt::format(
          "{} is a \"pressure\" end in a thin gas, whose mean free path is about {:.1g} times the "
          "width of the flow. The gas beyond such an end drifts with the flow, which may then be "
          "several times that from a vessel. A reservoir of gas at rest is type = \"inflow\", with "
          "the same pressure and temperature",
          boundary_key(face.boundary), mean_free_path / model.length());
    }
  }
  return std::nullopt;
}

/// The mass that a side admits over the run, up to a factor, if each of its faces takes the mean
/// of its formulas at so many points.
double admitted_mass(const Case& setup, const Mesh& mesh, std::size_t side, std::size_t points) {
  const VaryingEnd end(setup, side);
  const std::size_t axis = side / 2;
  std::vector<double> times = trial_times(setup, end.varies());
  times.resize(std::min<std::size_t>(times.size(), 16));
  double mass = 0;
  for (const BoundaryFace& face : mesh.ends()) {
    const double part = mesh.lines()[face.line].area / static_cast<double>(points);
    for (std::size_t k = 0; k < points && face.boundary == side; ++k) {
      Point at = face.centre;
      at.at(1 - axis) += part * (static_cast<double>(k) - static_cast<double>(points - 1) / 2);
      for (const double time : times) {
        mass += part * entering_flux(end.at(at, time), axis, face.side);
      }
    }
  }
  return mass;
}

/// The next count of cells along a side with which it admits this mass, if one is near.
std::optional<std::size_t> cells_that_admit(double mass, Case setup, std::size_t side) {
  std::size_t& cells = side < 2 ? setup.space.y.cells : setup.space.cells;
  for (const std::size_t most = cells++ + 200; cells <= most; ++cells) {
    try {
      if (std::abs(admitted_mass(setup, mesh_of(setup), side, 1) / mass - 1) < 0.005) {
        return cells;
      }
    } catch (const InputError&) {
      continue;  // The solids do not allow this count.
    }
  }
  return std::nullopt;
}

/// Each face takes the values at its middle, so the edge of a slit moves to the nearest cell edge.
std::optional<std::string> unresolved_side(const Case& setup, const Mesh& mesh, std::size_t side) {
  if (!is_reservoir(boundaries_of(setup)[side]) || VaryingEnd(setup, side).is_constant()) {
    return std::nullopt;
  }
  const char* const key = side < 2 ? "space.y.cells" : "space.cells";
  const std::size_t points = std::max<std::size_t>(8192 / mesh.axis(1 - side / 2).cells(), 16);
  double exact = 0;
  try {
    exact = admitted_mass(setup, mesh, side, points);
  } catch (const InputError& fault) {
    return fmt::format("{}. That lies between the middles of its faces, and is passed over",
                       fault.what());
  }
  const double admitted = admitted_mass(setup, mesh, side, 1);
  if (std::abs(admitted - exact) <= 0.02 * exact) {
    return std::nullopt;
  }
  const auto cells = cells_that_admit(exact, setup, side);
  return fmt::format(
      "{} admits {:.3g} times the mass that its formulas describe, since each face takes their "
      "values at its middle. {}",
      boundary_key(side), admitted / exact,
      cells ? fmt::format("Set {} = {}", key, *cells)
            : fmt::format("Raise {} until cells end where the formulas jump", key));
}

}  // namespace

std::vector<std::string> reservoir_warnings(const Problem& problem) {
  std::vector<std::string> found;
  if (const auto warning = thin_pressure_end(*problem.gas)) {
    found.push_back(*warning);
  }
  for (std::size_t side = 0; side < Mesh::first_solid && problem.flow.is_planar; ++side) {
    if (const auto warning = unresolved_side(problem.setup, problem.phase.mesh, side)) {
      found.push_back(*warning);
    }
  }
  return found;
}

}  // namespace bifikin::detail
