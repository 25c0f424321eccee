#include "bifikin/accuracy/detail/outputs.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "bifikin/grid/detail/moments.hpp"
#include "bifikin/support/detail/vectors.hpp"
#include "bifikin/transport/detail/end.hpp"
#include "bifikin/transport/detail/heat_balance.hpp"

namespace bifikin::detail {
namespace {

/// An output under this share of the usual size is nearly zero.
constexpr double least_share = 1.0 / 3;
/// The residual is about the next change, and the slowest modes make several such.
constexpr double iteration_safety = 5;
/// The ordinates end at six thermal speeds, however fine they are, and so miss this much of a flux.
constexpr double beyond_top_speed = 3e-6;
/// In the units of the flow, the least that counts as usual. It keeps round-off out of the
/// accuracy.
constexpr double least_usual_flux = 100 * least_flux;
/// A weaker flow counts as changing the temperature of a wall by this share.
constexpr double least_warming = 1e-4;

/// Mass, momentum and energy; and which of them each flux of a boundary is.
using Kinds = std::array<double, 3>;
constexpr std::array<std::size_t, Outputs::by_boundary> kind_of{0, 1, 1, 1, 2};

/// The sums over one boundary.
struct Load {
  Moments net{};
  /// The integrals of the sizes, less its mean pressure.
  Kinds gross{};
  double area = 0;
  double normal_force = 0;
  Boundary::Type type = Boundary::Type::specular;
  /// The gas that enters, if it is the same stream all along.
  std::optional<GasState> stream;
};

bool is_same(const std::optional<GasState>& a, const std::optional<GasState>& b) {
  return a && b && a->density == b->density && a->velocity == b->velocity &&
         a->temperature == b->temperature;
}

std::size_t boundaries_in(const SimplexMesh& mesh) {
  return std::ranges::max(mesh.boundary(), {}, &SimplexMesh::BoundaryNode::boundary).boundary + 1;
}

std::vector<Load> loads_of(const Solution& solution) {
  const SteadyFlow& flow = solution.iteration().flow();
  const auto nodes = flow.mesh.boundary();
  const auto fluxes = solution.boundary_fluxes();
  std::vector<Load> loads(boundaries_in(flow.mesh));
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    Load& load = loads[nodes[n].boundary];
    const GasState& gas = flow.ends[n].gas;
    const bool is_stream = flow.ends[n].type == Boundary::Type::inflow &&
                           gas.velocity != Velocity{} &&
                           (load.area == 0 || is_same(load.stream, gas));
    load.stream = is_stream ? std::optional(gas) : std::nullopt;
    load.net = combined(load.net, nodes[n].area, fluxes[n]);
    load.area += nodes[n].area;
    load.normal_force += nodes[n].area * inner(fluxes[n].momentum, nodes[n].normal);
    load.type = flow.ends[n].type;
  }
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    Load& load = loads[nodes[n].boundary];
    const Vector force = moved(fluxes[n].momentum, -load.normal_force / load.area, nodes[n].normal);
    load.gross = moved(load.gross, nodes[n].area,
                       {std::abs(fluxes[n].mass), length_of(force), std::abs(fluxes[n].energy)});
  }
  return loads;
}

/// Spreads what the iteration has left of a balance over the boundaries. A flux that the balance
/// fixes then has no error of the iteration, which would pass for one of the mesh.
void close_balances(std::vector<Load>& loads, bool has_force) {
  Moments lost;
  Kinds gross{};
  for (const Load& load : loads) {
    lost = combined(lost, 1, load.net);
    gross = moved(gross, 1, load.gross);
  }
  for (Load& load : loads) {
    load.net.mass -= gross[0] > 0 ? lost.mass * load.gross[0] / gross[0] : 0.0;
    load.net.energy -= gross[2] > 0 && !has_force ? lost.energy * load.gross[2] / gross[2] : 0.0;
  }
}

/// Walls are compared with walls, and open ends with open ends, since a stream carries far more
/// through those than to a body. A mirror is compared with all.
bool is_peer(const Load& own, const Load& other) {
  using Type = Boundary::Type;
  return own.type == Type::specular ||
         (other.type != Type::specular && (own.type == Type::wall) == (other.type == Type::wall));
}

