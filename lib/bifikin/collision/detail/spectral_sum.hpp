#pragma once

#include <cstddef>
#include <span>

#include "bifikin/collision/detail/spectral_convolver.hpp"
#include "bifikin/collision/detail/spectral_kernel.hpp"
#include "bifikin/grid/grids.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// What a distribution has that saves transforms. In a flow along x it is usually even in v_z, and
/// often in v_y.
struct Symmetry {
  bool even_in_y = false;
  bool even_in_z = false;
  /// A positive product of functions of v_x and of the other velocities, as a Maxwellian is.
  bool separable = false;
};

/// Finds in which velocities f is even, up to round-off.
Symmetry symmetry_of(const VelocityGrid& grid, std::span<const double> f);

/// The fast spectral sum of Mouhot and Pareschi (Math. Comp. 75, 2006): gain minus loss in
/// Carleman's form, summed over directions, with f continued periodically. It conserves mass
/// exactly; momentum, energy and equilibrium hold to spectral accuracy.
class CarlemanSum {
 public:
  /// `directions` comes from direction_count.
  CarlemanSum(const Molecules& molecules, const VelocityGrid& grid, std::size_t directions);

  /// In doubles.
  [[nodiscard]] std::size_t scratch_size() const { return convolver_.scratch_size(); }

  /// The complex transforms of the whole grid that one evaluation takes.
  [[nodiscard]] std::size_t transforms(Symmetry symmetry) const;

  /// Writes the sum for f to q. Where f is even, a direction's mirror image gives the mirror image
  /// of its term, and takes no transform.
  void evaluate(std::span<const double> f, Symmetry symmetry, std::span<double> q,
                std::span<double> scratch) const;

 private:
  /// How many of the two mirror images along an axis of the tables need a transform.
  struct Images {
    std::size_t planes;
    std::size_t rows;
  };

  [[nodiscard]] Images distinct_images(Symmetry symmetry) const;

  VelocityGrid grid_;
  Convolver convolver_;
  /// Multipliers, one row a generating direction. Those along it include its weight.
  Matrix along_;
  Matrix across_;
  /// The multiplier of minus the collision frequency, in one row.
  Matrix loss_;
};

}  // namespace bifikin::detail
