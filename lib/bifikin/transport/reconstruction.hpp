#pragma once

namespace bifikin {

/// How transport finds f at a face from the cells around it.
enum class Reconstruction {
  /// From five cells. It is of high order at smooth extrema too, and makes no ripples at a jump.
  smooth,
  /// From three cells, as in the paper. It is of second order, and of first at extrema.
  minmod
};

}  // namespace bifikin
