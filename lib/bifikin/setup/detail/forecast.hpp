#pragma once

#include "bifikin/setup/detail/gas_range.hpp"

namespace bifikin::detail {

class SampledCase;

/// What the flow of a gas is expected to be like, before any of it is solved.
struct Forecast {
  /// The initial data and the ends.
  GasRange given;
  /// Those, and what shocks, expansions and friction will make of them.
  GasRange expected;
  /// What the formulas for f need: the half-width of the box, and the spacing.
  double formula_reach = 0;
  double formula_spacing = HUGE_VAL;
  /// The share of a flux through the ends that does not depend on collisions: 1 in free flight,
  /// and about 2.5 Kn near the continuum. It is 0 if no end emits gas.
  double free_share = 0;
  /// How many times the usual error the jump of f at the ends makes. It is above 1 where particles
  /// that graze the walls carry the flow, since the grid has the fewest of them.
  double weight_of_grazing = 1;
  /// The same for the mass that the reservoirs send in. It is above 1 if their gas moves away, so
  /// that only its slowest particles enter.
  double weight_of_inflow = 1;
  /// The spacing at which particles of neighbouring velocities part, before they collide, by the
  /// width of the sharpest feature of the data.
  double parting_spacing = HUGE_VAL;
  /// If the gas flies freely in a closed domain, the spacing at which they part by its length. They
  /// are then in step again, and the initial data reappears.
  double echo_spacing = HUGE_VAL;
  bool is_planar = false;
};

/// Throws InputError for values that no gas has. If no gas is found, the ranges stay empty.
Forecast forecast(const SampledCase& sampled);

}  // namespace bifikin::detail
