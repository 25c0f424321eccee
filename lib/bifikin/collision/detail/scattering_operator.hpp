#pragma once

#include <span>
#include <vector>

#include "bifikin/collision/collision_operator.hpp"
#include "bifikin/grid/grids.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// Linear scattering on a background at rest with temperature 1, in one velocity dimension:
///
///   Q(f)(v) = Δv Σ_w σ(v, w) (M(v) f(w) - M(w) f(v)).
///
/// It conserves mass for a symmetric σ, and vanishes on multiples of M.
class ScatteringOperator final : public CollisionOperator {
 public:
  /// `cross_section` holds σ at all pairs of grid velocities.
  ScatteringOperator(const VelocityGrid& grid, const Matrix& cross_section);

  void evaluate_cells(const Matrix& f, Indices cells, Matrix& q) override;
  void evaluate_velocities(const Matrix& f, Indices cells, Indices velocities, Matrix& q) override;
  /// λ = max μ, whatever the gas.
  [[nodiscard]] double penalty_rate(const GasState& /*gas*/) const override { return rate_; }
  [[nodiscard]] CollisionCost cost() const override;

  /// M, scaled to discrete mass 1.
  [[nodiscard]] std::span<const double> equilibrium() const { return equilibrium_; }
  /// The collision frequency μ(v) = Δv Σ_w σ(v, w) M(w).
  [[nodiscard]] std::span<const double> frequency() const { return frequency_; }
  /// A, with Q(f) = A f.
  [[nodiscard]] const Matrix& matrix() const { return matrix_; }

 private:
  std::vector<double> equilibrium_;
  std::vector<double> frequency_;
  double rate_ = 0;
  Matrix matrix_;
  Matrix chosen_cells_;
  Matrix chosen_velocities_;
};

}  // namespace bifikin::detail
