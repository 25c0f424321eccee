#pragma once

#include <cstddef>
#include <optional>

#include "bifikin/grid/grids.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin {

/// Floating-point operations for one cell, from which `adaptive` decides what pays.
struct CollisionCost {
  double all_velocities = 0;
  /// Empty if one velocity costs as much as all, as with an FFT.
  std::optional<double> one_velocity;
};

/// A collision operator Q on a fixed velocity grid. It must conserve the invariants of its equation
/// and vanish at the discrete equilibrium, both to round-off.
///
/// Calls come from one thread; an operator may use OpenMP inside them. Runs repeat bit for bit as
/// long as its results depend on the arguments alone. It is never asked about an empty cell.
class CollisionOperator {
 public:
  CollisionOperator() = default;
  CollisionOperator(const CollisionOperator&) = delete;
  CollisionOperator& operator=(const CollisionOperator&) = delete;
  virtual ~CollisionOperator() = default;

  /// Row k of q becomes Q of row cells[k] of f. The caller has given q that shape.
  virtual void evaluate_cells(const Matrix& f, Indices cells, Matrix& q) = 0;

  /// q(k, j) becomes Q of row cells[k] of f, at velocities[j]. The caller has given q that shape.
  /// The default evaluates whole cells and picks from them.
  virtual void evaluate_velocities(const Matrix& f, Indices cells, Indices velocities, Matrix& q);

  /// The rate λ of the penalty λ(M - f), which is also the BGK rate of `low`. It must be of the
  /// size of the collision frequency for the stiff scheme to be stable. Called from many threads.
  [[nodiscard]] virtual double penalty_rate(const GasState& gas) const = 0;

  /// The default of zero makes `adaptive` evaluate whole cells.
  [[nodiscard]] virtual CollisionCost cost() const { return {}; }

 private:
  Matrix whole_cells_;
};

}  // namespace bifikin
