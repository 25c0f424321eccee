#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "bifikin/setup/detail/problem.hpp"

namespace bifikin::detail {

/// A message if the shear or the heat flux at a wall owes much to the numerical diffusion of
/// transport, with the cells that would do. `time` is that for which the gas has been marched.
///
/// Upwind fluxes diffuse like a gas whose mean free path shrinks with the cells, and in a dense gas
/// that can outweigh the real one. The flux through the faces of a cell then differs from the gas's
/// own, ∫v (v, |v|²/2) f dv in the cell. The mean of that difference over the layer which conducts
/// to a wall is the error of the wall's flux.
std::optional<std::string> numerical_diffusion_warning(const Problem& problem, double time);

}  // namespace bifikin::detail
