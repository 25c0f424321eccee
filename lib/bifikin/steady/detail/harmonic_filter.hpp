#pragma once

#include <span>
#include <vector>

#include "bifikin/steady/detail/cube_spline.hpp"
#include "bifikin/steady/detail/ordinates.hpp"

namespace bifikin::detail {

/// The spherical harmonics up to the degree 2 of a function on a cube, at each distance from its
/// centre. They are all that Chapman and Enskog's solution has. A thread needs its own.
class HarmonicFilter {
 public:
  /// The sphere gives the symmetry, and the limit is the cube's.
  HarmonicFilter(const HermiteBasis& basis, const Sphere& sphere, double limit);

  void fit(const CubeSpline& spline);
  /// Writes the values at (v - origin)/scale, for the velocities v of a rule.
  void evaluate(const Quadrature& rule, const Velocity& origin, double scale,
                std::span<double> values) const;

 private:
  /// Spheres at the middles of equal steps of the radius.
  Ordinates shells_;
  /// As homogeneous polynomials.
  std::vector<Monomials> harmonics_;
  /// By shell, the polynomial that has the filtered values on it. Two mirror images of shells go
  /// before them, and two of zeros after.
  std::vector<Monomials> polynomials_;
  std::vector<double> values_;
};

}  // namespace bifikin::detail
