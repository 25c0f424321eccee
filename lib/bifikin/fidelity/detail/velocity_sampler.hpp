#pragma once

#include <vector>

#include "bifikin/fidelity/detail/sampler.hpp"
#include "bifikin/selection/detail/interpolation_basis.hpp"

namespace bifikin::detail {

/// For operators that are cheap at one velocity. Approximates c R by empirical interpolation, in a
/// basis enriched greedily with snapshots. Each cell's error is a Monte Carlo integral of the
/// residual over test velocities, which are drawn by importance sampling in every stage.
class VelocitySampler final : public Sampler {
 public:
  /// `max_rank` is the number of points that cost as much as a snapshot of every cell.
  VelocitySampler(std::size_t cells, std::size_t velocities, std::size_t max_rank);

  void approximate(StageApproximation& stage) override;
  [[nodiscard]] std::size_t rank() const override { return basis_.rank(); }
  [[nodiscard]] Indices points() const override { return sampled_; }
  void restart() override;
  void save(State& state) const override;
  void restore(const State& state) override;

 private:
  /// Sets the importance density, from which test velocities are drawn.
  void form_density(const StageApproximation& stage);
  void draw_test_velocities(StageApproximation& stage);
  /// Evaluates the points from `first` on, and the test velocities too if `with_tests`.
  void sample(StageApproximation& stage, std::size_t first, bool with_tests);
  void enrich_to_budget(StageApproximation& stage);
  /// Adds snapshots of these cells to the basis. Returns true if their errors were underestimated.
  bool enrich(StageApproximation& stage, Indices ks);
  void compress(const StageApproximation& stage);

  std::size_t max_rank_;
  InterpolationBasis basis_;
  /// The stages since the basis was last empty.
  std::size_t age_ = 0;
  std::vector<std::size_t> sampled_;
  std::vector<std::size_t> request_;
  std::vector<std::size_t> tests_;
  /// The weights with which a sum over the tests estimates an integral over velocity.
  std::vector<double> test_weights_;
  /// The importance density, not normalised, then two rows of scratch.
  Matrix density_;
  /// The magnitudes of the last few snapshots' residuals, discounted by age.
  Matrix recent_residuals_;
  /// By cell, with room for max_rank_.
  Matrix coefficients_;
  /// By cell, c R less its interpolant at the test velocities.
  Matrix residuals_;
  Matrix basis_at_tests_;
};

}  // namespace bifikin::detail
