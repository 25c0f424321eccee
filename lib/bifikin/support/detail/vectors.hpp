#pragma once

#include <cmath>
#include <cstddef>
#include <span>

#include "bifikin/support/detail/lanes.hpp"

// Operations on rows. They are too short for a call into BLAS, and their sums have a fixed order.
namespace bifikin::detail {

/// Σ a_j b_j, where b may be the longer.
inline double dot(std::span<const double> a, std::span<const double> b) {
  b = b.first(a.size());
  Lanes total{};
  for (std::size_t j = 0; j < a.size(); j += lane_count) {
    total += load(a, j) * load(b, j);
  }
  return sum(total);
}

/// ‖a‖₂.
inline double norm(std::span<const double> a) {
  return std::sqrt(dot(a, a));
}

/// ‖a‖₁.
inline double sum_of_magnitudes(std::span<const double> a) {
  Lanes total{};
  for (std::size_t j = 0; j < a.size(); j += lane_count) {
    total += magnitude(load(a, j));
  }
  return sum(total);
}

/// y ← y + factor x.
inline void add_scaled(double factor, std::span<const double> x, std::span<double> y) {
#pragma omp simd
  for (std::size_t j = 0; j < y.size(); ++j) {
    y[j] += factor * x[j];
  }
}

}  // namespace bifikin::detail
