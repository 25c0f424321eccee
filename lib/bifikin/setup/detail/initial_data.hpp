#pragma once

#include "bifikin/setup/detail/sampled_case.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// The sum of the initial terms. The grid may be folded by a symmetry that they have. Refuses data
/// that the velocity grid does not hold or resolve.
Matrix sample_initial(const SampledCase& sampled, const VelocityGrid& velocity);

}  // namespace bifikin::detail
