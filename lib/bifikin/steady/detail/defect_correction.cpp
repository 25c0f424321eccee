#include "bifikin/steady/detail/defect_correction.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bifikin/fidelity/detail/adaptive_constants.hpp"
#include "bifikin/steady/detail/collision_cube.hpp"
#include "bifikin/steady/detail/collision_rates.hpp"
#include "bifikin/steady/detail/element_watch.hpp"
#include "bifikin/steady/detail/harmonic_filter.hpp"
#include "bifikin/steady/detail/onset.hpp"
#include "bifikin/support/detail/state.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// Beyond this share of the half-width of a moving cube, f has next to no particles.
constexpr double interpolated_share = 0.85;
/// Gas below this share of the unit of density is left to the model.
constexpr double least_density = 1e-9;

/// The share of s beyond the second harmonics that is dropped. In a cell of hundreds of mean free
/// paths it is only the error of the cube, and would stir the gas, which has next to no viscosity.
/// A gas on a line cannot be stirred, and a cube that belongs to Q makes no error.
double filtered_share(const SourceIteration& iteration, std::size_t node) {
  constexpr double least_thickness = 30;
  const SteadyFlow& flow = iteration.flow();
  const double thickness =
      iteration.targets()[node].thickness(flow.mesh.size(flow.mesh.cell_of(node)));
  return flow.mesh.dimensions() == 1 || flow.collisions.cube ? 0.0
                                                             : onset(thickness / least_thickness);
}

/// The nodes as a mesh, in which those of a cell and of the next are neighbours.
Mesh mesh_of_nodes(const SimplexMesh& mesh) {
  if (mesh.dimensions() == 1) {
    return {SpaceGrid(0, 1, mesh.nodes())};
  }
  return {SpaceGrid(0, 1, mesh.element().nodes), SpaceGrid(0, 1, mesh.cells()), {}, {}};
}

}  // namespace

/// What one thread works with.
struct DefectCorrection::Scratch {
  Scratch(const HermiteBasis& basis, const Ordinates& ordinates, const VelocityGrid& cube,
          const Quadrature& rule)
      : on_ordinates(basis, ordinates.rule()),
        on_cube(basis, rule),
        spline(cube),
        filter(basis, ordinates.sphere(), cube.limit()),
        g(ordinates.size()),
        values(ordinates.size()),
        cube_values(rule.size()) {}

  GradProjection on_ordinates;
  GradProjection on_cube;
  CubeSpline spline;
  HarmonicFilter filter;
  std::vector<double> g;
  std::vector<double> values;
  std::vector<double> cube_values;
};

DefectCorrection::DefectCorrection(const SteadyFlow& flow, const KineticModel& model,
                                   const VelocityGrid& cube,
                                   std::shared_ptr<CollisionOperator> collisions, bool samples)
    : flow_(&flow),
      model_(&model),
      rows_{mesh_of_nodes(flow.mesh), cube},
      rule_(cube),
      collisions_(std::move(collisions)),
      placements_(flow.mesh.nodes()),
      origins_(placements_.size(), 4),
      gas_(placements_.size(), cube.size()),
      relaxation_(placements_.size(), cube.size()),
      rates_(placements_.size()),
      factors_(placements_.size()),
      defect_(placements_.size(), cube.size()) {
  if (samples && collisions_ && collisions_->cost().all_velocities > 0) {
    sampled_.emplace(rows_, collisions_->cost());
  }
  if (collisions_ && !flow.collisions.cube) {
    const Coefficients rates = decay_rates(*collisions_, model.basis(), rule_);
    for (std::size_t k = model.basis().invariants(); k < model.basis().size(); ++k) {
      excess_rates_[k] = rates[k] / flow.collisions.rate({}) - model.decay(k);
    }
  }
}

double DefectCorrection::bytes(const SteadyFlow& flow, const VelocityGrid& cube) {
  // Its own three arrays, the samples and the basis of a sampler, and the tables of an operator.
  const double rows =
      6 * static_cast<double>(flow.mesh.nodes()) + 64 * static_cast<double>(1 + thread_count());
  return rows * static_cast<double>(cube.size() * sizeof(double));
}

