#pragma once

#include <span>

#include "bifikin/grid/detail/maxwellian.hpp"

namespace bifikin::detail {

/// Shrinks the negative values of f by this share, and keeps its mass, momentum and energy:
///
///   f̃ = f + share · max(-f, 0),   f ← (1 - s) f̃ + M,
///
/// with M the Maxwellian of the moments that this leaves over, and s a few times the relative size
/// of what was removed. If the grid has no such Maxwellian, only the mass is kept. `maxwellian` and
/// `scratch`, which is as long as f, are overwritten.
void shrink_negative_part(const VelocityGrid& grid, double share, std::span<double> f,
                          Maxwellian& maxwellian, std::span<double> scratch);

}  // namespace bifikin::detail
