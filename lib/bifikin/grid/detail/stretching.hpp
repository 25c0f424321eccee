#pragma once

#include <cstddef>

#include <span>
#include "bifikin/grid/grids.hpp"

namespace bifikin::detail {

/// The ends of an axis at which its cells are narrowest.
enum class Narrow { left, right, both };

/// Cells whose widths are in proportion to exp(a sin²θ), with θ = 0 at a narrow end and π/2 at the
/// wide end or in the middle, and a such that the widest is `stretch` times the narrowest. Widths
/// level off at the ends, so that they stay smooth through a mirror or a periodic end.
///
/// Unless `stretch` is 1, there must be two cells, or three between two narrow ends.
SpaceGrid stretched_grid(double left, double right, std::size_t cells, double stretch,
                         Narrow narrow);

/// A point of an axis that must be a face.
struct Break {
  double at;
  bool is_narrow;
};

/// Cells between two breaks are narrowest at the one that asks for it, or else at both.
inline Narrow narrow_between(const Break& left, const Break& right) {
  return left.is_narrow == right.is_narrow ? Narrow::both
         : left.is_narrow                  ? Narrow::left
                                           : Narrow::right;
}

/// Such cells between each two breaks, which rise from one end of the axis to the other. The
/// narrowest are about alike everywhere, and grow alike, so only the longest part has the whole
/// stretch. A part with too few cells for its stretch gets less. There must be a cell for each.
SpaceGrid stretched_grid(std::span<const Break> breaks, std::size_t cells, double stretch,
                         double most_growth);

/// The stretch at which neighbouring cells of such a grid differ by at most the factor `growth`.
double stretch_for_growth(std::size_t cells, double growth, Narrow narrow);

}  // namespace bifikin::detail