void DefectCorrection::place(const SourceIteration& iteration, std::size_t node, Scratch& scratch) {
  const Target& target = iteration.targets()[node];
  const GasState& frame = target.frame;
  Placement& place = placements_[node] = {};
  iteration.departure().get(node, scratch.g);
  place.departure = iteration.ordinates().rule().l1_norm(scratch.g);
  place.importance =
      flow_->mesh.share(node) / (target.rate + std::sqrt(frame.temperature) / flow_->width);
  factors_[node] = 0;
  rates_[node] = 1;
  if (is_skipped(node)) {
    return;
  }
  if (origins_(node, 3) == 0) {
    const GasState origin = cube_origin(iteration, node, scratch.g, cube());
    std::ranges::copy(origin.velocity, origins_.row(node).begin());
    // A smeared shock has no structure for Q to get right, and its overshoots grow under Q.
    origins_(node, 3) =
        smears_shock(iteration, flow_->mesh.cell_of(node)) ? -1 : origin.temperature;
  }
  if (origins_(node, 3) < 0 || frame.density < least_density * flow_->unit.density) {
    return;
  }
  if (flow_->collisions.cube) {
    place.origin = {};
    place.frame = frame;
  } else {
    place.origin = place.frame = {frame.density,
                                  {origins_(node, 0), origins_(node, 1), origins_(node, 2)},
                                  origins_(node, 3)};
  }
  scratch.on_cube.set_frame(place.on_cube(place.frame));
  if (!scratch.on_cube.is_resolved()) {
    place.origin.density = 0;
    return;
  }
  rates_[node] = flow_->collisions.rate(place.on_cube(frame));
  factors_[node] = target.collision_rate / rates_[node];
}

GasState DefectCorrection::Placement::on_cube(const GasState& gas) const {
  return {gas.density / origin.density,
          moved({}, 1 / std::sqrt(origin.temperature), moved(gas.velocity, -1, origin.velocity)),
          gas.temperature / origin.temperature};
}

void DefectCorrection::to_cube(const SourceIteration& iteration, const CubeRestriction& restriction,
                               std::size_t node, Scratch& scratch) {
  place(iteration, node, scratch);
  Placement& place = placements_[node];
  if (place.origin.density == 0) {
    return;
  }
  const HermiteBasis& basis = model_->basis();
  const Target& target = iteration.targets()[node];
  const GasState& origin = place.origin;
  auto& [grad, cube_grad, spline, filter, g, values, cube_values] = scratch;
  const auto weigh = [rates = model_->rates()](double factor, std::span<const double> from,
                                               std::span<const double> at, std::span<double> to) {
#pragma omp simd
    for (std::size_t j = 0; j < to.size(); ++j) {
      to[j] = factor * rates.frequency(at[j]) * from[j];
    }
  };

  const double reach = flow_->collisions.cube ? HUGE_VAL : interpolated_share * cube().limit();
  // What lies beyond the cube is left to the model, or Q would take its moments for those of the
  // core. A force must act on all of f.
  if (flow_->force.empty()) {
    iteration.ordinates().rule().sample_squares(origin, values);
    std::ranges::transform(g, values, g.begin(), [=](double value, double square) {
      return square < reach * reach ? value : 0.0;
    });
  }
  // G, the image of g, has the same moments.
  grad.set_frame(place.frame);
  iteration.ordinates().rule().sample_squares(target.frame, values);
  weigh(1, g, values, values);
  const Coefficients relaxed = grad.moments(values);
  const Coefficients moments = grad.moments(g);
  const double speed = std::sqrt(origin.temperature);
  std::ranges::fill(values, 0.0);
  grad.add(times(-1, grad.coefficients(moments)), g);
  add_scaled(std::pow(speed, basis.dimensions()) / origin.density, g, values);
  const auto image = gas_.row(node);
  restriction.apply(values, origin.velocity, speed, reach, image);
  cube_grad.impose(times(1 / origin.density, moments), image);

  // What the model relaxes in the name of the force comes back whole, and its collisions less Q.
  const GasState frame = place.on_cube(target.frame);
  const auto defect = defect_.row(node);
  const auto relaxation = relaxation_.row(node);
  rule_.sample_squares(frame, cube_values);
  weigh(-rates_[node], image, cube_values, relaxation);
  const double extra = target.rate - target.collision_rate;
  std::ranges::transform(relaxation, defect.begin(),
                         [share = -extra / rates_[node]](double value) { return share * value; });
  // The moments of the model differ a little between the two rules, and must cancel on both.
  const double cancelled = collisions_ ? target.rate : extra;
  add_scaled(cancelled, relaxed, place.moments);
  add_scaled(origin.density * cancelled / rates_[node], cube_grad.moments(relaxation),
             place.moments);
  std::fill_n(place.moments.begin(), basis.invariants(), 0.0);
  // The pairs that the cube misses or aliases change its viscosity and conductivity by up to 1%.
  // That is undone here, as far as the gas fills the cube like the one that showed it.
  const double likeness = std::pow(std::min(target.frame.temperature / origin.temperature, 1.0), 4);
  for (std::size_t k = basis.invariants(); k < basis.size(); ++k) {
    place.moments[k] +=
        likeness * target.collision_rate * excess_rates_[k] * (target.y[k] + moments[k]);
  }

  const Coefficients y = times(1 / origin.density, target.y);
  if (!flow_->force.empty()) {
    Coefficients beyond = y;
    std::fill_n(beyond.begin(), basis.invariants(), 0.0);
    rule_.sample(frame, basis, beyond, cube_values);
    add_scaled(1, image, cube_values);
    const Coefficients pushed =
        basis.accelerated(place.frame, flow_->force[node], cube_grad.moments(cube_values));
    add_scaled(origin.density, pushed, place.moments);
    const Coefficients kept = cube_grad.moments(defect);
    add_force_term(cube(), moved({}, 1 / speed, flow_->force[node]), cube_values, defect);
    cube_grad.impose(kept, defect);
  }
  rule_.sample(frame, basis, y, cube_values);
  add_scaled(1, cube_values, image);
}

