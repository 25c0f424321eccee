#include "bifikin/solver/detail/steady_solver.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "bifikin/support/detail/state.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// The cheap cycles of an iteration lower the residual by this factor, within so many cycles. The
/// difference from the model that they hold fixed is out of date by about as much.
constexpr double cycles_aim = 0.05;
constexpr std::size_t most_cycles = 20;
/// Above this residual the gas is far from steady. A first iteration then aims lower with more
/// cycles, and iterations are not mixed.
constexpr double far_residual = 0.3;
constexpr double approach_aim = 0.01;
constexpr std::size_t most_first_cycles = 100;
/// The iteration has stalled if its residual has not fallen by a tenth in this many iterations.
/// After half as many it tries to go on from its best gas with frozen limiters.
constexpr std::size_t patience = 15;

/// `adaptive` keeps the error of the collision term below this share of the tolerance, which leaves
/// the rest for freezing that term, or below this share of the residual while that is larger.
constexpr double sampled_share = 0.5;
constexpr double sampled_share_of_residual = 0.01;
/// A residual that stops falling within so many tolerances makes it sample more closely.
constexpr double noisy_residual = 10;

/// A gas at rest between the extremes of the case.
GasState typical_gas(const Problem& problem) {
  const GasRange& given = problem.flow.given;
  return {problem.gas->densest(), {}, std::sqrt(given.coldest * given.hottest)};
}

/// 1 for the default residual and tolerance, and less if the user asks for more.
double slack_of(const Case::MethodKeys& keys) {
  const Case::MethodKeys defaults;
  const bool is_adaptive = keys.fidelity == Fidelity::adaptive;
  return std::min({1.0, std::pow(keys.residual / defaults.residual, 2),
                   is_adaptive ? keys.tolerance / defaults.tolerance : 1.0});
}

CollisionRates rates_of(Problem& problem) {
  if (problem.setup.method.fidelity == Fidelity::low) {
    return CollisionRates(problem.gas->collisions());
  }
  return {problem.gas->collisions(),
          problem.phase.velocity,
          problem.gas->densest(),
          {problem.flow.given.coldest, problem.flow.expected.hottest},
          problem.needs.reach * problem.cube.limit()};
}

}  // namespace

SteadySolver::SteadySolver(Problem& problem)
    : Solver(problem),
      gas_(problem.gas),
      cheap_(*gas_, rates_of(problem), typical_gas(problem), slack_of(problem.setup.method)),
      mixing_(problem.phase),
      is_frozen_(keys().fidelity == Fidelity::low) {
  const CollisionCost cost = gas_->collisions().cost();
  if (keys().fidelity == Fidelity::adaptive && cost.all_velocities > 0) {
    sampled_.emplace(problem.phase, cost);
  }
  record_.residual = 1;
}

// The tolerance is relative to f, so a weak flow could bear far more, but its fluxes could not. In
// one dimension there is too little to save to give up any of their accuracy.
double SteadySolver::flow_tolerance() const {
  const double least_share = problem_.phase.mesh.dimensions() == 2 ? 0.15 : 1;
  return keys().tolerance / std::clamp(2 * strength_, least_share, 1.0);
}

double SteadySolver::evaluate_collisions(StepRecord& next, Matrix& q) {
  const PhaseSpace& phase = problem_.phase;
  const GasField& gas = gas_->gas();
  const std::size_t cells = phase.cells();
  std::vector<double> rate(cells);
  std::vector<double> weight(cells);
  std::vector<double> scales(cells);
  std::vector<double> round_off(cells);
  Matrix& penalties = cheap_.spare();
  parallel_for(cells, [&](std::size_t i) {
    const Maxwellian& equilibrium = gas.equilibrium(i);
    rate[i] = gas_->penalty_rate(equilibrium.gas());
    weight[i] = equilibrium.is_empty() ? 0.0 : 1 / gas_->problem().knudsen[i];
    for_each_value(equilibrium, [f = gas.f().row(i), penalty = penalties.row(i), own = q.row(i),
                                 lambda = rate[i], c = weight[i]](std::size_t j, double m) {
      penalty[j] = lambda * (m - f[j]);
      own[j] = c * penalty[j];
    });
    scales[i] = l1_norm(phase.velocity, q.row(i));
    round_off[i] = 1e-15 * weight[i] * rate[i] * equilibrium.gas().density;
  });
  const Corrections source{
      gas_->collisions(),
      gas.f(),
      penalties,
      rate,
      weight,
      [&gas](std::size_t i, std::span<double> r) { gas.equilibrium(i).remove_moments(r); }};
  double error = 0;
  if (sampled_) {
    const double share = leniency_ * std::max(sampled_share * flow_tolerance(),
                                              sampled_share_of_residual * record_.residual);
    const double allowed = share * phase.integral(scales) + phase.integral(round_off);
    std::vector<double> error_weights(cells);
    for (std::size_t i = 0; i < cells; ++i) {
      error_weights[i] = phase.volume(i) / allowed;
    }
    const auto report = sampled_->add_to(q, source, {scales, error_weights}, next.step, clock_);
    error = share * phase.integral(report.errors) / allowed;
    next.points = report.points.size();
    next.cells = report.snapshots;
    note_selected(report.points);
    collision_work_ += report.collision_work / static_cast<double>(cells);
  } else {
    source.in_cells(index_range(cells), q);
    parallel_for(cells, [&](std::size_t i) { add_scaled(weight[i], penalties.row(i), q.row(i)); });
    next.cells = cells;
    ++collision_work_;
  }
  clock_.charge(Phase::collisions);
  return error;
}

