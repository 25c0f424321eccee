#pragma once

#include <vector>

#include "bifikin/collision/collision_operator.hpp"
#include "bifikin/grid/detail/maxwellian.hpp"

namespace bifikin::detail {

/// Q(f) = ρ (M - f), with M the discrete Maxwellian of f. It conserves mass, momentum and energy.
class BgkOperator final : public CollisionOperator {
 public:
  explicit BgkOperator(VelocityGrid grid) : grid_(std::move(grid)) {}

  void evaluate_cells(const Matrix& f, Indices cells, Matrix& q) override;
  [[nodiscard]] double penalty_rate(const GasState& gas) const override { return gas.density; }

 private:
  VelocityGrid grid_;
  std::vector<Maxwellian> equilibrium_by_thread_;
};

}  // namespace bifikin::detail