Kinds usual_for(const Load& own, std::span<const Load> loads, const SourceIteration& iteration) {
  const GasState& unit = iteration.flow().unit;
  // What a unit of mass carries, which makes the kinds comparable.
  const Kinds carried{1, std::sqrt(unit.temperature), unit.temperature};
  const double thermal = own.area * unit.density * carried[1];
  const double thickness = iteration.optical_thickness();
  const auto size_of = [&](const Load& load) {
    return std::max({load.gross[0], load.gross[1] / carried[1], load.gross[2] / carried[2]});
  };
  double largest = 0;
  for (const Load& load : loads) {
    largest = std::max(largest, is_peer(own, load) ? size_of(load) : 0.0);
  }
  // A small body is not lost beside a large wall.
  if (own.type == Boundary::Type::wall) {
    largest = std::min(largest, 15 * size_of(own));
  }
  // In an equilibrium, such as rigid rotation, the fluxes are nothing but errors. But an open end
  // may be far wider than the hole that its gas passes.
  const double share = is_closed({own.type, {}}) ? 1 : 1e-5;
  largest = std::max(largest, share * thermal * iteration.strength() / (1 + thickness));
  Kinds usual{};
  for (std::size_t k = 0; k < usual.size(); ++k) {
    // Where particles fly from end to end, a small flow of mass or energy is a view factor. Few
    // rays carry it, and the iteration leaves it next to no error.
    const double seen = own.gross.at(k) / carried.at(k) / least_share + 0.0015 * largest;
    const bool is_seen = thickness < 0.3 && k != 1;
    usual.at(k) =
        carried.at(k) * (std::min(largest, is_seen ? seen : largest) + least_usual_flux * thermal);
  }
  return usual;
}

}  // namespace

std::size_t Outputs::count_for(const SteadyFlow& flow) {
  return first_flux + by_boundary * boundaries_in(flow.mesh) + heat_flux_walls(flow).size();
}

std::optional<std::size_t> Outputs::boundary_of(std::size_t n) const {
  if (is_temperature(n)) {
    return walls_[n - first_temperature()].boundary();
  }
  return n < first_flux ? std::nullopt : std::optional((n - first_flux) / by_boundary);
}

Moments Outputs::fluxes_in(std::span<const double> list, std::size_t boundary) const {
  const std::size_t n = first_flux + by_boundary * boundary;
  return is_temperature(n) ? Moments{}
                           : Moments{list[n], {list[n + 1], list[n + 2], list[n + 3]}, list[n + 4]};
}

std::optional<double> Outputs::temperature_in(std::span<const double> list,
                                              std::size_t boundary) const {
  const auto wall = std::ranges::find(walls_, boundary, &WallTemperature::boundary);
  if (wall == walls_.end()) {
    return std::nullopt;
  }
  return list[first_temperature() + static_cast<std::size_t>(wall - walls_.begin())];
}