void SteadySolver::note_start(const StepRecord& next) {
  const bool is_best = next.residual < best_residual_;
  if (is_best) {
    last_gain_ = next.residual < 0.9 * best_residual_ ? next.step : last_gain_;
    best_residual_ = next.residual;
  } else if (is_start_best_) {
    std::swap(start_, best_);
  }
  is_start_best_ = is_best;
  const Matrix& f = gas_->distribution();
  start_.reshape(f.rows(), f.columns());
  parallel_for(f.rows(),
               [&](std::size_t i) { std::ranges::copy(f.row(i), start_.row(i).begin()); });
}

void SteadySolver::iterate(StepRecord& next) {
  double sampling_error = 0;
  strength_ = cheap_.strength();
  if (!is_frozen_) {
    cheap_.set_collisions([&](Matrix& q) { sampling_error = evaluate_collisions(next, q); });
  }
  next.residual = cheap_.measure();
  note_start(next);
  if (sampled_ && !is_frozen_) {
    // What further evaluations would still change falls off like a geometric series.
    const double ratio = std::clamp(next.residual / record_.residual, 0.5, 0.9);
    const double error = sampling_error + next.residual * ratio / (1 - ratio);
    next.error_estimate = error * strength_;
    is_frozen_ = error < flow_tolerance();
    // The error of the samples changes from one iteration to the next, and may be what is left.
    if (ratio > 0.7 && next.residual < noisy_residual * flow_tolerance()) {
      leniency_ /= 4;
    }
  }
  if (sampled_) {
    next.error_estimate = std::max(
        next.error_estimate, frozen_error_factor * cheap_.frozen_at().value_or(0) * strength_);
  }
  is_unmoved_ = next.residual < keys().residual;
  if (is_unmoved_) {
    mixing_.forget();
    return;
  }

  const double aim = std::max(cycles_aim * next.residual, keys().residual / (is_frozen_ ? 1 : 4));
  if (next.step == 1 && next.residual > far_residual) {
    cheap_.approach(start_, approach_aim, most_first_cycles);
  } else if (!cheap_.improve(aim, most_cycles)) {
    // The result of such cycles is no smooth function of their start, as mixing needs.
    mixing_.forget();
    return;
  }
  if (is_frozen_ || next.residual > far_residual) {
    mixing_.forget();
    return;
  }
  Matrix& change = cheap_.spare();
  parallel_for(change.rows(), [&](std::size_t i) {
    std::ranges::transform(gas_->distribution().row(i), start_.row(i), change.row(i).begin(),
                           std::minus());
  });
  mixing_.mix(start_, change);
  if (!cheap_.move_to(change)) {
    mixing_.forget();
  }
}

void SteadySolver::step() {
  if (is_steady()) {
    throw std::logic_error("the simulation has already reached its steady state");
  }
  const std::string other_ways =
      problem_.setup.space.reconstruction == Reconstruction::minmod
          ? "The minmod limiter keeps switching; set space.reconstruction = \"smooth\""
          : "The flow may have no steady state, or a layer that its cells do not resolve; try more "
            "space.cells, a larger method.residual, or method.solver = \"transient\"";
  if (record_.step >= last_gain_ + patience / 2 && cheap_.fall_back_on(best(), best_residual_)) {
    mixing_.forget();
    last_gain_ = record_.step;
  }
  if (record_.step >= last_gain_ + patience) {
    give_up(fmt::format("stalled after {} iterations", record_.step), other_ways);
  }
  if (record_.step >= total_steps()) {
    give_up(fmt::format("used up method.max_iterations = {}", total_steps()),
            "Raise that, and go on with --resume");
  }
  clock_.start();
  StepRecord next{.step = record_.step + 1, .totals = {}, .error_estimate = record_.error_estimate};
  try {
    iterate(next);
  } catch (const Breakdown& fault) {
    give_up(fmt::format("diverged in iteration {}: {}", next.step, fault.what()), other_ways);
  }
  next.totals = gas_->totals();
  record_ = next;
  if (is_steady()) {
    grid_->observe();
  }
  clock_.charge(Phase::prediction);
}

