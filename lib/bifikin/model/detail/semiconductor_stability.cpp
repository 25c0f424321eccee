#include <algorithm>
#include <cmath>

#include "bifikin/model/detail/semiconductor_model.hpp"

namespace bifikin::detail {

/// A step turns unstable when a wave's amplification factor passes -1. For a wave of frequency ω/ε
/// let g = Δt²ω²/(2ε² + μΔt) and d = 2 + λΔt/ε² - g. It is stable while diag(d), less λΔt/ε² times
/// the projection on M, is positive: d > 0 at each velocity, and Σ M (g - 2)/d ≤ 0. As ε → 0 the
/// second is the limit of explicit drift-diffusion.
bool SemiconductorModel::is_stable(double dt) const {
  const double epsilon2 = knudsen_ * knudsen_;
  const double wavenumber = transport_.largest_wavenumber();
  const double field = transport_.largest_field();
  double excess = 0;
  for (std::size_t k = 0; k < velocity_.size(); ++k) {
    const auto g = [&](double omega) {
      return std::pow(dt * omega, 2) / (2 * epsilon2 + scattering_.frequency()[k] * dt);
    };
    const auto scaled_d = [&](double omega) { return rate_ * dt + epsilon2 * (2 - g(omega)); };
    const double speed = std::abs(velocity_.axis()[k]);
    const double fastest = speed * wavenumber + field / velocity_.spacing();
    // On M the field acts as Φ' ∂v M = -Φ' v M.
    const double near_equilibrium = std::min(fastest, speed * std::hypot(wavenumber, field));
    if (!(scaled_d(fastest) > 0)) {
      return false;
    }
    excess += scattering_.equilibrium()[k] * (g(near_equilibrium) - 2) / scaled_d(near_equilibrium);
  }
  return excess <= 0;
}

double SemiconductorModel::step_limit() const {
  double stable = 1e-100;
  double unstable = 1e100;
  while (unstable > stable * (1 + 1e-9)) {
    const double middle = std::sqrt(stable * unstable);
    (is_stable(middle) ? stable : unstable) = middle;
  }
  return stable;
}

}  // namespace bifikin::detail
