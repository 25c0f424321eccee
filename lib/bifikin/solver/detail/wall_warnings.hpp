#pragma once

#include <optional>
#include <string>

#include "bifikin/solver/detail/solver.hpp"
#include "bifikin/steady/detail/solution.hpp"

namespace bifikin::detail {

bool has_heat_flux_wall(const Case& setup);

/// A message if a wall falls short of its given heat flux, or gets too little gas to find its
/// temperature. A steady flow has the heat flux at its nodes, and a march at its faces.
std::optional<std::string> heat_flux_warning(const Solver& solver,
                                             const SteadyFlow* flow = nullptr);

/// A message if the formula of an end has one value wherever it was examined.
std::optional<std::string> missed_strip_warning(const Case& setup, const SteadyFlow& flow);

/// What to tell of an iteration that has failed, if some wall is to take heat from the gas.
std::optional<std::string> cooled_wall_advice(const Case& setup, const SteadyFlow& flow);

/// Throws Breakdown if much of a wall could not take up its heat flux even at absolute zero.
void check_heat_supply(const Case& setup, const Solution& solution);

}  // namespace bifikin::detail
