#include "bifikin/fidelity/detail/sampled_correction.hpp"

#include <algorithm>
#include <array>

#include "bifikin/fidelity/detail/adaptive_constants.hpp"
#include "bifikin/fidelity/detail/cell_sampler.hpp"
#include "bifikin/fidelity/detail/velocity_sampler.hpp"
#include "bifikin/grid/detail/folding.hpp"
#include "bifikin/support/detail/state.hpp"

namespace bifikin::detail {
namespace {

std::unique_ptr<Sampler> make_sampler(const PhaseSpace& phase, const CollisionCost& cost) {
  const auto length = static_cast<double>(phase.velocities());
  const double spare = cost.all_velocities / length - for_speed::fixed_overhead;
  const double per_vector = for_speed::overhead_per_vector + cost.one_velocity.value_or(0) / length;
  // The rank at which sampling costs as much as evaluating all cells.
  const double break_even = std::min(spare / per_vector, length / 2);
  if (break_even < for_speed::least_affordable_rank || phase.cells() < for_speed::fewest_cells) {
    return nullptr;
  }
  if (cost.one_velocity) {
    const auto max_rank =
        static_cast<std::size_t>(std::min(break_even, for_speed::most_interpolation_points));
    return std::make_unique<VelocitySampler>(phase.cells(), phase.velocities(), max_rank);
  }
  return std::make_unique<CellSampler>(phase, break_even);
}

}  // namespace

SampledCorrection::SampledCorrection(const PhaseSpace& phase, const CollisionCost& cost)
    : cell_cost_(cost.all_velocities / static_cast<double>(phase.velocities())),
      stage_(phase, cost),
      sampler_(make_sampler(phase, cost)) {}

SampledCorrection::Report SampledCorrection::add_to(Matrix& value, const Corrections& source,
                                                    const Budget& budget, std::size_t seed,
                                                    PhaseClock& clock) {
  stage_.open(source, budget, value, clock, seed);
  Indices points;
  if (sampler_ && backoff_left_ == 0 && stage_.size() > 0) {
    sampler_->approximate(stage_);
    points = sampler_->points();
    update_backoff();
  } else {
    stage_.evaluate_rest();
    backoff_left_ -= backoff_left_ > 0 ? 1 : 0;
  }
  return {stage_.errors(), points, stage_.snapshots(), stage_.collision_work()};
}

void SampledCorrection::update_backoff() {
  const double overhead = for_speed::fixed_overhead +
                          for_speed::overhead_per_vector * static_cast<double>(sampler_->rank());
  const double spent =
      stage_.collision_work() / static_cast<double>(stage_.size()) + overhead / cell_cost_;
  excess_work_ = std::max(excess_work_ + spent - for_speed::break_even_share, 0.0);
  if (excess_work_ > 1) {
    backoff_length_ =
        std::clamp(2 * backoff_length_, for_speed::shortest_backoff, for_speed::longest_backoff);
    backoff_left_ = backoff_length_;
    excess_work_ = 0;
    sampler_->restart();
  }
}

void SampledCorrection::save(State& state) const {
  state["sampling_debt"] = as_row(std::array{excess_work_});
  state["pause_left"] = as_row(std::array{backoff_left_});
  state["pause_length"] = as_row(std::array{backoff_length_});
  state["stored_velocities"] = as_row(std::array{stage_.grid().size()});
  if (sampler_) {
    sampler_->save(state);
  }
}

void SampledCorrection::restore(const State& state) {
  excess_work_ = stored(state, "sampling_debt", 1, 1)(0, 0);
  backoff_left_ = stored_count(state, "pause_left");
  backoff_length_ = stored_count(state, "pause_length");
  if (!sampler_) {
    return;
  }
  // Checkpoints of version 1 are on the whole cube. A basis on other velocities is of no use, and
  // is built anew.
  const std::size_t velocities = state.contains("stored_velocities")
                                     ? stored_count(state, "stored_velocities")
                                     : whole_size(stage_.grid());
  if (velocities == stage_.grid().size()) {
    sampler_->restore(state);
  } else {
    sampler_->restart();
  }
}

}  // namespace bifikin::detail