DefectCorrection::Report DefectCorrection::collide(double allowed, double departure,
                                                   std::size_t seed, PhaseClock& clock) {
  const std::size_t nodes = placements_.size();
  // The moments of s are set when it is back on the ordinates.
  const Corrections source{*collisions_, gas_,     relaxation_,
                           rates_,       factors_, [](std::size_t, std::span<double>) {}};
  if (!sampled_) {
    constexpr std::size_t batch = 128;
    const std::vector<std::size_t> all = index_range(nodes);
    Matrix part;
    for (std::size_t first = 0; first < nodes; first += batch) {
      source.in_cells(std::span(all).subspan(first, std::min(batch, nodes - first)), part);
      parallel_for(part.rows(),
                   [&](std::size_t k) { add_scaled(1, part.row(k), defect_.row(first + k)); });
    }
    return {.snapshots = nodes, .work = 1};
  }
  std::vector<double> scales(nodes);
  std::vector<double> weights(nodes);
  const double whole = departure * flow_->unit.density * flow_->mesh.total_volume();
  // A force or a flux feels an error of s as the entropy does, in proportion to g/ρ. That matters
  // near a small body, whose g is a tiny part of the whole.
  std::vector<double> unrest(nodes);
  double usual = 1e-30;
  for (std::size_t node = 0; node < nodes; ++node) {
    const Placement& place = placements_[node];
    unrest[node] =
        place.origin.density > 0 ? std::min(place.departure / place.origin.density, 1.0) : 0.0;
    usual += unrest[node] * flow_->mesh.share(node) * place.departure / whole;
  }
  parallel_for(nodes, [&](std::size_t node) {
    scales[node] = factors_[node] * rule_.l1_norm(relaxation_.row(node));
    weights[node] = std::max(unrest[node] / usual, 1.0) * placements_[node].importance *
                    placements_[node].origin.density / (allowed * whole);
  });
  const auto report = sampled_->add_to(defect_, source, {scales, weights}, seed, clock);
  Report result{report.snapshots,
                {report.points.begin(), report.points.end()},
                report.collision_work / static_cast<double>(nodes),
                allowed * dot(weights, report.errors)};
  // Later evaluations are allowed less, so sampling would not pay in those either.
  if (result.work > for_speed::break_even_share) {
    sampled_.reset();
  }
  return result;
}

