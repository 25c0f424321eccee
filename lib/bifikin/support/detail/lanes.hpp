#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstring>
#include <span>

#if defined(__AVX512F__)
#include <immintrin.h>
#endif

#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// Eight doubles that the compiler keeps in vector registers. The width is the same on every
/// processor, and so is the order of every sum.
using Lanes = double __attribute__((vector_size(lane_count * sizeof(double))));

inline Lanes load(const double* source) {
  Lanes lanes;
  std::memcpy(&lanes, source, sizeof lanes);
  return lanes;
}

inline void store(double* target, Lanes lanes) {
  std::memcpy(target, &lanes, sizeof lanes);
}

/// values[first], ..., values[first + 7], with zeros past the end.
inline Lanes load(std::span<const double> values, std::size_t first) {
  if (first + lane_count <= values.size()) [[likely]] {
    return load(values.data() + first);
  }
#if defined(__AVX512F__)
  const auto mask = static_cast<__mmask8>((1U << (values.size() - first)) - 1);
  return _mm512_maskz_loadu_pd(mask, values.data() + first);
#else
  const auto at = [&](std::size_t lane) {
    return first + lane < values.size() ? values[first + lane] : 0.0;
  };
  return Lanes{at(0), at(1), at(2), at(3), at(4), at(5), at(6), 0.0};
#endif
}

inline double sum(Lanes x) {
  return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

inline Lanes magnitude(Lanes x) {
  return x < 0 ? -x : x;
}

/// Σ term(k) for k < count, in four chains that hide the latency of addition.
template <class Term>
Lanes sum_terms(std::size_t count, const Term& term) {
  std::array<Lanes, 4> sums{};
  std::size_t k = 0;
  for (; k + sums.size() <= count; k += sums.size()) {
    for (std::size_t chain = 0; chain < sums.size(); ++chain) {
      sums[chain] += term(k + chain);
    }
  }
  for (; k < count; ++k) {
    sums[0] += term(k);
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/// Σ a_j b_j over the length of a.
inline double dot(std::span<const double> a, std::span<const double> b) {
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
