#pragma once

namespace bifikin::detail {

/// The one of smaller size if a and b have the same sign, and otherwise zero.
inline double minmod(double a, double b) {
  const double lower = a < b ? a : b;
  const double upper = a < b ? b : a;
  return (lower > 0 ? lower : 0.0) + (upper < 0 ? upper : 0.0);
}

/// The MUSCL value at the face of a cell that looks towards `ahead`.
inline double face_value(double behind, double here, double ahead) {
  return here + 0.5 * minmod(here - behind, ahead - here);
}

}  // namespace bifikin::detail