Outputs::Outputs(const Solution& solution) : strength_(solution.iteration().strength()) {
  const SourceIteration& iteration = solution.iteration();
  const SteadyFlow& flow = iteration.flow();
  const Vector& momentum = solution.integrals().momentum;
  values_.assign(momentum.begin(), momentum.end());
  const double thermal =
      flow.unit.density * std::sqrt(flow.unit.temperature) * flow.mesh.total_volume();
  // The last digit of a stress moves a gas the more, the more mean free paths it is wide.
  const double mobility = 1 + iteration.optical_thickness() * flow.width / flow.extent;
  carried_.assign(first_flux, strength_ * thermal);
  usual_.assign(first_flux, (strength_ + least_usual_flux * mobility) * thermal);
  round_off_.assign(first_flux, flux_round_off * mobility * thermal);
  // Elsewhere the momentum is no flow rate.
  is_judged_.assign(first_flux, flow.mesh.dimensions() == 1 || !flow.force.empty());
  std::vector<Load> loads = loads_of(solution);
  Kinds largest{};
  for (const Load& load : loads) {
    std::ranges::transform(largest, load.gross, largest.begin(), std::ranges::max);
  }
  close_balances(loads, !flow.force.empty());
  for (const Load& load : loads) {
    // The sides on which one stream enters are cut off anywhere. Only their sum means something,
    // and the balances give that from the other boundaries.
    const bool is_side = std::ranges::count_if(loads, [&](const Load& other) {
                           return is_same(load.stream, other.stream);
                         }) > 1;
    const auto& [mass, force, energy] = load.net;
    if (load.type != Boundary::Type::specular && flow.mesh.dimensions() == 2 &&
        !flow.mesh.is_axisymmetric()) {
      const std::size_t axis = std::abs(force[0]) < std::abs(force[1]) ? 0 : 1;
      small_forces_.push_back({size() + 1 + axis, size() + 2 - axis, least_share * load.gross[1]});
    }
    values_.insert(values_.end(), {mass, force[0], force[1], force[2], energy});
    const Kinds usual = load.area > 0 ? usual_for(load, loads, iteration) : Kinds{};
    for (const std::size_t kind : kind_of) {
      // Around an axis the radial forces of a ring cancel, so their sum is no force.
      const bool is_radial =
          flow.mesh.is_axisymmetric() && (usual_.size() - first_flux) % by_boundary == 2;
      is_judged_.push_back(!is_radial && !is_side);
      usual_.push_back(usual.at(kind));
      carried_.push_back(std::min(largest.at(kind), usual.at(kind)));
      round_off_.push_back(flux_round_off * load.area * flow.unit.density *
                           std::pow(flow.unit.temperature, static_cast<double>(kind + 1) / 2));
    }
  }
  std::ranges::transform(values_, std::back_inserter(sizes_), [](double x) { return std::abs(x); });
  for (const std::size_t boundary : heat_flux_walls(flow)) {
    const WallTemperature& wall = walls_.emplace_back(solution, boundary);
    values_.push_back(wall.mean());
    sizes_.push_back(wall.warming());
    usual_.push_back(std::clamp(strength_, least_warming, 1.0) * wall.mean());
    carried_.push_back(std::max(wall.warming(), usual_.back()));
    // Beyond the top speed, a wall that moves loses some of the energy of that motion.
    round_off_.push_back(2 * HeatBalance::tolerance * wall.mean() +
                         beyond_top_speed * wall.square_speed() / 4);
    is_judged_.push_back(!wall.is_shaded());
  }
}

double Outputs::scale(std::size_t n) const {
  return std::max({sizes_[n], least_share * usual_[n], 1e-300});
}

double Outputs::driven(std::size_t n) const {
  return std::min(sizes_[n], std::max(carried_[n], 2 * strength_ * sizes_[n]));
}

std::vector<double> Outputs::iteration_errors(double residual) const {
  std::vector<double> errors = round_off_;
  add_scaled(iteration_safety * residual, carried_, errors);
  add_scaled(beyond_top_speed, sizes_, errors);
  return errors;
}

std::vector<double> Outputs::distances(const Outputs& other, double factor, double residual) const {
  std::vector<double> found(size());
  std::ranges::transform(values_, other.values_, found.begin(),
                         [=](double a, double b) { return factor * std::abs(a - b); });
  for (const SmallForce& force : small_forces_) {
    found[force.own] = std::max(found[force.own], found[force.other] / scale(force.other) *
                                                      std::min(force.size, scale(force.own)));
  }
  for (std::size_t k = 0, n = first_temperature(); k < walls_.size(); ++k, ++n) {
    found[n] = std::max(found[n], factor * walls_[k].distance(other.walls_.at(k)) * scale(n));
  }
  add_scaled(iteration_safety * residual, carried_, found);
  return found;
}

std::vector<double> Outputs::changes(const Outputs& before, double factor) const {
  std::vector<double> found = distances(before, 1);
  std::ranges::transform(found, round_off_, found.begin(), [=](double change, double noise) {
    return factor * std::max(change - noise, 0.0);
  });
  return found;
}

double Outputs::distance(const Outputs& other) const {
  double largest = 0;
  for (std::size_t n = 0; n < size(); ++n) {
    const double change = is_judged(n) ? std::abs(values_[n] - other.values_[n]) : 0.0;
    largest = std::max(largest, change / std::max(scale(n), usual_[n]));
  }
  return largest;
}

}  // namespace bifikin::detail
