#pragma once

#include <cmath>
#include <random>

namespace bifikin::detail {

/// A number in [0, 1). The standard fixes the output of the engine, but not of its distributions.
inline double uniform(std::mt19937_64& engine) {
  return std::ldexp(static_cast<double>(engine() >> 11U), -53);
}

}  // namespace bifikin::detail
