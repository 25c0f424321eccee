#include "bifikin/steady/detail/source_iteration.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "bifikin/grid/detail/moments.hpp"
#include "bifikin/steady/detail/mesh_transfer.hpp"
#include "bifikin/steady/detail/onset.hpp"
#include "bifikin/support/detail/vectors.hpp"
#include "bifikin/transport/detail/end.hpp"

namespace bifikin::detail {
namespace {

/// About 1/Δv, for the cube on which the force acts on g, in thermal speeds.
constexpr double force_damping = 3;

/// ‖y‖₂ over the functions from `first` to before `last`.
double size_among(const Coefficients& y, std::size_t first, std::size_t last) {
  return norm(std::span(y).subspan(first, last - first));
}

/// How far the sweep keeps the sign of f in a cell of this size with these nodes. A parabola
/// undershoots a steep fall of pressure, and the gas that is left cannot collide. That does no harm
/// in free flight. Where the pressure hardly varies in a mean free path, only the tails of f dip
/// below zero, and mending them would move more energy among the nodes than a dense gas conducts.
double limiting_for(std::span<const Target> nodes, double size) {
  double least = HUGE_VAL;
  double most = 0;
  double thickness = 0;
  for (const Target& node : nodes) {
    const GasState& frame = node.frame;
    least = std::min(least, frame.density * frame.temperature);
    most = std::max(most, frame.density * frame.temperature);
    thickness = std::max(thickness, node.thickness(size));
  }
  constexpr double threshold = 1e-3;
  constexpr double thick = 10;
  return thickness > 0 ? onset(thickness / threshold) *
                             onset((most / least - 1) / (thickness + thick) / threshold)
                       : 0.0;
}

/// A wall around the axis that mirrors particles sends them through all φ again. Unless it or the
/// gas soon scatters them, waves that grow in each passage would grow without end.
std::size_t angular_order(const SteadyFlow& flow) {
  constexpr double thick = 10;
  constexpr double most_mirrored = 1.0 / 3;
  const double thickness = flow.width * flow.collisions.rate(flow.unit) /
                           (std::ranges::max(flow.knudsen) * std::sqrt(flow.unit.temperature));
  for (std::size_t n = 0; n < flow.ends.size() && thickness < thick; ++n) {
    const Boundary& end = flow.ends[n];
    const double mirrored = end.type == Boundary::Type::wall
                                ? (1 - end.sticking) * (1 - momentum_accommodation(end))
                            : end.type == Boundary::Type::specular ? 1
                                                                   : 0;
    if (flow.mesh.boundary()[n].normal[1] * mirrored > most_mirrored) {
      return 2;
    }
  }
  return 3;
}

double boundary_area(const SimplexMesh& mesh) {
  double area = 0;
  for (const SimplexMesh::BoundaryNode& node : mesh.boundary()) {
    area += node.area;
  }
  return area;
}

}  // namespace

double size_of(const Moments& moments, const GasState& unit) {
  const double speed = std::sqrt(unit.temperature);
  return (std::abs(moments.mass) + std::sqrt(inner(moments.momentum, moments.momentum)) / speed +
          std::abs(moments.energy) / unit.temperature) /
         unit.density;
}

double mean_pressure(const SimplexMesh& mesh, std::span<const Moments> fluxes) {
  double load = 0;
  for (std::size_t n = 0; n < fluxes.size(); ++n) {
    load += mesh.boundary()[n].area * inner(fluxes[n].momentum, mesh.boundary()[n].normal);
  }
  return load / boundary_area(mesh);
}

SourceIteration::SourceIteration(const SteadyFlow& flow, const KineticModel& model,
                                 Ordinates ordinates)
    : flow_(&flow),
      model_(&model),
      ordinates_(std::move(ordinates)),
      ends_(flow, model, ordinates_),
      sweep_(flow.mesh, ordinates_, model.rates(), !flow.force.empty(), flow.components(),
             angular_order(flow)),
      targets_(flow.mesh.nodes()),
      sources_(flow.components() * targets_.size()),
      limiting_(flow.mesh.cells()),
      collisions_(targets_.size()),
      changes_(targets_.size()) {
  if (flow.rotation) {
    rotation_.emplace(*flow.rotation, model.basis(), flow.unit);
    rotational_moments_ = rotational_changes_ = changes_;
  }
}

void SourceIteration::confine(std::size_t node, std::span<double> x) const {
  model_->confine(of_node(node, x), ordinates_.top_speed());
  if (rotation_) {
    rotation_->confine(rotation_of_node(node, x), of_node(node, x)[0], ordinates_.top_speed());
  }
}

Target SourceIteration::target_of(std::size_t node, std::span<const double> x) const {
  Target target = model_->target_of(of_node(node, x), ordinates_);
  if (rotation_) {
    rotation_->complete(target, rotation_of_node(node, x));
  }
  return target;
}

std::vector<double> SourceIteration::with_ends(std::vector<double> gas) const {
  std::vector<Target> targets;
  std::vector<Ends::Change> functions;
  for (std::size_t node = 0; node < targets_.size(); ++node) {
    targets.push_back(target_of(node, gas));
    functions.push_back({targets.back().y, targets.back().b});
  }
  gas.resize(size());
  ends_.follow(targets, functions, of_ends(std::span(gas)));
  return gas;
}

std::vector<double> SourceIteration::first_iterate() const {
  std::vector<double> x(gas_size());
  for (std::size_t node = 0; node < targets_.size(); ++node) {
    // Once, to find the nearest gas that the ordinates hold.
    const auto unknowns = of_node(node, std::span(x));
    model_->set_gas(flow_->guess[node], unknowns);
    const GasState gas = model_->target_of(unknowns, ordinates_).frame;
    model_->set_gas(gas, unknowns);
    if (rotation_) {
      rotation_->add({gas.density * gas.temperature}, rotation_of_node(node, std::span(x)));
    }
  }
  return with_ends(std::move(x));
}

std::vector<double> SourceIteration::gas_from(const SourceIteration& other,
                                              std::span<const double> x) const {
  if (other.flow_ == flow_) {
    return {x.begin(), other.of_ends(x).begin()};
  }
  std::vector<double> gas(gas_size());
  const std::vector<NodalStencil> stencils = node_stencils(other.flow_->mesh, flow_->mesh);
  for (std::size_t node = 0; node < stencils.size(); ++node) {
    const auto own = all_of_node(node, std::span(gas));
    GasState least{HUGE_VAL, {}, HUGE_VAL};
    for (std::size_t a = 0; a < stencils[node].count; ++a) {
      const auto theirs = all_of_node(stencils[node].first + a, x);
      add_scaled(stencils[node].weights.at(a), theirs, own);
      least.density = std::min(least.density, model_->gas_of(theirs).density);
      least.temperature = std::min(least.temperature, model_->gas_of(theirs).temperature);
    }
    // A parabola undershoots a shock.
    if (const GasState found = model_->gas_of(own);
        !(found.density > least.density / 2 && found.temperature > least.temperature / 2)) {
      std::ranges::copy(all_of_node(stencils[node].nearest(), x), own.begin());
    }
  }
  return gas;
}

std::vector<double> SourceIteration::iterate_from(const SourceIteration& other,
                                                  std::span<const double> x) const {
  std::vector<double> own = with_ends(gas_from(other, x));
  ends_.carry_over(other.ends_, other.of_ends(x), of_ends(std::span(own)));
  return own;
}

void SourceIteration::load(std::span<const double> x, double share) {
  x_.assign(x.begin(), x.end());
  share_ = share;
  const HermiteBasis& basis = model_->basis();
  std::vector<std::optional<GradProjection>> grads(thread_count());
  parallel_for(targets_.size(), [&](std::size_t node) {
    confine(node, x_);
    Target& target = targets_[node] = target_of(node, x_);
    const GasState& frame = target.frame;
    if (frame.density > 0) {
      target.rate = target.collision_rate =
          share * flow_->collisions.rate(frame) / flow_->knudsen[node];
    }
    if (!flow_->force.empty()) {
      // The force on g lags in s. Where it outruns the collisions, g must decay as fast as it acts,
      // and s gives back what its cube resolves.
      const double pull =
          std::sqrt(inner(flow_->force[node], flow_->force[node]) / frame.temperature);
      target.rate +=
          pull > 0 ? force_damping * flow_->fineness * pull * pull / (pull + target.collision_rate)
                   : 0.0;
    }
    const auto polynomial = [&](Coefficients y) {
      std::ranges::for_each(y, [peak = maxwellian_peak(frame.temperature, basis.dimensions())](
                                   double& value) { value *= peak; });
      return in_velocity(basis.polynomial(y), frame);
    };
    sources_[node] = {frame.velocity, 1 / frame.temperature, target.rate, polynomial(target.y)};
    if (!flow_->force.empty()) {
      // F = -a·∂M/∂v for the Maxwellian part of E, with its exact moments.
      auto& grad = grads[thread_index()];
      (grad ? *grad : grad.emplace(basis, ordinates_.rule())).set_frame(frame);
      Coefficients maxwellian{};
      std::copy_n(target.y.begin(), basis.invariants(), maxwellian.begin());
      sources_[node].force =
          polynomial(grad->coefficients(basis.accelerated(frame, flow_->force[node], maxwellian)));
    }
    if (rotation_) {
      const Coefficients y = RotationalModel::coefficients(target.theta, target.y, target.b);
      sources_[targets_.size() + node] = {frame.velocity,        1 / frame.temperature,
                                          target.collision_rate, polynomial(y),
                                          sources_[node].force,  target.theta};
    }
  });
  for (std::size_t cell = 0; cell < limiting_.size(); ++cell) {
    const std::size_t count = flow_->mesh.element().nodes;
    limiting_[cell] =
        limiting_for(std::span(targets_).subspan(cell * count, count), flow_->mesh.size(cell));
  }
  ends_.load(of_ends(x));
}

double SourceIteration::optical_thickness() const {
  double opacity = 0;
  double volume = 0;
  for (std::size_t node = 0; node < targets_.size(); ++node) {
    const Target& target = targets_[node];
    opacity += flow_->mesh.share(node) * target.rate / std::sqrt(target.frame.temperature);
    volume += flow_->mesh.share(node);
  }
  return model_->rates().stress * opacity / volume * flow_->extent;
}

double SourceIteration::inverse_step() const {
  const double crossing_rate = std::sqrt(flow_->unit.temperature) / flow_->extent;
  // Far below the rate of diffusion through the gas, unless a shock must be held.
  return flow_->behind_shock.empty() ? 1e-4 * crossing_rate / (1 + optical_thickness())
                                     : crossing_rate;
}

void SourceIteration::add_to_image(std::size_t node, const Coefficients& change,
                                   const Coefficients& rotational) {
  const Target& target = targets_[node];
  model_->add(target.frame, change, of_node(node, std::span(image_)));
  if (rotation_) {
    Coefficients own = rotational;
    own[0] += target.theta * change[0];
    rotation_->add(own, rotation_of_node(node, std::span(image_)));
  }
}

double SourceIteration::refit(std::size_t node) {
  const Target& target = targets_[node];
  const HermiteBasis& basis = model_->basis();
  Coefficients moments = collisions_[node] =
      basis.moments_in(target.frame, sweep_.collision_moments(node));
  RotationalModel::Change rotational{};
  if (rotation_) {
    const auto [of_g, of_k] = sweep_.rotational_moments(node);
    rotational_moments_[node] = basis.moments_in(target.frame, of_k);
    rotational =
        rotation_->refit(target, basis.moments_in(target.frame, of_g), rotational_moments_[node]);
    rotational_changes_[node] = rotational.own;
    moments[basis.energy()] +=
        target.rate > 0 ? rotational.heating * target.collision_rate / target.rate : 0.0;
  }
  const double mass = sweep_.mass(node);
  changes_[node] = model_->refit(target, moments, mass);
  add_to_image(node, changes_[node], rotational.own);
  return target.y[0] + mass;
}

Coefficients SourceIteration::lost_at(std::size_t node) const {
  const Target& target = targets_[node];
  Coefficients lost = collisions_[node];
  if (rotation_ && target.rate > 0) {
    lost[model_->basis().energy()] += rotation_->as_energy() * target.collision_rate / target.rate *
                                      rotational_moments_[node][0] / target.frame.temperature;
  }
  return lost;
}

void SourceIteration::sweep(const OrdinateField& s, PhaseClock& clock) {
  clock.charge(Phase::moments);
  sweep_.begin();
  for (const std::vector<std::size_t>& fans : ends_.mirrors().stages()) {
    if (&fans != &ends_.mirrors().stages().front()) {
      ends_.reflect(sweep_.trace());
    }
    sweep_.run(fans, sources_, limiting_, s, ends_.entering());
  }
  clock.charge(Phase::sweeps);
  image_ = x_;
  std::vector<double> masses(targets_.size());
  parallel_for(targets_.size(),
               [&](std::size_t node) { masses[node] = flow_->mesh.weight(node) * refit(node); });
  mass_ = std::accumulate(masses.begin(), masses.end(), 0.0);
  clock.charge(Phase::moments);
  const double gain = flow_->behind_shock.empty() ? 0.0 : inverse_step() * (*flow_->mass - mass_);
  ends_.observe(sweep_.trace(), gain, of_ends(std::span(image_)));
  clock.charge(Phase::ends);
}

void SourceIteration::reflect_once() {
  if (std::ranges::any_of(flow_->ends, returns_particles)) {
    PhaseClock unused;
    sweep({}, unused);
    std::vector<double> x = x_;
    std::ranges::copy(of_ends(std::span(image_)), of_ends(std::span(x)).begin());
    ends_.carry_over(ends_, of_ends(iterate()), of_ends(std::span(x)));
    load(x, share_);
  }
}

double SourceIteration::departure_at(std::size_t node) const {
  const double density = targets_[node].frame.density;
  const HermiteBasis& basis = model_->basis();
  return density > 0 ? size_among(collisions_[node], basis.invariants(), basis.size()) / density
                     : 0.0;
}

double SourceIteration::trusted_share(std::size_t node, const Coefficients& z) const {
  constexpr double longest_step = 0.5;
  const HermiteBasis& basis = model_->basis();
  const Target& target = targets_[node];
  if (!(target.rate > 0 && target.frame.density > 0)) {
    return 0;
  }
  // Across a channel, and not along it: moments know nothing of flights from wall to wall.
  const double knudsen = std::sqrt(target.frame.temperature) / (target.rate * flow_->width);
  const double departure = departure_at(node);
  const double share = 1 / (1 + 4 * knudsen * knudsen + 5 * departure * departure);
  const double step = size_among(z, 0, basis.invariants()) / (longest_step * target.frame.density);
  return share > 0 ? 1 / std::hypot(1 / share, step) : 0.0;
}

void SourceIteration::remove_mass(std::span<double> residuals) const {
  double gain = 0;
  double mass = 0;
  for (std::size_t node = 0; node < targets_.size(); ++node) {
    gain += flow_->mesh.weight(node) * of_node(node, residuals)[0];
    mass += flow_->mesh.weight(node) * targets_[node].frame.density;
  }
  for (std::size_t node = 0; node < targets_.size(); ++node) {
    of_node(node, residuals)[0] -= gain / mass * targets_[node].frame.density;
  }
}

void SourceIteration::add_tested(std::size_t node, double factor, const Monomials& of_f,
                                 const Monomials& of_r, std::span<double> rows) const {
  const HermiteBasis& basis = model_->basis();
  const Target& target = targets_[node];
  const Coefficients moments = basis.moments_in(target.frame, of_f);
  add_scaled(factor, moments, rows.first(basis.size()));
  if (rotation_) {
    Coefficients excess = basis.moments_in(target.frame, of_r);
    add_scaled(-target.theta, moments, excess);
    add_scaled(factor / target.frame.temperature, excess, rows.subspan(basis.size()));
    rows[basis.energy()] += rotation_->as_energy() * factor / target.frame.temperature * excess[0];
  }
}

// The residual of f is what the sweep's sources have changed by: ν δE, and what enters.
std::vector<double> SourceIteration::moment_residuals() const {
  const SimplexMesh& mesh = flow_->mesh;
  std::vector<double> all(gas_size());
  const std::span residuals(all);
  for (std::size_t node = 0; node < targets_.size(); ++node) {
    const Target& target = targets_[node];
    Coefficients moments = model_->weighted(changes_[node]);
    std::copy_n(lost_at(node).begin(), model_->basis().invariants(), moments.begin());
    add_scaled(target.rate, moments, of_node(node, residuals));
    if (rotation_) {
      add_scaled(target.collision_rate / target.frame.temperature, rotational_changes_[node],
                 rotation_of_node(node, residuals));
    }
  }
  for (std::size_t n = 0; n < mesh.boundary().size(); ++n) {
    const SimplexMesh::BoundaryNode& at = mesh.boundary()[n];
    const std::size_t cell = mesh.cell_of(at.node);
    const NodeValues& lift =
        mesh.form(cell).faces.at(at.face).at(n % mesh.element().face_nodes).lift;
    for (std::size_t a = 0; a < mesh.element().nodes; ++a) {
      const std::size_t node = cell * mesh.element().nodes + a;
      add_tested(node, lift.at(a), ends_.residual(n), ends_.residual(n, 1),
                 all_of_node(node, residuals));
    }
  }
  if (is_closed()) {
    remove_mass(residuals);
  }
  return all;
}

void SourceIteration::accelerate(const MomentSystem& system) {
  std::vector<double> steps = moment_residuals();
  system.solve(steps);
  std::vector<Ends::Change> changes;
  for (std::size_t node = 0; node < targets_.size(); ++node) {
    const Target& target = targets_[node];
    Coefficients z{};
    Coefficients w{};
    std::ranges::copy(of_node(node, std::span(steps)), z.begin());
    std::ranges::copy(rotation_of_node(node, std::span(steps)), w.begin());
    const double share = trusted_share(node, z);
    z = times(share, z);
    w = times(share, w);
    const auto rotational = rotation_ ? rotation_->follow(target, z, w) : RotationalModel::Change{};
    add_to_image(node, model_->follow(z, rotational.heating), rotational.own);
    mass_ += flow_->mesh.weight(node) * z[0];
    changes.push_back({z, times(target.frame.temperature, w)});
  }
  ends_.follow(targets_, changes, of_ends(std::span(image_)));
}

std::vector<double> SourceIteration::image() const {
  std::vector<double> scaled = image_;
  if (is_closed()) {
    std::ranges::for_each(scaled, [factor = *flow_->mass / mass_](double& x) { x *= factor; });
  }
  for (std::size_t node = 0; node < targets_.size(); ++node) {
    confine(node, scaled);
  }
  return scaled;
}

double SourceIteration::strength() const {
  const HermiteBasis& basis = model_->basis();
  const auto count = static_cast<double>(targets_.size());
  Coefficients mean{};
  for (std::size_t node = 0; node < targets_.size(); ++node) {
    add_scaled(1 / count, of_node(node, std::span(x_)), std::span(mean).first(basis.invariants()));
  }
  double distance = 0;
  for (std::size_t node = 0; node < targets_.size(); ++node) {
    Coefficients apart{};
    apart.back() =
        std::min(norm(collisions_[node]), targets_[node].frame.density) / flow_->unit.density;
    std::ranges::transform(of_node(node, std::span(x_)).first(basis.invariants()), mean,
                           apart.begin(), std::minus());
    distance += norm(apart) / count;
  }
  return std::max(distance, least_strength);
}

// The last digit of a flux takes a gradient to carry it, and that grows with the thickness.
double SourceIteration::round_off() const {
  return 1e-17 * optical_thickness();
}

SourceIteration::Drive SourceIteration::drive() const {
  const double pressure = mean_pressure(flow_->mesh, ends_.fluxes());
  const GasState& unit = flow_->unit;
  const double scale = 1 / (boundary_area(flow_->mesh) * std::sqrt(unit.temperature));
  Drive drive;
  for (std::size_t n = 0; n < flow_->ends.size(); ++n) {
    const SimplexMesh::BoundaryNode& at = flow_->mesh.boundary()[n];
    const Moments& flux = ends_.fluxes()[n];
    drive.all += scale * at.area * size_of(combined(flux, -pressure, {0, at.normal, 0}), unit);
    drive.mass += scale * at.area * std::abs(flux.mass) / unit.density;
  }
  drive.mass += drive.all * std::pow(flow_->width / flow_->extent, 2);
  return drive;
}

double SourceIteration::imbalance() const {
  const SimplexMesh& mesh = flow_->mesh;
  const GasState& unit = flow_->unit;
  double lost = 0;
  double lost_mass = 0;
  for (std::size_t cell = 0; cell < mesh.cells(); ++cell) {
    Coefficients gained{};
    for (std::size_t a = 0; a < mesh.element().nodes; ++a) {
      const std::size_t node = cell * mesh.element().nodes + a;
      Coefficients rates{};
      add_scaled(mesh.weight(node) * targets_[node].rate, lost_at(node), rates);
      model_->add(targets_[node].frame, rates, gained);
    }
    lost += size_among(gained, 0, model_->basis().invariants());
    lost_mass += std::abs(gained[0]);
  }
  for (std::size_t n = 0; n < mesh.boundary().size(); ++n) {
    Moments residual = conserved_of(ends_.residual(n), model_->basis());
    residual.energy += flow_->rotational_freedom() / 2 * ends_.residual(n, 1)[0];
    lost += mesh.boundary()[n].area * size_of(residual, unit);
    lost_mass += mesh.boundary()[n].area * std::abs(residual.mass) / unit.density;
  }
  const auto [all, mass] = drive();
  const double scale = 1 / (boundary_area(mesh) * std::sqrt(unit.temperature));
  return std::max({(scale * lost - flux_round_off) / (all + least_flux),
                   (scale * lost_mass - flux_round_off) / (mass + least_flux), 0.0});
}

double SourceIteration::distance_at(std::size_t node, std::span<const double> other) const {
  std::array<double, 2 * monomial_count> apart{};
  std::ranges::transform(all_of_node(node, other), all_of_node(node, iterate()), apart.begin(),
                         std::minus());
  return norm(apart);
}

double SourceIteration::gas_distance(std::span<const double> other) const {
  double distance = 0;
  for (std::size_t node = 0; node < targets_.size(); ++node) {
    distance += distance_at(node, other);
  }
  return distance / static_cast<double>(targets_.size());
}

// E changes f only as far as the gas collides. In a shadow it need not even settle, since the
// overshoots of f there are the moments of no gas.
double SourceIteration::felt_distance(std::span<const double> other) const {
  constexpr double least_share = 0.01;
  double distance = 0;
  for (std::size_t node = 0; node < targets_.size(); ++node) {
    const double thickness =
        flow_->extent * targets_[node].rate / std::sqrt(targets_[node].frame.temperature);
    distance += (flow_->force.empty() ? std::clamp(thickness, least_share, 1.0) : 1.0) *
                distance_at(node, other);
  }
  return distance / static_cast<double>(targets_.size());
}

double SourceIteration::residual(std::span<const double> image) const {
  std::vector<double> change(of_ends(image).begin(), image.end());
  add_scaled(-1, of_ends(iterate()), change);
  const double of_gas = felt_distance(image);
  const double at_ends = norm(change) / std::sqrt(static_cast<double>(flow_->ends.size()));
  // The sum is not finite if any part is not.
  return std::max(of_gas + at_ends - round_off(), 0.0) / strength() + imbalance();
}

}  // namespace bifikin::detail
