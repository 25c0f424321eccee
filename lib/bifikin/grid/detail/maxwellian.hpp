#pragma once

#include <array>
#include <span>
#include <vector>

#include "bifikin/grid/detail/moments.hpp"
#include "bifikin/grid/grids.hpp"

namespace bifikin::detail {

/// Adds ρ (2πT)^(-d/2) exp(-|v - u|²/2T), sampled at the grid points, to f.
void add_sampled_maxwellian(const VelocityGrid& grid, const GasState& gas, std::span<double> f);

/// The discrete Maxwellian exp(a + b·v + c|v|²) in 2V or 3V, whose sums over the grid equal given
/// moments to round-off. It is a product over the axes, and only the factors are stored. No method
/// allocates.
class Maxwellian {
 public:
  /// The grid must outlive this object.
  explicit Maxwellian(const VelocityGrid& grid);

  /// Fits a, b and c by Newton's method. Returns false if the density or temperature is not
  /// positive and finite, or no Maxwellian on this grid has them.
  [[nodiscard]] bool fit(const GasState& gas);

  /// Makes it zero at all velocities, with density 0.
  void clear();
  [[nodiscard]] bool is_empty() const { return gas_.density == 0; }

  /// The state of the last fit.
  [[nodiscard]] const GasState& gas() const { return gas_; }

  /// The factor along one axis; the Maxwellian is the product of all.
  [[nodiscard]] std::span<const double> factor(std::size_t axis) const;

  /// Writes the values at all velocities.
  void fill(std::span<double> values) const;

  /// Subtracts (α + β·v + γ|v|²) M from r, so that r has no mass, momentum or energy.
  void remove_moments(std::span<double> r) const;

 private:
  const VelocityGrid* grid_;
  GasState gas_;
  std::vector<double> factors_;
};

}  // namespace bifikin::detail
