#pragma once

#include <cstddef>
#include <span>

#include "bifikin/transport/detail/ghost_cells.hpp"

namespace bifikin::detail {

/// v_x ∂f/∂x by upwind MUSCL fluxes with minmod slopes. It is in conservation form, and of second
/// order away from extrema.
class Transport {
 public:
  /// The velocity grid must outlive this object. Throws InputError if only one end is periodic.
  Transport(const SpaceGrid& space, const VelocityGrid& velocity, const Boundary& left,
            const Boundary& right);

  /// Δx/2L, the paper's step.
  static double default_step(const SpaceGrid& space, const VelocityGrid& velocity);
  /// The largest step that diminishes the total variation: a Courant number of 2/3.
  static double stable_step(const SpaceGrid& space, const VelocityGrid& velocity);

  /// Fills the ghost cells. f must stay as it is during the calls of advect that follow.
  void set_source(const Matrix& f);

  /// result = start - dt v_x ∂f/∂x in one cell; the two may be the same. Called from many threads.
  void advect(std::size_t cell, double dt, std::span<const double> start,
              std::span<double> result) const;

 private:
  [[nodiscard]] const double* row(std::size_t cell, std::ptrdiff_t offset) const;

  const VelocityGrid* grid_;
  double spacing_;
  GhostCells left_;
  GhostCells right_;
  const Matrix* source_ = nullptr;
};

}  // namespace bifikin::detail
