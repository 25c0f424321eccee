#pragma once

#include <cstddef>
#include <random>
#include <span>
#include <vector>

#include "bifikin/fidelity/detail/correction.hpp"
#include "bifikin/grid/detail/phase_space.hpp"
#include "bifikin/support/detail/phase_clock.hpp"

namespace bifikin::detail {

/// The errors that one approximation of c R may make. All norms are ∫|·| dv.
struct Budget {
  /// By cell, ‖c penalty‖, which is of the size of ‖c R‖.
  std::span<const double> scales;
  /// By cell, ω: errors e are acceptable if Σ ω e ≤ 1.
  std::span<const double> error_weights;
};

/// The approximation of c R in one stage of a march, or one steady iteration, while it is being
/// made: the active cells, the estimated error of each, and the work done.
///
/// Active cells are those that screening leaves, numbered by k from 0 to size(). A snapshot is c R
/// evaluated at all velocities of a cell, which then has no error.
class StageApproximation {
 public:
  /// The phase space must outlive this object.
  StageApproximation(const PhaseSpace& phase, const CollisionCost& cost);

  /// Starts to add c R to `value`. Screening leaves it out in cells near enough to equilibrium.
  void open(const Corrections& source, const Budget& budget, Matrix& value, PhaseClock& clock,
            std::size_t seed);

  [[nodiscard]] const Corrections& source() const { return *source_; }
  [[nodiscard]] const VelocityGrid& grid() const { return phase_->velocity; }
  [[nodiscard]] std::size_t size() const { return cells_.size(); }
  [[nodiscard]] std::size_t cell(std::size_t k) const { return cells_[k]; }
  /// ω, such that the active cells alone may make errors with Σ ω e ≤ 1.
  [[nodiscard]] double error_weight(std::size_t k) const {
    return error_weights_[cells_[k]] / allowance_;
  }
  /// The error that the cell may make if the budget is equidistributed.
  [[nodiscard]] double local_tolerance(std::size_t k) const {
    return 1 / (error_weight(k) * static_cast<double>(size()));
  }
  /// See Budget.
  [[nodiscard]] double scale(std::size_t k) const { return scales_[cells_[k]]; }
  [[nodiscard]] bool has_snapshot(std::size_t k) const { return has_snapshot_[k] != 0; }
  /// A number in [0, 1), from a sequence that depends on the seed alone.
  double random();

  /// Up to so many pairs of random cells without a snapshot. One is drawn in proportion to ω e, and
  /// one to ω ‖c penalty‖, which does not rely on the estimates.
  Indices draw_test_cells(std::size_t pairs = 1);

  [[nodiscard]] double error(std::size_t k) const { return errors_[cells_[k]]; }
  /// Records the estimated error of a cell without a snapshot.
  void set_error(std::size_t k, double error);
  /// The cells of largest ω e while Σ ω e > 1, and otherwise none. Batches grow within a stage.
  Indices worst_cells();

  /// c R at these velocities, in all active cells.
  const Matrix& evaluate_at(Indices velocities);
  /// c R in these cells, which thereby get their exact value. The caller may overwrite it.
  Matrix& take_snapshots(Indices ks);
  /// Takes snapshots of all active cells that have none.
  void evaluate_rest();
  /// Gives the cells without a snapshot the correction coefficients · basis, made conservative.
  void reconstruct(const Matrix& coefficients, const Matrix& basis);
  /// The same in a third of the passes over memory, if the rows of the basis are conservative.
  void reconstruct_directly(const Matrix& coefficients, const Matrix& basis);
  /// Removes the moments that round-off leaves in a combination of corrections near this cell's.
  void conserve(std::size_t k, std::span<double> correction) const;

  /// By cell of the grid.
  [[nodiscard]] std::span<const double> errors() const { return errors_; }
  [[nodiscard]] std::size_t snapshots() const { return snapshots_; }
  /// The collision work, in snapshots.
  [[nodiscard]] double collision_work() const { return collision_work_; }

 private:
  void screen_cells();
  /// Lists one more cell without a snapshot, with a chance in proportion to ω times size.
  void draw_cell(std::span<const double> sizes);

  const PhaseSpace* phase_;
  CollisionCost cost_;
  const Corrections* source_ = nullptr;
  Matrix* value_ = nullptr;
  PhaseClock* clock_ = nullptr;
  std::span<const double> scales_;
  std::span<const double> error_weights_;
  double allowance_ = 1;
  std::mt19937_64 engine_;

  std::vector<double> errors_;
  std::vector<std::size_t> cells_;
  std::vector<char> has_snapshot_;
  std::vector<std::size_t> ranked_;
  std::vector<std::size_t> batch_;
  std::size_t snapshots_ = 0;
  double collision_work_ = 0;
  Matrix samples_;
  Matrix rows_;
};

}  // namespace bifikin::detail
