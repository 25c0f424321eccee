#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "bifikin/grid/grids.hpp"
#include "bifikin/support/matrix.hpp"
#include "bifikin/transport/boundary.hpp"
#include "bifikin/transport/detail/face_value.hpp"
#include "bifikin/transport/reconstruction.hpp"

namespace bifikin::detail {

enum class Side { left, right };

/// True if gas of the end's own enters there.
inline bool emits_gas(const Boundary& end) {
  return end.type == Boundary::Type::inflow ||
         (end.type == Boundary::Type::wall && end.accommodation > 0);
}

/// How transport reconstructs f.
struct FaceRule {
  Reconstruction reconstruction = Reconstruction::minmod;
  /// Δt/Δx of the longest step that will be taken.
  double step_over_spacing = 0;
};

/// One end of the domain, as the ghost cells beyond it.
///
/// Periodic and specular ends copy from inside, and outflow repeats the edge cell. A wall gives f
/// on its face: arriving particles are extrapolated, and as many leave, so no mass passes. Its
/// ghosts continue the gas through that value. An inflow end does likewise with its own gas, but
/// under minmod its ghosts simply hold that gas at the velocities that enter.
class End {
 public:
  static constexpr std::size_t ghost_count = 3;

  /// The grid must outlive this object.
  End(const VelocityGrid& grid, const Boundary& boundary, Side side, const FaceRule& rule);

  void update(const Matrix& f);

  /// The ghost at this depth, where 0 is next to the domain.
  [[nodiscard]] std::span<const double> ghost(std::size_t depth) const {
    return ghosts_.row(depth);
  }
  /// f on the face. Empty if it is to be reconstructed from the ghosts, like any other.
  [[nodiscard]] std::span<const double> face() const { return face_; }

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
  void copy_ghosts(const Matrix& f);
  /// Fills the face and the ghost for slab k, whose particles arrive. Returns their mass flux.
  double receive(const Matrix& f, std::size_t k);
  /// The same for particles that enter the domain, when this mass flux has arrived.
  void emit(const Matrix& f, std::size_t k, double flux);

  const VelocityGrid* grid_;
  Boundary boundary_;
  Side side_;
  FaceRule rule_;
  /// Inflow: the gas outside. Wall: its Maxwellian, scaled to a unit inward flux.
  std::vector<double> emitted_;
  std::vector<double> face_;
  Matrix ghosts_;
};

}  // namespace bifikin::detail