void SteadySolver::give_up(const std::string& failure, const std::string& advice) {
  if (best().rows() > 0) {
    cheap_.set_gas(cheap_.spare() = best());
    record_.residual = best_residual_;
    record_.totals = gas_->totals();
    mixing_.forget();
  }
  last_gain_ = record_.step;  // A run that goes on gets new patience.
  throw Breakdown(fmt::format(
      "the steady iteration {}. The gas is not steady: its least residual was {:.2g}, and "
      "method.residual is {:g}. {}",
      failure, record_.residual, keys().residual, advice));
}

double SteadySolver::progress() const {
  return std::clamp(std::log(record_.residual) / std::log(keys().residual), 0.0, 1.0);
}

std::vector<std::string> SteadySolver::warnings() const {
  std::vector<std::string> found = Solver::warnings();
  if (!is_steady()) {
    return found;
  }
  if (const auto& shock = cheap_.shock(); shock && std::abs(shock->adjustment()) > 2e-3) {
    found.push_back(fmt::format(
        "to hold the shock in place, the density at the downstream end was changed by {:.2g}%. The "
        "ends miss the Rankine-Hugoniot relations by that much, or the shock is too near one of "
        "them",
        100 * shock->adjustment()));
  }
  if (const auto warning = outflow_warning()) {
    found.push_back(*warning);
  }
  return found;
}

std::optional<std::string> SteadySolver::outflow_warning() const {
  const Mesh& mesh = problem_.phase.mesh;
  const double ratio_of_heats = 1 + 2 / static_cast<double>(problem_.cube.dimensions());
  // The area that the gas passes slower than sound, less the rest. A slow wake does no harm.
  double excess = 0;
  for (std::size_t n = 0; n < mesh.ends().size(); ++n) {
    if (gas_->problem().surroundings.ends[n].type == Boundary::Type::outflow) {
      const GasState gas = gas_->gas().equilibrium(mesh.ends()[n].cell).gas();
      const double speed = mesh.dimensions() == 2 ? std::hypot(gas.velocity[0], gas.velocity[1])
                           : n == 0               ? -gas.velocity[0]
                                                  : gas.velocity[0];
      excess += std::copysign(mesh.lines()[n / 2].area,
                              std::sqrt(ratio_of_heats * gas.temperature) - speed);
    }
  }
  if (excess <= 0) {
    return std::nullopt;
  }
  return "the gas does not leave the outflow end faster than sound, so nothing fixes its pressure "
         "there, and this is one steady state of many. Make that end an inflow or a pressure end";
}

Snapshot SteadySolver::save() const {
  Snapshot snapshot;
  State& state = snapshot.small;
  state["iteration"] = as_row(std::array{record_.step, record_.points, record_.cells, last_gain_,
                                         std::size_t{is_frozen_}, std::size_t{is_unmoved_}});
  state["residuals"] = as_row(std::array{record_.residual, best_residual_, record_.error_estimate,
                                         collision_work_, leniency_});
  state["selected"] = as_row(selected_);
  if (!is_unmoved_ && best().rows() > 0) {
    snapshot.large.emplace("best", LazyArray::of(best()));
  }
  grid_->save(state);
  gas_->save(snapshot);
  cheap_.save(snapshot);
  mixing_.save(snapshot);
  if (sampled_) {
    sampled_->save(state);
  }
  return snapshot;
}

void SteadySolver::restore(const State& state) {
  const PhaseSpace& phase = problem_.phase;
  stored(state, "iteration", 1, 6);
  const auto counts = stored_indices(state, "iteration", std::size_t{1} << 53U);
  const auto values = stored(state, "residuals", 1, 5).row(0);
  selected_ = stored_indices(state, "selected", problem_.cube.size());
  gas_->restore(state);
  start_ = state.contains("best") ? stored(state, "best", phase.cells(), phase.velocities())
                                  : gas_->distribution();
  is_start_best_ = true;
  grid_->restore(state);
  cheap_.restore(state);
  mixing_.restore(state);
  if (sampled_) {
    sampled_->restore(state);
  }
  record_ = {counts[0], 0, counts[1], counts[2], gas_->totals(), values[2], values[0]};
  last_gain_ = counts[3];
  is_frozen_ = counts[4] != 0 || keys().fidelity == Fidelity::low;
  is_unmoved_ = counts[5] != 0;
  best_residual_ = values[1];
  collision_work_ = values[3];
  leniency_ = values[4];
}

}  // namespace bifikin::detail
