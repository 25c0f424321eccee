#include "bifikin/solver/detail/numerical_diffusion.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <vector>

#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

constexpr double tolerated_error = 0.03;
constexpr double advised_error = 0.007;
/// The cells within the diffusion length that a sudden start needs.
constexpr double cells_in_layer = 3;
/// A flux that is nearly zero is judged against this share of the others.
constexpr double least_share = 0.25;

/// A shear stress, and a heat flux over the thermal speed.
using Stresses = std::array<double, 2>;

/// The part of a flux along an axis that a gas would conduct and not carry with it: the shear along
/// both tangents, and the heat.
std::array<double, 3> conducted(const Moments& flux, std::size_t axis, const GasState& gas,
                                std::size_t dimensions) {
  const Velocity& u = gas.velocity;
  const double enthalpy = (static_cast<double>(dimensions) + 2) / 2 * gas.temperature;
  return {flux.momentum.at(1 - axis) - u.at(1 - axis) * flux.mass,
          flux.momentum[2] - u[2] * flux.mass,
          flux.energy - dot(u, flux.momentum) + (dot(u, u) / 2 - enthalpy) * flux.mass};
}

/// The faces of one boundary that have the same normal, with sums over their area.
struct Wall {
  double area = 0;
  Stresses whole{};
  Stresses numerical{};
  /// The most diffusion lengths that a cell beside it spans.
  double coarseness = 0;
};

/// `faces` are the scheme's fluxes along the line of this end.
void add_face(const BoltzmannModel& model, std::size_t end, std::span<const Moments> faces,
              double time, Wall& wall) {
  const auto& [mesh, grid] = model.problem().phase;
  const BoundaryFace& face = mesh.ends()[end];
  const Line& line = mesh.lines()[face.line];
  const GasState& emitted = model.problem().surroundings.ends[end].gas;
  const auto sizes_of = [&](const std::array<double, 3>& flux) {
    return Stresses{std::hypot(flux[0], flux[1]),
                    std::abs(flux[2]) / std::sqrt(emitted.temperature)};
  };
  const std::vector<Run> runs = runs_along(grid, line.axis);
  std::vector<double> scratch(grid.size());
  std::array<double, 3> excess{};
  Stresses worst{};
  Stresses whole = sizes_of(conducted(faces[face.face], line.axis, emitted, grid.dimensions()));
  double depth = 0;
  double diffusion_length = HUGE_VAL;
  for (std::size_t n = 0; n < line.cells.size() && depth < diffusion_length; ++n) {
    const std::size_t k = face.side == 0 ? n : line.cells.size() - 1 - n;
    const std::size_t cell = line.cells[k];
    const GasState& gas = model.gas().equilibrium(cell).gas();
    const double rate = model.penalty_rate(gas) / model.problem().knudsen[cell];
    if (!(rate > 0)) {
      break;
    }
    const Moments own = flux_along(grid, runs, model.distribution().row(cell), scratch);
    const Moments difference =
        combined(combined(combined({}, -1, own), 0.5, faces[k]), 0.5, faces[k + 1]);
    // Particles that cross the cell freely bring the wall the right flux, whatever the cell holds.
    const double collisions = rate * std::min(line.widths[k] / std::sqrt(gas.temperature), time);
    add_scaled(line.widths[k] * collisions / (1 + collisions),
               conducted(difference, line.axis, gas, grid.dimensions()), excess);
    depth += line.widths[k];
    diffusion_length = std::sqrt(gas.temperature / rate * time);
    // A flux that swings is judged by its size in the layer, since at the wall it may pass zero.
    const auto [stress, heat] = fluxes_of(grid, model.distribution().row(cell), gas.velocity);
    const Stresses in_gas = sizes_of(
        {stress.at(line.axis).at(1 - line.axis), stress.at(line.axis)[2], heat.at(line.axis)});
    for (std::size_t kind = 0; kind < worst.size(); ++kind) {
      worst.at(kind) = std::max(worst.at(kind), sizes_of(excess).at(kind) / depth);
      whole.at(kind) = std::max(whole.at(kind), in_gas.at(kind));
    }
    wall.coarseness = std::max(wall.coarseness, n == 0 ? depth / diffusion_length : 0.0);
  }
  wall.area += line.area;
  add_scaled(line.area, worst, wall.numerical);
  add_scaled(line.area, whole, wall.whole);
}

/// By boundary and normal.
std::map<std::array<std::size_t, 2>, Wall> walls_of(BoltzmannModel& model, double time) {
  const Mesh& mesh = model.problem().phase.mesh;
  std::map<std::array<std::size_t, 2>, Wall> walls;
  std::vector<std::vector<Moments>> faces;
  for (std::size_t end = 0; end < mesh.ends().size(); ++end) {
    const Boundary& kind = model.problem().surroundings.ends[end];
    if (kind.type == Boundary::Type::wall && emits_gas(kind)) {
      faces = faces.empty() ? model.face_fluxes() : std::move(faces);
      const BoundaryFace& face = mesh.ends()[end];
      add_face(model, end, faces[face.line], time,
               walls[{face.boundary, mesh.lines()[face.line].axis}]);
    }
  }
  return walls;
}

}  // namespace

std::optional<std::string> numerical_diffusion_warning(const Problem& problem, double time) {
  const Mesh& mesh = problem.phase.mesh;
  std::map<std::array<std::size_t, 2>, Wall> walls;
  try {
    walls = walls_of(*problem.gas, time);
  } catch (const BadSurroundings&) {
    return std::nullopt;  // The ends have no values at this time, and the run stops with that.
  }
  // Walls that no flux has reached are judged against the stresses within the gas, or round-off.
  const Totals totals = problem.gas->totals();
  double largest = (totals.nonequilibrium + 1e-10 * totals.mass) / mesh.total_volume() *
                   problem.flow.given.coldest;
  for (const auto& [place, wall] : walls) {
    largest = std::max(largest, std::ranges::max(wall.whole) / wall.area);
  }
  double worst = tolerated_error;
  std::string culprit;
  std::array<double, 2> refinement{1, 1};
  for (const auto& [place, wall] : walls) {
    for (std::size_t kind = 0; kind < wall.whole.size(); ++kind) {
      const double error = wall.numerical.at(kind) /
                           std::max(wall.whole.at(kind), least_share * largest * wall.area);
      if (error > tolerated_error) {
        // The error falls at least with the square of the cells, once they resolve the layer.
        double& factor = refinement.at(place[1]);
        factor =
            std::max({factor, std::sqrt(error / advised_error), cells_in_layer * wall.coarseness});
      }
      if (error > worst) {
        worst = error;
        culprit =
            fmt::format("{} at \"{}\"", kind == 0 ? "shear" : "heat flux", boundary_name(place[0]));
      }
    }
  }
  if (culprit.empty()) {
    return std::nullopt;
  }
  std::vector<std::string> advice;
  for (std::size_t a = 0; a < refinement.size(); ++a) {
    if (refinement.at(a) > 1) {
      advice.push_back(
          fmt::format("{} = {:.0f}", a == 0 ? "space.cells" : "space.y.cells",
                      std::ceil(refinement.at(a) * static_cast<double>(mesh.axis(a).cells()))));
    }
  }
  return fmt::format(
      "the cells are too wide for so dense a gas, and the scheme's own diffusion shows: the {} "
      "differs by {:.0f}% from that in the gas beside it, and may be off by more. Set {}",
      culprit, 100 * worst, fmt::join(advice, " and "));
}

}  // namespace bifikin::detail
