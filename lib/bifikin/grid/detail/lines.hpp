#pragma once

#include <array>
#include <cstddef>

#include "bifikin/grid/grids.hpp"

namespace bifikin::detail {

/// The N_v consecutive velocities that differ only along the last axis.
struct Line {
  std::size_t first;
  /// The position along each of the other axes, and zero beyond them.
  std::array<std::size_t, 2> position;
};

/// Calls body(line) for all lines in order: the one loop over a grid of any dimension.
template <class Body>
void for_each_line(const VelocityGrid& grid, const Body& body) {
  const std::size_t points = grid.points();
  const std::size_t slabs = grid.dimensions() > 1 ? points : 1;
  const std::size_t lines = grid.dimensions() > 2 ? points : 1;
  for (std::size_t i = 0; i < slabs; ++i) {
    for (std::size_t j = 0; j < lines; ++j) {
      body(Line{(i * lines + j) * points, {i, j}});
    }
  }
}

}  // namespace bifikin::detail
