#include "bifikin/solver/detail/steady_solver.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "bifikin/case/detail/case_keys.hpp"
#include "bifikin/case/detail/real_gas.hpp"
#include "bifikin/case/detail/surroundings.hpp"
#include "bifikin/grid/detail/folding.hpp"
#include "bifikin/model/detail/profile.hpp"
#include "bifikin/setup/detail/case_size.hpp"
#include "bifikin/setup/detail/grid_fit.hpp"
#include "bifikin/setup/detail/steady_setup.hpp"
#include "bifikin/solver/detail/error_bars.hpp"
#include "bifikin/solver/detail/gas_warnings.hpp"
#include "bifikin/solver/detail/loads.hpp"
#include "bifikin/solver/detail/reservoir_warnings.hpp"
#include "bifikin/solver/detail/wall_warnings.hpp"
#include "bifikin/steady/detail/element_watch.hpp"
#include "bifikin/support/detail/state.hpp"

namespace bifikin::detail {
namespace {

OuterIteration::Settings settings_of(const Case::MethodKeys& keys) {
  return {keys.residual, keys.accuracy,
          keys.fidelity == Fidelity::adaptive ? std::optional(keys.tolerance) : std::nullopt};
}

using Rows = std::vector<ProfileRow>;

Rows initial_profile(const Problem& problem) {
  Rows rows;
  std::vector<double> f(problem.cube.size());
  for (std::size_t cell = 0; cell < problem.phase.cells(); ++cell) {
    problem.initial->terms->sample(cell, problem.cube, f);
    const Moments moments = moments_of(problem.cube, f);
    const GasState gas = moments.mass > 0 ? gas_state(problem.cube, moments) : GasState{0, {}, 0};
    rows.push_back({gas, fluxes_of(problem.cube, f, gas.velocity)});
    if (problem.steady->rotation && gas.density > 0) {
      rows.back().rotation.temperature =
          problem.initial->terms->rotational_pressure(cell, problem.cube) / gas.density;
    }
  }
  return rows;
}

/// The part of the initial f that has the symmetry of the steady state.
LazyArray initial_distribution(const Problem& problem) {
  const auto folded = std::make_shared<Matrix>(problem.phase.cells(), problem.phase.velocities());
  std::vector<double> f(problem.cube.size());
  for (std::size_t cell = 0; cell < problem.phase.cells(); ++cell) {
    problem.initial->terms->sample(cell, problem.cube, f);
    fold_mean(problem.phase.velocity, f, folded->row(cell));
  }
  return {folded->rows(), folded->columns(), [folded](std::size_t cell, std::span<double> row) {
            std::ranges::copy(folded->row(cell), row.begin());
          }};
}

Matrix centres_of(const Mesh& cells) {
  Matrix centres(cells.cells(), 2);
  for (std::size_t cell = 0; cell < cells.cells(); ++cell) {
    std::ranges::copy(cells.centres()[cell], centres.row(cell).begin());
  }
  return centres;
}

/// By cell, the gas of the nearest cell of a saved state.
std::vector<GasState> nearest_gases(const State& state, const Mesh& cells) {
  const std::size_t count = std::max<std::size_t>(stored(state, "centres").rows(), 1);
  const Matrix& centres = stored(state, "centres", count, 2);
  const std::vector<std::size_t> all = index_range(count);
  std::vector<GasState> gases;
  for (const Point& point : cells.centres()) {
    const auto gas =
        stored(state, "gas", count, 5).row(std::ranges::min(all, {}, [&](std::size_t n) {
          return std::hypot(centres(n, 0) - point[0], centres(n, 1) - point[1]);
        }));
    gases.push_back({gas[0], {gas[1], gas[2], gas[3]}, gas[4]});
  }
  return gases;
}

/// False if no force acts, and all ends that emit gas are in equilibrium with each other.
bool is_driven(const SteadyFlow& flow) {
  const auto emitter = std::ranges::find_if(flow.ends, emits_gas);
  const auto reservoir = std::ranges::find_if(flow.ends, is_reservoir);
  return !flow.force.empty() || std::ranges::any_of(flow.ends, [&](const Boundary& end) {
    return end.heat_flux.value_or(0) != 0 || end.sticking > 0 ||
           (emits_gas(end) && (end.gas.velocity != emitter->gas.velocity ||
                               end.gas.temperature != emitter->gas.temperature)) ||
           (is_reservoir(end) && end.gas.density != reservoir->gas.density);
  });
}

bool passes_mass(const Boundary& end) {
  return !is_closed(end) || end.type == Boundary::Type::periodic;
}

/// What to tell of an iteration that has failed.
std::string advice_on_mesh(const Case& setup) {
  return fmt::format(
      "The flow may have no steady state, or a layer that its cells do not resolve; try {}",
      is_split(setup) ? "a larger space.refine or method.residual"
      : setup.space.axisymmetric
          ? "more space.cells, or a larger method.residual"
          : "more space.cells, a larger method.residual, or method.solver = \"transient\"");
}

}  // namespace

SteadySolver::SteadySolver(Problem& problem)
    : Solver(problem),
      iteration_(*problem.steady, settings_of(keys())),
      means_(problem.steady->mesh, problem.phase.mesh) {
  check_steady_memory(problem.setup, bytes());
  iteration_.restart();
  take_record(0);
}

double SteadySolver::bytes() const {
  return bytes_of_any_run() + iteration_.bytes();
}

void SteadySolver::take_record(std::size_t step) {
  if (level_ != iteration_.level()) {
    level_ = iteration_.level();
    means_ = CellMeans(flow().mesh, problem_.phase.mesh);
  }
  const OuterIteration::Status& status = iteration_.status();
  record_ = {.step = step,
             .points = status.sampling.points.size(),
             .cells = status.sampling.snapshots,
             .totals = solution().totals(),
             .error_estimate = keys().fidelity == Fidelity::adaptive
                                   ? status.error * std::min(solution().iteration().strength(), 1.0)
                                   : 0.0,
             .residual = step > 0 ? iteration_.residual() : 1.0};
  if (const auto& initial = problem_.initial) {
    record_.totals.mass = initial->integrals.mass;
    record_.totals.momentum_x = initial->integrals.momentum[0];
    record_.totals.energy = initial->integrals.energy;
  }
  note_selected(status.sampling.points);
}

void SteadySolver::step() {
  if (is_steady()) {
    throw std::logic_error("the simulation has already reached its steady state");
  }
  if (record_.step >= total_steps()) {
    give_up(fmt::format("used up method.max_iterations = {}", total_steps()),
            "Raise that, and go on with --resume");
  }
  clock_.start();
  problem_.initial.reset();
  const std::optional<std::string> failure = iteration_.step(record_.step + 1, clock_);
  take_record(failure ? record_.step : record_.step + 1);
  if (failure || iteration_.status().stage != OuterIteration::Stage::continuation) {
    check_heat_supply(problem_.setup, solution());
  }
  if (failure) {
    give_up(fmt::format("{} after {} iterations", *failure, record_.step),
            cooled_wall_advice(problem_.setup, flow()).value_or(advice_on_mesh(problem_.setup)));
  }
}

void SteadySolver::give_up(const std::string& failure, const std::string& advice) const {
  throw Breakdown(
      fmt::format("the steady iteration {}. The gas is not steady: its residual is {:.2g}, and "
                  "method.residual is {:g}. {}",
                  failure, record_.residual, keys().residual, advice));
}

double SteadySolver::progress() const {
  return std::clamp(std::log(record_.residual) / std::log(keys().residual), 0.0, 1.0);
}

double SteadySolver::collision_share() const {
  const OuterIteration::Status& status = iteration_.status();
  const bool is_low = keys().fidelity == Fidelity::low;
  return status.corrections > 0 ? status.collision_work / status.corrections : is_low ? 0.0 : 1.0;
}

std::optional<Solver::Resolution> SteadySolver::resolution() const {
  return Resolution{flow().mesh.cells(), solution().iteration().ordinates().size(),
                    iteration_.status().sweeps, iteration_.level(),
                    iteration_.errors().relative(Outputs(solution()), {}).ratio};
}

std::optional<ErrorBars> SteadySolver::error_bars() const {
  return error_bars_of(problem_.setup, iteration_);
}

std::optional<Moments> SteadySolver::integrals() const {
  return problem_.initial ? problem_.initial->integrals : solution().integrals();
}

Table SteadySolver::profile() const {
  const auto initial = problem_.initial ? initial_profile(problem_) : Rows{};
  return profile_of(problem_.phase.mesh, kind_of_gas(), [&](std::size_t cell) {
    return problem_.initial
               ? initial[cell]
               : ProfileRow{means_.gas(solution(), cell), means_.fluxes(solution(), cell),
                            means_.rotation(solution(), cell)};
  });
}

Table SteadySolver::nodal_profile() const {
  const SimplexMesh& mesh = flow().mesh;
  if (mesh.dimensions() == 1) {
    return {};
  }
  return profile_of(mesh, kind_of_gas(), [&](std::size_t node) {
    return ProfileRow{solution().gas(node), solution().fluxes(node), solution().rotation(node)};
  });
}

KindOfGas SteadySolver::kind_of_gas() const {
  return {problem_.cube.dimensions(),
          problem_.rarefaction ? std::optional(gas_constant(problem_.setup)) : std::nullopt,
          flow().rotational_freedom()};
}

std::optional<double> SteadySolver::conductance() const {
  return conductance_of(solution());
}

std::vector<BodyLoad> SteadySolver::bodies() const {
  return bodies_of(problem_.setup, solution());
}

LazyArray SteadySolver::distribution() const {
  return problem_.initial ? initial_distribution(problem_)
                          : means_.distribution(solution(), problem_.phase.velocity);
}

std::vector<Moments> SteadySolver::face_fluxes() const {
  return means_.face_fluxes(solution());
}

std::vector<double> SteadySolver::wall_temperatures() const {
  return means_.wall_temperatures(solution());
}

std::vector<std::string> SteadySolver::warnings() const {
  std::vector<std::string> found = Solver::warnings();
  if (const auto warning = thin_pressure_end(problem_.setup, *problem_.steady)) {
    found.push_back(*warning);
  }
  if (problem_.steady->missed_fields > keys().accuracy) {
    found.push_back(fmt::format(
        "model.force or model.knudsen varies so steeply that the mesh misses {:.2g}% of it, and "
        "the error bars may not cover that. {}",
        100 * problem_.steady->missed_fields,
        has_fixed_mesh(problem_.setup) ? "Give a finer mesh, or let the solver choose one"
                                       : "Smooth the formula"));
  }
  if (!is_steady()) {
    return found;
  }
  if (const auto warning = accuracy_warning(problem_.setup, iteration_)) {
    found.push_back(*warning);
  }
  const std::string_view finer =
      is_split(problem_.setup) ? "space.refine" : "space.cells or space.stretch";
  if (const auto place = unresolved_element(solution())) {
    found.push_back(
        fmt::format("near {} the gas is dense and changes too steeply for its cells, so the "
                    "profile and the fluxes may be far off. Raise {}",
                    problem_.phase.mesh.describe({(*place)[0], (*place)[1]}), finer));
  }
  if (const auto boundary = kinked_boundary(solution())) {
    found.push_back(fmt::format(
        "{} is a polygon with many slight corners, and the gas that slides along it sticks at "
        "each. If it stands for a curve, the flow may be far off. Use a circle, or a mesh of "
        "second order",
        boundary_key(problem_.setup, *boundary)));
  }
  if (const double loss = loss_at_inflows(solution()); loss > 0.03) {
    found.push_back(fmt::format(
        "{:.0f}% of the pressure difference is lost at the inflow ends, where the dense gas meets "
        "gas at rest, so real vessels would pass more. Make those ends type = \"pressure\", with a "
        "part of each vessel in the domain",
        100 * loss));
  }
  if (!problem_.steady->behind_shock.empty()) {
    const SourceIteration& inner = solution().iteration();
    if (const double adjustment = inner.of_ends(inner.iterate())[0]; std::abs(adjustment) > 2e-3) {
      found.push_back(fmt::format(
          "to hold the shock in place, the density at the downstream end was changed by {:.2g}%. "
          "The ends miss the Rankine-Hugoniot relations by that much, or the shock is too near one "
          "of them",
          100 * adjustment));
    }
  }
  for (const auto& warning :
       {heat_flux_warning(*this, &flow()), missed_strip_warning(problem_.setup, flow()),
        cube_warning(), outflow_warning(), round_off_warning(),
        pulled_rotation_warning(solution(), keys().accuracy)}) {
    if (warning) {
      found.push_back(*warning);
    }
  }
  return found;
}

std::optional<std::string> SteadySolver::cube_warning() const {
  constexpr double least_share = 0.05;
  constexpr double tolerated = 0.02;
  const bool holds_collisions = problem_.steady->collisions.cube.has_value();
  if (!holds_collisions && !problem_.setup.output.distribution.value_or(true)) {
    return std::nullopt;
  }
  const double mean_density = solution().integrals().mass / problem_.phase.total_volume();
  std::vector<GasState> lost;
  for (std::size_t cell = 0; cell < problem_.phase.cells(); ++cell) {
    const GasState gas = means_.gas(solution(), cell);
    if (gas.density > least_share * mean_density && gas.temperature > 0 &&
        misfit_of(problem_.cube, gas) > tolerated) {
      lost.push_back(gas);
    }
  }
  if (lost.empty()) {
    return std::nullopt;
  }
  return fmt::format("the velocity grid does not suit the gas in {} of the cells, so {}. {}",
                     lost.size(),
                     holds_collisions ? "its collisions are not accurate there"
                                      : "the f that is reported is not accurate there. The profile "
                                        "and the fluxes are not affected",
                     grid_advice(problem_.cube, lost));
}

std::optional<std::string> SteadySolver::outflow_warning() const {
  const SteadyFlow& flow = this->flow();
  // The area that the gas passes slower than sound, less the rest. A slow wake does no harm.
  double excess = 0;
  for (std::size_t n = 0; n < flow.ends.size(); ++n) {
    if (flow.ends[n].type == Boundary::Type::outflow) {
      const SimplexMesh::BoundaryNode& at = flow.mesh.boundary()[n];
      const GasState& gas = solution().gas(at.node);
      const double speed = flow.mesh.dimensions() == 2
                               ? std::hypot(gas.velocity[0], gas.velocity[1])
                               : inner(gas.velocity, at.normal);
      excess += std::copysign(at.area, std::sqrt(flow.ratio_of_heats() * gas.temperature) - speed);
    }
  }
  if (excess <= 0) {
    return std::nullopt;
  }
  return "the gas does not leave the outflow end faster than sound, so nothing fixes its pressure "
         "there, and this is one steady state of many. Make that end an inflow or a pressure end";
}

std::optional<std::string> SteadySolver::round_off_warning() const {
  const auto [all, mass] = solution().iteration().drive();
  const double flux = std::ranges::any_of(flow().ends, passes_mass) ? mass : all;
  if (flux > least_flux || !is_driven(*problem_.steady)) {
    return std::nullopt;
  }
  return fmt::format(
      "the flow is so weak that its fluxes are {:.0e} of those of the thermal motion, so round-off "
      "may have spoilt them. So weak a flow is linear: solve a stronger one, and scale that down",
      flux);
}

Snapshot SteadySolver::save() const {
  Snapshot snapshot;
  snapshot.small["step"] = as_row(std::array{record_.step});
  save_symmetry(problem_.steady->symmetry, snapshot.small);
  // The iterate suits only these elements and ordinates. The gas of the cells suits any.
  Matrix& gases = snapshot.small["gas"] = Matrix(problem_.phase.cells(), 5);
  for (std::size_t cell = 0; cell < gases.rows(); ++cell) {
    const auto [density, u, temperature] = means_.gas(solution(), cell);
    std::ranges::copy(std::array{density, u[0], u[1], u[2], temperature}, gases.row(cell).begin());
  }
  if (problem_.phase.mesh.triangles() != nullptr) {
    snapshot.small["centres"] = centres_of(problem_.phase.mesh);
  }
  iteration_.save(snapshot);
  return snapshot;
}

void SteadySolver::restore(const State& state) {
  problem_.initial.reset();
  const Mesh& cells = problem_.phase.mesh;
  if (cells.triangles() != nullptr && stored(state, "centres") != centres_of(cells)) {
    restart_from(nearest_gases(state, cells), stored_count(state, "step"));
    return;
  }
  if (state.contains("iterate")) {
    iteration_.restore(state);
    means_ = CellMeans(flow().mesh, problem_.phase.mesh);
    take_record(stored_count(state, "step"));
    return;
  }
  stored(state, "iteration", 1, 6);
  const std::size_t step = stored_indices(state, "iteration", std::size_t{1} << 53U)[0];
  const VelocityGrid grid = problem_.cube.folded(saved_symmetry(state));
  const Matrix f = saved_distribution(state, problem_.phase.cells(), grid);
  std::vector<GasState> gases;
  for (std::size_t i = 0; i < f.rows(); ++i) {
    const GasState gas = gas_state(grid, moments_of(grid, f.row(i)));
    gases.push_back(gas.density > 0 && gas.temperature > 0 &&
                            std::isfinite(gas.density + gas.temperature)
                        ? gas
                        : GasState{0, {}, 0});
  }
  restart_from(gases, step);
}

void SteadySolver::restart_from(std::span<const GasState> gases, std::size_t step) {
  set_guess(*problem_.steady, problem_.phase.mesh, gases);
  iteration_.restart();
  take_record(step);
}

}  // namespace bifikin::detail
