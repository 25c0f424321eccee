#pragma once

#include <vector>

#include "bifikin/fidelity/detail/adaptive_stage.hpp"
#include "bifikin/fidelity/detail/cell_sketch.hpp"

namespace bifikin::detail {

/// For operators that give all velocities at once: the bi-fidelity idea with cells and velocities
/// exchanged. Each cell's sketch is fitted by those of a few cells evaluated whole, now or earlier,
/// and the same combination of their corrections stands for its own.
///
/// The fit's residual predicts the error, up to a factor that is measured on every whole cell. Two
/// of those are drawn at random each stage.
class CellSampler final : public Sampler {
 public:
  /// `break_even` is the number of patterns that cost as much as evaluating every cell whole.
  CellSampler(std::size_t cells, std::size_t velocities, double break_even);

  void approximate(AdaptiveStage& stage) override;
  [[nodiscard]] std::size_t rank() const override { return patterns_.rows(); }
  void forget() override;
  void save(State& state) const override;
  void restore(const State& state) override;

 private:
  void fit_cells(AdaptiveStage& stage);
  /// The error of a cell, before the measured factor.
  [[nodiscard]] double predicted_error(const AdaptiveStage& stage, std::size_t k) const;
  void update_errors(AdaptiveStage& stage) const;
  void learn(AdaptiveStage& stage, Indices ks);
  /// Adds what is new in a cell's sketch, with what the first `known` responses leave of its c R,
  /// if that is worth learning.
  void add_pattern(const AdaptiveStage& stage, std::size_t k, std::size_t known,
                   std::span<double> remainder);

  double break_even_;
  std::size_t max_rank_;
  CellSketch sketch_;
  double unit_ = 1;
  /// Orthonormal combinations of sketches, and the same combinations of corrections, freed of
  /// their moments.
  Matrix patterns_;
  Matrix responses_;
  /// The largest recent ratio of a true error to its prediction.
  double error_factor_ = 1;
  /// The work in whole cells, and the stages, since the patterns were last forgotten.
  double work_ = 0;
  std::size_t age_ = 0;

  // By cell.
  Matrix sketches_;
  std::vector<double> norms_;
  Matrix coefficients_;
  Matrix trimmed_;
};

}  // namespace bifikin::detail
