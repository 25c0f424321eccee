#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "bifikin/io/case.hpp"
#include "bifikin/model/model.hpp"

// What to tell the user when the settings of a case are to blame.
namespace bifikin::detail {

std::string_view likely_cause_of_breakdown(const Case& setup);

/// A message if a wall-bounded or steady flow is solved at order 1 with a step so stiff that its
/// stress and heat flux are off.
std::optional<std::string> stiff_step_warning(const Case& setup, const SpaceGrid& space,
                                              const VelocityGrid& velocity, Model& model);

}  // namespace bifikin::detail
