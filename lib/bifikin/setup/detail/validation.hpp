#pragma once

#include "bifikin/case/case.hpp"

namespace bifikin::detail {

class SampledCase;

/// Checks ranges, combinations and memory, also for a case that a program filled in or changed.
void validate(const Case& setup);
/// The same in two parts: what must hold before a mesh is made, and the values on it.
void check_keys_and_size(const Case& setup);
void check_values(const SampledCase& sampled);

}  // namespace bifikin::detail
