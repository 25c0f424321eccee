#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>

#include "bifikin/grid/grids.hpp"
#include "collision/gas_samples.hpp"

namespace bifikin::testing {

/// The exact solution of Bobylev, Krook and Wu for Maxwell molecules at ρ = T = ε = 1.
class Bkw {
 public:
  Bkw(const VelocityGrid& grid, double time)
      : d_(static_cast<double>(grid.dimensions())),
        decay_(grid.dimensions() == 2 ? 1.0 / 8 : 1.0 / 6),
        k_(1 - std::exp(-decay_ * time) / (grid.dimensions() == 2 ? 2 : 1)) {}

  [[nodiscard]] double value(const Velocity& v) const {
    const double s = dot(v, v) / (2 * k_);
    return gaussian(s) * (1 + (1 - k_) / k_ * (s - d_ / 2));
  }

  /// ∂f/∂t, which is Q(f).
  [[nodiscard]] double rate(const Velocity& v) const {
    const double s = dot(v, v) / (2 * k_);
    return gaussian(s) * decay_ * std::pow((1 - k_) / k_, 2) *
           (s * s - (d_ + 2) * s + d_ * (d_ + 2) / 4);
  }

 private:
  [[nodiscard]] double gaussian(double s) const {
    return std::exp(-s) / std::pow(2 * std::numbers::pi * k_, d_ / 2);
  }

  double d_;
  double decay_;
  double k_;
};

}  // namespace bifikin::testing
