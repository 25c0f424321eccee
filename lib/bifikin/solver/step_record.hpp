#pragma once

#include <cstddef>
#include <string>

#include "bifikin/model/model.hpp"

namespace bifikin {

/// One row of history.csv. With several stages a step, the counts are the largest of any stage.
struct StepRecord {
  std::size_t step = 0;
  double time = 0;
  /// |γ|, the velocities at which Q was sampled.
  std::size_t points = 0;
  /// The cells in which Q was evaluated at all velocities.
  std::size_t cells = 0;
  Totals totals;
  /// `bi`: the empirical bound 𝓔 of this step. `adaptive`: the accumulated estimate of the relative
  /// ℓ¹ distance from `high`. Otherwise zero.
  double error_estimate = 0;
  /// The steady solver's, at the start of this iteration. Its steps are iterations, at time 0.
  double residual = 0;
};

/// One row of boundaries.csv: what passes from the gas into a side or a solid, in unit time. It
/// is per unit area in one dimension, and per unit depth in two.
struct BoundaryFlux {
  /// "left", "right", "bottom", "top", "solid-1", ...
  std::string name;
  double mass_flow = 0;
  double force_x = 0;
  double force_y = 0;
  double energy_flow = 0;
  /// Zero in 2V.
  double force_z = 0;
};

/// One row of surface.csv: the part of a BoundaryFlux that passes one face.
struct SurfaceFlux {
  BoundaryFlux flux;
  /// The middle of the face, and its size.
  double x = 0;
  double y = 0;
  double length = 0;
  /// The unit vector from the gas into the boundary.
  double normal_x = 0;
  double normal_y = 0;
};

}  // namespace bifikin
