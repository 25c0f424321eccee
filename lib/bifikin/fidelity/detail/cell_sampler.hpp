#pragma once

#include <vector>

#include "bifikin/fidelity/detail/cell_sketch.hpp"
#include "bifikin/fidelity/detail/sampler.hpp"

namespace bifikin::detail {

/// For operators that give all velocities at once: the bi-fidelity idea with cells and velocities
/// exchanged. The sketches of snapshots span a reduced basis b_n, and the same combinations of the
/// snapshots are its images r_n. A cell with the sketch s gets
///
///   c R ≈ Σ (s·b_n) r_n,   with the error κ ‖c penalty‖ ‖s - Σ (s·b_n) b_n‖/‖s‖.
///
/// Every snapshot calibrates κ, and each stage takes two in random test cells.
class CellSampler final : public Sampler {
 public:
  /// `break_even` is the rank at which the basis costs as much as a snapshot of every cell.
  CellSampler(const PhaseSpace& phase, double break_even);

  /// What it holds at most, with the snapshots of its stage, in arrays of the size of f.
  static double arrays(std::size_t dimensions, double cells, double velocities);

  void approximate(StageApproximation& stage) override;
  [[nodiscard]] std::size_t rank() const override { return basis_.rows(); }
  void restart() override;
  void save(State& state) const override;
  void restore(const State& state) override;

 private:
  void sketch_cells(StageApproximation& stage);
  /// Finds the coefficients of all cells for the basis vectors from this one on.
  void project_from(std::size_t first);
  /// The estimated error of a cell, before calibration by κ.
  [[nodiscard]] double error_indicator(const StageApproximation& stage, std::size_t k) const;
  void update_errors(StageApproximation& stage) const;
  /// Takes snapshots of these cells, calibrates κ on them, and adds them to the basis.
  void enrich(StageApproximation& stage, Indices ks);
  /// Adds the residuals of a cell's sketch and of its snapshot, unless they are negligible. The
  /// first `known` basis vectors and their images have already been subtracted.
  void add_basis_vector(const StageApproximation& stage, std::size_t k, std::size_t known,
                        std::span<double> remainder);

  double break_even_;
  std::size_t max_rank_;
  CellSketch sketch_;
  double unit_ = 1;
  /// b_n, which are orthonormal, and r_n, which have no moments.
  Matrix basis_;
  Matrix images_;
  /// κ.
  double calibration_ = 1;
  /// The work in snapshots, and the stages, since the last restart.
  double work_ = 0;
  std::size_t age_ = 0;

  // By cell.
  Matrix sketches_;
  std::vector<double> norms_;
  Matrix coefficients_;
  Matrix trimmed_;
};

}  // namespace bifikin::detail
