#pragma once

#include <array>
#include <span>
#include <vector>

#include "bifikin/steady/detail/ordinate_interpolation.hpp"

namespace bifikin::detail {

/// Those of cubic interpolation at t, from the nodes -1, 0, 1 and 2.
std::array<double, 4> lagrange_weights(double t);

/// Takes a function from the ordinates to a cube, by interpolation. A cold stream could pass
/// between the points of a wide cube. So there, each ordinate that is finer than the cube deposits
/// its mass on the 4^d points around it instead, as in a particle-in-cell method. Lagrange's
/// weights keep the moments up to the third.
class CubeRestriction {
 public:
  /// The cube may be folded, and `rule` is its own. All three must outlive this object. A cube
  /// counts as wide if its spacing, in units of velocity, exceeds `resolving`.
  CubeRestriction(const Ordinates& ordinates, const VelocityGrid& cube, const Quadrature& rule,
                  double resolving);

  /// Writes f at origin + scale c, for the velocities c of the cube. It interpolates only within
  /// |c| < reach, and overwrites f.
  void apply(std::span<double> f, const Velocity& origin, double scale, double reach,
             std::span<double> values) const;

 private:
  /// Adds an amount at this velocity to the whole cube, unless it lies at the rim or beyond.
  void deposit(double amount, const Velocity& c, std::span<double> whole) const;

  const Ordinates* ordinates_;
  const VelocityGrid* cube_;
  const Quadrature* rule_;
  double resolving_;
  OrdinateInterpolation interpolation_;
  /// By ordinate, the gap to its neighbours.
  std::vector<double> gaps_;
};

}  // namespace bifikin::detail
