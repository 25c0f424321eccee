#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "bifikin/grid/detail/moments.hpp"
#include "bifikin/transport/detail/end.hpp"

namespace bifikin::detail {

/// v_x ∂f/∂x by upwind fluxes, in conservation form. Face i is the left one of cell i.
class Transport {
 public:
  /// `step` is the longest that will be taken. The velocity grid must outlive this object. Throws
  /// InputError if only one end is periodic.
  Transport(const SpaceGrid& space, const VelocityGrid& velocity, const Boundary& left,
            const Boundary& right, Reconstruction reconstruction, double step);

  /// Δx/2L, the paper's step.
  static double default_step(const SpaceGrid& space, const VelocityGrid& velocity);
  /// The largest step that makes no new extremum at a jump: a Courant number of 2/3.
  static double stable_step(const SpaceGrid& space, const VelocityGrid& velocity);

  /// Updates the ends. f must stay as it is during the calls that follow.
  void set_source(const Matrix& f);

  /// result = start - dt v_x ∂f/∂x in one cell; the two may be the same. Called from many threads,
  /// and quickest if each takes its cells from left to right.
  void advect(std::size_t cell, double dt, std::span<const double> start, std::span<double> result);

  /// The mass, momentum and energy that pass a face to the right in unit time.
  Moments flux(std::size_t face);

 private:
  /// What one thread keeps, so that each face is reconstructed once.
  struct alignas(2 * lane_count * sizeof(double)) Faces {
    /// Face i is in row i mod 2.
    Matrix rows;
    std::size_t newest = 0;
    bool is_current = false;
  };

  [[nodiscard]] const double* row(std::ptrdiff_t cell) const;
  [[nodiscard]] Leeway leeway_at(std::size_t face) const;
  void reconstruct(std::size_t face, std::span<double> values) const;

  const VelocityGrid* grid_;
  double spacing_;
  FaceRule rule_;
  End left_;
  End right_;
  /// By value of v_x.
  std::vector<SmoothFaceValue> smooth_;
  std::vector<Faces> faces_by_thread_;
  const Matrix* source_ = nullptr;
};

}  // namespace bifikin::detail
