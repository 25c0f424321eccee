#pragma once

#include <memory>

#include "bifikin/fidelity/detail/sampler.hpp"

namespace bifikin::detail {

/// Approximates c R within a budget, from as little collision work as it can. It chooses the
/// sampler that suits the operator, and evaluates all cells in full where sampling does not pay.
/// The sampler's basis carries over to the next call. It knows nothing of time steps.
class SampledCorrection {
 public:
  struct Report {
    /// By cell, the estimated error in the norm of the budget.
    std::span<const double> errors;
    /// The interpolation points.
    Indices points;
    std::size_t snapshots = 0;
    /// The collision work, in snapshots.
    double collision_work = 0;
  };

  /// The arrays of the size of f that it holds at most: samples, corrections and a basis.
  static constexpr std::size_t arrays = 4;

  /// The phase space must outlive this object.
  SampledCorrection(const PhaseSpace& phase, const CollisionCost& cost);

  /// Adds the approximation to `value`. Its random choices depend on the seed alone. The report is
  /// valid until the next call.
  Report add_to(Matrix& value, const Corrections& source, const Budget& budget, std::size_t seed,
                PhaseClock& clock);

  void save(State& state) const;
  void restore(const State& state);

 private:
  /// Exponential backoff: suspends the sampler when it has cost more than it saved.
  void update_backoff();

  /// The operations of a snapshot, for each stored velocity.
  double cell_cost_;
  StageApproximation stage_;
  /// Empty if the operator is too cheap for sampling to pay.
  std::unique_ptr<Sampler> sampler_;
  /// What sampling has lately cost beyond breaking even, in evaluations of all cells.
  double excess_work_ = 0;
  std::size_t backoff_left_ = 0;
  std::size_t backoff_length_ = 0;
};

}  // namespace bifikin::detail
