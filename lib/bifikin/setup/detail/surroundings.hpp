#pragma once

#include <vector>

#include "bifikin/case/case.hpp"
#include "bifikin/model/detail/streaming.hpp"

namespace bifikin::detail {

/// The ends and the force of a gas. Throws InputError for values that they cannot have at the
/// start.
Surroundings surroundings_of(const Case& setup, const PhaseSpace& phase);

/// By trial time, the ends of the mesh. Throws InputError likewise.
std::vector<std::vector<Boundary>> trial_ends(const Case& setup, const Mesh& mesh);

}  // namespace bifikin::detail
