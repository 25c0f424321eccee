#pragma once

#include <algorithm>
#include <cmath>

namespace bifikin::detail {

/// Rises smoothly from 0 at x = 1 to 1 at x = 10.
inline double onset(double x) {
  const double t = std::clamp(std::log10(x), 0.0, 1.0);
  return t * t * (3 - 2 * t);
}

}  // namespace bifikin::detail
