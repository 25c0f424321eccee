#include "bifikin/fidelity/detail/adaptive_fidelity.hpp"

#include <cmath>

#include "bifikin/fidelity/detail/adaptive_constants.hpp"
#include "bifikin/support/detail/parallel.hpp"

namespace bifikin::detail {

AdaptiveFidelity::AdaptiveFidelity(const PhaseSpace& phase, const CollisionCost& cost,
                                   double tolerance)
    : phase_(&phase),
      budget_(phase.cells(), tolerance),
      correction_(phase, cost),
      sizes_(phase.cells()),
      scales_(phase.cells()),
      error_weights_(phase.cells()) {}

StageReport AdaptiveFidelity::solve(Model& model, const Progress& progress, Matrix& value,
                                    PhaseClock& clock) {
  const Split& split = model.split();
  model.take_base(value);
  clock.charge(Phase::base);

  const std::size_t cells = phase_->cells();
  parallel_for(cells, [&](std::size_t i) {
    sizes_[i] = l1_norm(phase_->velocity, value.row(i));
    scales_[i] = std::abs(split.weight[i]) * l1_norm(phase_->velocity, split.penalty.row(i));
  });
  const double size = phase_->integral(sizes_);
  budget_.open_stage(split, progress, error_weights_);
  budget_.limit_relative_error(split, progress, phase_->integral(scales_) / size, error_weights_);
  const double thin_size = for_accuracy::density_floor * size / phase_->total_volume();
  for (std::size_t i = 0; i < cells; ++i) {
    const bool is_thin = scales_[i] > 0 && sizes_[i] < thin_size;
    error_weights_[i] *= (is_thin ? thin_size / sizes_[i] : 1.0) * phase_->volume(i) / size;
  }

  const SampledCorrection::Report sampled =
      correction_.add_to(value, corrections_of(model, split), {scales_, error_weights_},
                         progress.step * progress.stages + progress.stage, clock);

  for (std::size_t i = 0; i < cells; ++i) {
    budget_.charge(i, sampled.errors[i] * phase_->volume(i) / size);
  }
  clock.charge(Phase::selection);
  return {.points = sampled.points,
          .snapshots = sampled.snapshots,
          .collision_share = sampled.collision_work / static_cast<double>(cells),
          .error_estimate = budget_.estimate(),
          .audit = std::nullopt};
}

void AdaptiveFidelity::save(State& state) const {
  budget_.save(state);
  correction_.save(state);
}

void AdaptiveFidelity::restore(const State& state) {
  budget_.restore(state);
  correction_.restore(state);
}

}  // namespace bifikin::detail