double DefectCorrection::from_cube(const SourceIteration& iteration, std::size_t node,
                                   Scratch& scratch, OrdinateField& s) {
  auto& [grad, cube_grad, spline, filter, g, values, cube_values] = scratch;
  const Placement& place = placements_[node];
  if (is_skipped(node)) {
    return 0;
  }
  std::ranges::fill(values, 0.0);
  if (place.origin.density > 0) {
    const auto defect = defect_.row(node);
    cube_grad.set_frame(place.on_cube(place.frame));
    const Coefficients within = cube_grad.moments(defect);
    Coefficients moments = times(place.origin.density, within);
    std::fill_n(moments.begin(), model_->basis().invariants(), 0.0);
    add_scaled(1, place.moments, moments);
    cube_grad.add(times(-1, cube_grad.coefficients(within)), defect);
    spline.fit(defect);
    const double speed = std::sqrt(place.origin.temperature);
    const auto add = [&](double share, const auto& function) {
      function.evaluate(iteration.ordinates().rule(), place.origin.velocity, speed, scratch.g);
      add_scaled(share * place.origin.density / std::pow(speed, model_->basis().dimensions()),
                 scratch.g, scratch.values);
    };
    const double filtered = filtered_share(iteration, node);
    if (filtered < 1) {
      add(1 - filtered, spline);
    }
    if (filtered > 0) {
      filter.fit(spline);
      add(filtered, filter);
    }
    grad.set_frame(place.frame);
    grad.impose(moments, values);
  }
  s.get(node, g);
  s.set(node, values);
  add_scaled(-1, values, g);
  return place.importance * iteration.ordinates().rule().l1_norm(g);
}

DefectCorrection::Report DefectCorrection::evaluate(const SourceIteration& iteration,
                                                    double allowed, std::size_t seed,
                                                    OrdinateField& s, PhaseClock& clock) {
  const CubeRestriction restriction(iteration.ordinates(), cube(), rule_,
                                    resolving_spacing(*flow_));
  std::vector<std::optional<Scratch>> scratches(thread_count());
  const auto scratch = [&]() -> Scratch& {
    auto& own = scratches[thread_index()];
    return own ? *own : own.emplace(model_->basis(), iteration.ordinates(), cube(), rule_);
  };
  parallel_for(placements_.size(),
               [&](std::size_t node) { to_cube(iteration, restriction, node, scratch()); });
  double mean = 0;
  for (std::size_t node = 0; node < placements_.size(); ++node) {
    mean += flow_->mesh.share(node) / flow_->mesh.total_volume() * placements_[node].departure /
            flow_->unit.density;
  }
  // In an equilibrium, such as that under gravity, g is only the error of the iteration. It then
  // counts as what the gradients of so strong a flow would usually give. The samples are held to
  // g itself, which may lie in a hole between two large vessels, or around a small body.
  const double usual = iteration.strength() / (1 + iteration.optical_thickness());
  departure_ = std::max({mean, usual, least_flux});
  clock.charge(Phase::transfer);
  Report report = collisions_ ? collide(allowed, std::max(mean, 1e-30), seed, clock) : Report{};
  clock.charge(Phase::collisions);
  std::vector<double> changes(placements_.size());
  parallel_for(changes.size(),
               [&](std::size_t node) { changes[node] = from_cube(iteration, node, scratch(), s); });
  const double change =
      sum_of_magnitudes(changes) / (flow_->unit.density * flow_->mesh.total_volume());
  report.defect = std::max(change - flux_round_off, 0.0) / departure_;
  clock.charge(Phase::transfer);
  return report;
}

void DefectCorrection::save(State& state) const {
  state["cube_origins"] = origins_;
  if (sampled_) {
    sampled_->save(state);
  }
}

void DefectCorrection::restore(const State& state) {
  origins_ = stored(state, "cube_origins", origins_.rows(), origins_.columns());
  if (!state.contains("sampling_debt")) {
    sampled_.reset();
  }
  if (sampled_) {
    sampled_->restore(state);
  }
}

}  // namespace bifikin::detail
