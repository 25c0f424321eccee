#include "bifikin/fidelity/detail/adaptive_fidelity.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bifikin/fidelity/detail/cell_sampler.hpp"
#include "bifikin/fidelity/detail/velocity_sampler.hpp"
#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/detail/state.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// The sampler's own operations per cell and velocity: some passes, and more for each basis vector.
constexpr double fixed_overhead = 60;
constexpr double overhead_per_vector = 6;

/// An error that is small beside all the gas may swamp a thin cell. So in a cell below this share
/// of the mean density, errors count as if the cell were scaled up to it.
constexpr double thin_share = 0.1;

std::unique_ptr<Sampler> make_sampler(std::size_t cells, std::size_t velocities,
                                      const CollisionCost& cost) {
  const auto length = static_cast<double>(velocities);
  const double spare = cost.all_velocities / length - fixed_overhead;
  const double per_vector = overhead_per_vector + cost.one_velocity.value_or(0) / length;
  // Sampling needs some tens of vectors, and breaks even at this many.
  const double break_even = std::min(spare / per_vector, length / 2);
  if (break_even < 48 || cells < 4) {
    return nullptr;
  }
  if (cost.one_velocity) {
    const auto max_rank = static_cast<std::size_t>(std::min(break_even, 1000.0));
    return std::make_unique<VelocitySampler>(cells, velocities, max_rank);
  }
  return std::make_unique<CellSampler>(cells, velocities, break_even);
}

}  // namespace

AdaptiveFidelity::AdaptiveFidelity(std::size_t cells, std::size_t velocities,
                                   const CollisionCost& cost, double tolerance)
    : cell_cost_(cost.all_velocities / static_cast<double>(velocities)),
      budget_(cells, tolerance),
      prices_(cells),
      sizes_(cells),
      scales_(cells),
      stage_(cells, velocities, cost),
      sampler_(make_sampler(cells, velocities, cost)) {}

StageReport AdaptiveFidelity::solve(Model& model, const Progress& progress, Matrix& value,
                                    PhaseClock& clock) {
  const Split& split = model.split();
  model.take_base(value);
  clock.charge(Phase::base);

  parallel_for(sizes_.size(), [&](std::size_t i) {
    sizes_[i] = sum_of_magnitudes(value.row(i));
    scales_[i] = std::abs(split.weight[i]) * sum_of_magnitudes(split.penalty.row(i));
  });
  const double size = std::accumulate(sizes_.begin(), sizes_.end(), 0.0);
  const double collision_size = std::accumulate(scales_.begin(), scales_.end(), 0.0);
  budget_.open_stage(split, progress, prices_);
  budget_.protect_weak_flow(split, progress, collision_size / size, prices_);
  const double thin_size = thin_share * size / static_cast<double>(sizes_.size());
  for (std::size_t i = 0; i < prices_.size(); ++i) {
    const bool is_thin = scales_[i] > 0 && sizes_[i] < thin_size;
    prices_[i] *= (is_thin ? thin_size / sizes_[i] : 1.0) / size;
  }
  stage_.open(model, split, scales_, prices_, value, clock,
              progress.step * progress.stages + progress.stage);

  StageReport report;
  if (sampler_ && pause_left_ == 0 && stage_.size() > 0) {
    sampler_->approximate(stage_);
    report.points = sampler_->points();
    review_sampling();
  } else {
    stage_.evaluate_rest();
    pause_left_ -= pause_left_ > 0 ? 1 : 0;
  }

  for (std::size_t i = 0; i < sizes_.size(); ++i) {
    budget_.charge(i, stage_.errors()[i] / size);
  }
  report.whole_cells = stage_.whole_cells();
  report.collision_share = stage_.collision_work() / static_cast<double>(sizes_.size());
  report.error_estimate = budget_.estimate();
  clock.charge(Phase::selection);
  return report;
}

void AdaptiveFidelity::review_sampling() {
  const double overhead =
      fixed_overhead + overhead_per_vector * static_cast<double>(sampler_->rank());
  const double spent =
      stage_.collision_work() / static_cast<double>(stage_.size()) + overhead / cell_cost_;
  debt_ = std::max(debt_ + spent - 0.9, 0.0);
  if (debt_ > 1) {
    pause_length_ = std::clamp<std::size_t>(2 * pause_length_, 8, 256);
    pause_left_ = pause_length_;
    debt_ = 0;
    sampler_->forget();
  }
}

void AdaptiveFidelity::save(State& state) const {
  budget_.save(state);
  state["sampling_debt"] = as_row(std::array{debt_});
  state["pause_left"] = as_row(std::array{pause_left_});
  state["pause_length"] = as_row(std::array{pause_length_});
  if (sampler_) {
    sampler_->save(state);
  }
}

void AdaptiveFidelity::restore(const State& state) {
  budget_.restore(state);
  debt_ = stored(state, "sampling_debt", 1, 1)(0, 0);
  pause_left_ = stored_count(state, "pause_left");
  pause_length_ = stored_count(state, "pause_length");
  if (sampler_) {
    sampler_->restore(state);
  }
}

}  // namespace bifikin::detail
