#pragma once

#include <algorithm>
#include <cstddef>

// The time schemes of a gas, as the coefficients of their stages. docs/method.md derives them.
namespace bifikin::detail {

enum class Scheme {
  /// The paper's, of order 1.
  first_order,
  /// DP2-A(2,4,2) of Dimarco and Pareschi with γ = 1, of order 2.
  dp2a,
  /// Heun's method with stiff increments damped, of order 2.
  damped_heun
};

/// k = λΔt/ε in one cell, for the three gases of a stage.
struct Stiffness {
  /// At the start of the step.
  double start = 0;
  /// The gas that the stage transports, which in the first stage is that at the start.
  double source = 0;
  /// The gas that the stage makes.
  double result = 0;
};

/// With y the transported gas, G = M - f, and h the length of the stage, its value solves
///
///   f' = y + implicit G' + of_start G_start + of_source G_source + h R/ε.
struct StageCoefficients {
  double implicit = 0;
  double of_start = 0;
  double of_source = 0;
};

/// The share of f - M that the first stage transports and collides. The paper's scheme and DP2-A
/// relax the rest beforehand, which damps an initial layer but also loses viscosity.
inline double unrelaxed_share(Scheme scheme, double k) {
  const double share = 1 / (1 + k);
  return scheme == Scheme::first_order ? share : scheme == Scheme::dp2a ? share * (2 - share) : 1.0;
}

/// Damped Heun is stable for a mode that decays by z a step while z ≤ 2 + 3a. This is the least
/// damping a that admits collision rates up to 5λ, and 1 more for transport.
inline double heun_damping(double k) {
  return std::max(5 * k - 1, 0.0) / 3;
}

inline StageCoefficients stage_coefficients(Scheme scheme, std::size_t stage, const Stiffness& k) {
  if (scheme == Scheme::first_order) {
    return {.implicit = k.start};
  }
  if (scheme == Scheme::dp2a) {
    return stage == 0 ? StageCoefficients{.implicit = k.result}
                      : StageCoefficients{k.result, k.start * unrelaxed_share(scheme, k.start) / 2,
                                          -k.source};
  }
  const double damping = heun_damping(std::max(k.source, k.result));
  if (stage == 0) {
    return {damping, k.start - damping, 0};
  }
  const double earlier = heun_damping(std::max(k.start, k.source));
  return {0.75 * damping, earlier / 4, k.source / 2 - earlier / 4 - 0.75 * damping};
}

/// The factor by which a step shrinks a mode without moments that collisions relax at `rate` λ.
/// The first-order scheme stands in for DP2-A.
inline double decay_factor(Scheme scheme, double rate, double k) {
  if (scheme != Scheme::damped_heun) {
    return (1 + (2 - rate) * k) / ((1 + k) * (1 + k));
  }
  const double a = heun_damping(k);
  const double z = rate * k;
  return 1 - z * (1 + 1.5 * a - z / 2) / ((1 + a) * (1 + 0.75 * a));
}

}  // namespace bifikin::detail
