#include "bifikin/solver/detail/solver.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "bifikin/case/detail/real_gas.hpp"
#include "bifikin/case/detail/surroundings.hpp"
#include "bifikin/fidelity/detail/correction.hpp"
#include "bifikin/grid/detail/folding.hpp"
#include "bifikin/solver/detail/gas_warnings.hpp"
#include "bifikin/solver/detail/march.hpp"
#include "bifikin/solver/detail/steady_solver.hpp"
#include "bifikin/solver/detail/wall_warnings.hpp"

namespace bifikin::detail {

Solver::Solver(Problem& problem) : problem_(problem) {
  selected_.reserve(problem.phase.velocities());
}

void Solver::note_selected(Indices stored) {
  selected_.resize(stored.size());
  std::ranges::transform(stored, selected_.begin(),
                         [&](std::size_t j) { return whole_index(problem_.phase.velocity, j); });
}

std::vector<std::string> Solver::warnings() const {
  std::vector<std::string> found;
  if (problem_.rarefaction) {
    found = doubts_about_units(problem_.setup, problem_.flow.given, *problem_.rarefaction);
    std::ranges::copy(gas_warnings(problem_, profile()), std::back_inserter(found));
  }
  const Case::MethodKeys& method = problem_.setup.method;
  if (method.fidelity == Fidelity::adaptive && record_.error_estimate > method.tolerance) {
    found.push_back(fmt::format("the error estimate {:.2g} is above method.tolerance = {:g}",
                                record_.error_estimate, method.tolerance));
  }
  return found;
}

std::vector<SurfaceFlux> Solver::surface() const {
  const std::vector<Moments> fluxes = face_fluxes();
  if (fluxes.empty()) {
    return {};
  }
  const Mesh& mesh = problem_.phase.mesh;
  const auto faces = mesh.boundary_faces();
  std::vector<std::size_t> order = index_range(faces.size());
  if (mesh.triangles() == nullptr) {
    std::ranges::sort(order, {}, [&](std::size_t n) {
      return std::tuple(faces[n].boundary, mesh.lines()[faces[n].line].axis, faces[n].side,
                        faces[n].centre);
    });
  }
  std::erase_if(order, [&](std::size_t n) { return faces[n].area == 0; });
  const Case& setup = problem_.setup;
  std::vector<SurfaceFlux> rows;
  std::optional<VaryingEnd> wall;
  const std::vector<double> temperatures =
      has_heat_flux_wall(setup) ? wall_temperatures() : std::vector<double>();
  for (const std::size_t n : order) {
    const auto& [mass, momentum, energy] = fluxes[n];
    const BoundaryFace& face = faces[n];
    const std::string name = boundary_name(setup, face.boundary);
    if (rows.empty() || rows.back().flux.name != name) {
      wall.reset();
      if (boundaries_of(setup)[face.boundary].type == Boundary::Type::wall) {
        wall.emplace(setup, face.boundary);
      }
    }
    Velocity u{};
    bool has_found = false;
    if (wall) {
      const Boundary end = wall->at(face.centre, record_.time);
      u = end.gas.velocity;
      has_found = finds_temperature(end);
    }
    const double work = inner(moved(u, -inner(u, face.normal), face.normal), momentum);
    // Adding 0 turns -0 into 0.
    rows.push_back({{name, mass + 0, momentum[0] + 0, momentum[1] + 0, energy + 0, momentum[2] + 0},
                    face.centre[0],
                    face.centre[1],
                    face.length,
                    face.normal[0] + 0,
                    face.normal[1] + 0,
                    face.area,
                    inner(momentum, face.normal) / face.projected_area + 0,
                    inner(momentum, left_of(face.normal)) / face.projected_area + 0,
                    (energy - work) / face.area + 0});
    if (has_found && n < temperatures.size()) {
      rows.back().flux.wall_temperature = temperatures[n] / gas_constant(setup);
    }
  }
  return rows;
}

std::vector<BoundaryFlux> Solver::boundaries(std::span<const SurfaceFlux> faces) const {
  std::vector<BoundaryFlux> rows;
  for (std::size_t n = 0; !faces.empty() && n < problem_.phase.mesh.boundaries(); ++n) {
    rows.push_back({boundary_name(problem_.setup, n)});
  }
  std::map<std::string, double> areas;
  for (const SurfaceFlux& face : faces) {
    BoundaryFlux& row = *std::ranges::find(rows, face.flux.name, &BoundaryFlux::name);
    row.mass_flow += face.flux.mass_flow;
    row.force_x += face.flux.force_x;
    row.force_y += face.flux.force_y;
    row.energy_flow += face.flux.energy_flow;
    row.force_z += face.flux.force_z;
    if (face.flux.wall_temperature) {
      const double share = face.area / (areas[row.name] += face.area);
      row.wall_temperature =
          std::lerp(row.wall_temperature.value_or(0), *face.flux.wall_temperature, share);
    }
  }
  return rows;
}

std::unique_ptr<Solver> make_solver(Problem& problem) {
  if (problem.setup.method.solver == SolverKind::steady) {
    return std::make_unique<SteadySolver>(problem);
  }
  return std::make_unique<March>(problem);
}

}  // namespace bifikin::detail
