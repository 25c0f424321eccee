#include "bifikin/model/detail/boltzmann_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bifikin/support/detail/lanes.hpp"
#include "bifikin/support/detail/state.hpp"

namespace bifikin::detail {
namespace {

/// What is left of f - M in f₁ (order 1) or f₂ (order 2).
double unrelaxed_share(std::size_t order, double k) {
  const double share = 1 / (1 + k);
  return order == 1 ? share : share * (2 - share);
}

}  // namespace

BoltzmannModel::BoltzmannModel(BoltzmannProblem problem,
                               std::unique_ptr<CollisionOperator> collisions, Matrix initial)
    : problem_(std::move(problem)),
      collisions_(std::move(collisions)),
      transport_(problem_.space, problem_.velocity, problem_.left, problem_.right),
      workspace_(2 * problem_.velocity.size()),
      now_(problem_.space, problem_.velocity),
      stage_equilibria_(problem_.space.cells(), Maxwellian(problem_.velocity)) {
  assert(problem_.order == 1 || problem_.order == 2);
  if (problem_.order == 2) {
    midway_.emplace(problem_.space, problem_.velocity);
  }
  now_.take(initial, workspace_);
}

void BoltzmannModel::begin_stage(std::size_t stage, double dt) {
  stage_ = stage;
  dt_ = dt;
  split_is_current_ = false;
}

double BoltzmannModel::stiffness(std::size_t cell, const Maxwellian& equilibrium) const {
  return collisions_->penalty_rate(equilibrium.gas()) * dt_ / problem_.knudsen[cell];
}

double BoltzmannModel::relax(std::size_t cell, std::span<double> values,
                             std::span<double> scratch) {
  // S has no moments, so the Maxwellian of y is known beforehand.
  Maxwellian& equilibrium = stage_equilibria_[cell];
  fit_equilibrium(problem_.velocity, moments_of(problem_.velocity, values), cell, equilibrium);
  equilibrium.fill(scratch);
  // The paper holds λ over a step. Order 2 needs that of the stage.
  const double k = stiffness(cell, problem_.order == 1 ? now_.equilibrium(cell) : equilibrium);
  const double relaxed = k / (1 + k);
#pragma omp simd
  for (std::size_t j = 0; j < values.size(); ++j) {
    values[j] += relaxed * (scratch[j] - values[j]);
  }
  return k;
}

void BoltzmannModel::predict(Matrix& low) {
  if (problem_.order == 2) {
    take_base(low);
    return;
  }
  transport_.set_source(now_.f());
  workspace_.for_each(low.rows(), [&](std::size_t cell, std::span<double> scratch) {
    // Other threads have read `low`, and a plain copy wins its lines back fastest.
    const auto values = scratch.first(low.columns());
    transport_.advect(cell, dt_, now_.f().row(cell), values);
    relax(cell, values, scratch.last(low.columns()));
    std::ranges::copy(values, low.row(cell).begin());
  });
}

const Split& BoltzmannModel::split() {
  const std::size_t cells = problem_.space.cells();
  if (!split_) {
    split_.emplace(cells, problem_.velocity.size());
  }
  if (!split_is_current_) {
    workspace_.for_each(cells, [&](std::size_t i, auto scratch) { form_argument(i, scratch); });
    transport_.set_source(split_->argument);
    workspace_.for_each(cells, [&](std::size_t i, auto scratch) { form_base(i, scratch); });
    split_is_current_ = true;
  }
  return *split_;
}

void BoltzmannModel::take_base(Matrix& value) {
  split();
  std::swap(split_->base, value);
  split_is_current_ = false;
}

void BoltzmannModel::form_argument(std::size_t cell, std::span<double> scratch) {
  const Maxwellian& equilibrium = source().equilibrium(cell);
  const double rate = collisions_->penalty_rate(equilibrium.gas());
  const double share =
      stage_ == 0 ? unrelaxed_share(problem_.order, stiffness(cell, equilibrium)) : 1.0;
  split_->rate[cell] = rate;
  const auto f = source().f().row(cell);
  const auto argument = split_->argument.row(cell);
  const auto penalty = split_->penalty.row(cell);
  equilibrium.fill(scratch);
#pragma omp simd
  for (std::size_t j = 0; j < f.size(); ++j) {
    const double gap = scratch[j] - f[j];
    argument[j] = f[j] + (1 - share) * gap;
    penalty[j] = rate * share * gap;
  }
}

void BoltzmannModel::form_base(std::size_t cell, std::span<double> scratch) {
  const auto f = now_.f().row(cell);
  const auto base = split_->base.row(cell);
  const double scaled_step = dt_ / problem_.knudsen[cell];
  double k = 0;
  if (stage_ == 0) {
    transport_.advect(cell, dt_, f, base);
    k = relax(cell, base, scratch);
    split_->weight[cell] = scaled_step / (1 + k);
  } else {
    const auto midway = midway_->f().row(cell);
    for (std::size_t j = 0; j < f.size(); ++j) {
      base[j] = 0.5 * (f[j] + midway[j]);
    }
    transport_.advect(cell, 0.5 * dt_, base, base);
    k = relax(cell, base, scratch);
    split_->weight[cell] = 0.5 * scaled_step / (1 + k);
    // S₂/2 - S₃ joins after the fit, where Δt/ε cannot magnify the round-off in its moments.
    const double k_start = stiffness(cell, now_.equilibrium(cell));
    const double first = 0.5 * k_start * unrelaxed_share(2, k_start) / (1 + k);
    const double second = scaled_step / (1 + k);
    const auto penalty = split_->penalty.row(cell);
    now_.equilibrium(cell).fill(scratch);
#pragma omp simd
    for (std::size_t j = 0; j < f.size(); ++j) {
      base[j] += first * (scratch[j] - f[j]) - second * penalty[j];
    }
  }
  describe_memory(cell, k);
}

void BoltzmannModel::describe_memory(std::size_t cell, double k) {
  // An error without moments decays no slower than the heat flux, at about λ/4. Until then it is
  // carried at the thermal speed, and its gradient moves the moments. Order 1 relaxes it before
  // each transport; order 2 transports f₃ as it is.
  constexpr double slowest_rate = 0.25;
  const double gradient_length = 0.05 * (problem_.space.right() - problem_.space.left());
  const double carried = problem_.order == 1 ? 1 / (1 + k) : std::max(1 / (1 + k), 0.25);
  const double speed = std::sqrt(source().equilibrium(cell).gas().temperature);
  const double retention = (1 + (2 - slowest_rate) * k) / ((1 + k) * (1 + k));
  split_->retention[cell] = retention;
  split_->leak[cell] = std::min(1 - retention, carried * speed * dt_ / gradient_length);
}

void BoltzmannModel::conserve(std::size_t cell, std::span<double> correction) const {
  source().equilibrium(cell).remove_moments(correction);
}

void BoltzmannModel::finish_stage(Matrix& value) {
  (stage_ + 1 == stages() ? now_ : *midway_).take(value, workspace_);
}

void BoltzmannModel::save(State& state) const {
  state["f"] = now_.f();
}

void BoltzmannModel::restore(const State& state) {
  Matrix f = stored(state, "f", problem_.space.cells(), problem_.velocity.size());
  try {
    now_.take(f, workspace_);
  } catch (const Breakdown& fault) {
    throw InputError(fmt::format("the saved state is not that of a gas: {}", fault.what()));
  }
}

}  // namespace bifikin::detail
