#pragma once

#include <array>
#include <cstddef>

#include "bifikin/collision/collision_operator.hpp"
#include "bifikin/grid/grids.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::testing {

/// A distribution of one cell, with the values of a function of velocity.
template <class Function>
Matrix sampled(const VelocityGrid& grid, const Function& function) {
  Matrix f(1, grid.size());
  for (std::size_t j = 0; j < grid.size(); ++j) {
    f(0, j) = function(grid.velocity(j));
  }
  return f;
}

/// ∫ φ f dv in the first cell.
template <class Function>
double integral(const VelocityGrid& grid, const Matrix& f, const Function& phi) {
  double sum = 0;
  for (std::size_t j = 0; j < grid.size(); ++j) {
    sum += phi(grid.velocity(j)) * f(0, j);
  }
  return sum * grid.weight();
}

/// Q of the first cell.
inline Matrix collide(CollisionOperator& collisions, const Matrix& f) {
  Matrix q(1, f.columns());
  collisions.evaluate_cells(f, std::array<std::size_t, 1>{0}, q);
  return q;
}

inline double dot(const Velocity& a, const Velocity& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

}  // namespace bifikin::testing
