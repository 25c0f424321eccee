#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "bifikin/grid/grids.hpp"
#include "bifikin/support/matrix.hpp"
#include "bifikin/transport/boundary.hpp"

namespace bifikin::detail {

enum class Side { left, right };

/// The two cells beyond one end of the domain.
///
/// Periodic and specular ends copy from inside, and outflow repeats the edge cell. Inflow holds a
/// Maxwellian at the velocities that enter. At a Maxwell wall, arriving particles are extrapolated
/// linearly, and the ghosts make the reconstruction at the wall equal to what it re-emits; so the
/// mass flux through it vanishes to round-off.
class GhostCells {
 public:
  /// The grid must outlive this object.
  GhostCells(const VelocityGrid& grid, const Boundary& boundary, Side side);

  void update(const Matrix& f);

  /// The ghost at a depth of 0 (next to the domain) or 1.
  [[nodiscard]] std::span<const double> row(std::size_t depth) const { return rows_.row(depth); }

 private:
  /// The cell at this depth from this end, or the farthest if there are too few.
  [[nodiscard]] std::span<const double> inside(const Matrix& f, std::size_t depth) const;
  /// The velocities that share the k-th value of v_x.
  template <class Value>
  [[nodiscard]] std::span<Value> slab(std::span<Value> row, std::size_t k) const {
    const std::size_t size = grid_->size() / grid_->points();
    return row.subspan(k * size, size);
  }
  /// v_x of slab k, counted positive into the domain.
  [[nodiscard]] double inward_speed(std::size_t k) const;
  void update_wall(const Matrix& f);

  const VelocityGrid* grid_;
  Boundary boundary_;
  Side side_;
  /// Inflow: the gas outside. Wall: its Maxwellian, scaled to a unit inward flux.
  std::vector<double> emitted_;
  /// Wall: the reconstruction there of the particles that arrive.
  std::vector<double> arriving_;
  Matrix rows_;
};

}  // namespace bifikin::detail
