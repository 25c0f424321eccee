#pragma once

#include <optional>
#include <string>

#include "bifikin/setup/detail/problem.hpp"

namespace bifikin::detail {

/// A message if the shear or the heat flux at an end that emits gas owes much to the numerical
/// diffusion of transport, with the cells that would do. The gas has been marched for this time.
///
/// Upwind fluxes diffuse like a gas whose mean free path shrinks with the cells, and in a dense gas
/// that can outweigh the real one. It shows in two ways; docs/method.md has the equations.
///
/// - The flux through the faces of a cell differs from the gas's own, ∫v (v, |v|²/2) f dv.
/// - A boundary layer that began thinner than a cell was spread too fast, and remains too thick.
std::optional<std::string> numerical_diffusion_warning(const Problem& problem, double time);

}  // namespace bifikin::detail
