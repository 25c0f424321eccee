#pragma once

#include "bifikin/collision/detail/relaxation.hpp"
#include "bifikin/collision/detail/shakhov_term.hpp"
#include "bifikin/collision/detail/spectral_kernel.hpp"

namespace bifikin::detail {

/// Shakhov's model in 3V, with the viscosity μ of the molecules and the Prandtl number Pr = 2/3:
///
///   Q(f) = (p/μ) (S - f),   S = M [1 + (1 - Pr) (c·q)/(5pT) (|c|²/T - 5)].
///
/// The heat flux q is that of f - M, and S - M is freed of its moments on the grid. So Q conserves,
/// and vanishes at the discrete Maxwellian, to round-off.
class ShakhovOperator final : public Relaxation {
 public:
  ShakhovOperator(VelocityGrid grid, const Molecules& molecules)
      : Relaxation(std::move(grid)), molecules_(molecules) {}

  [[nodiscard]] double penalty_rate(const GasState& gas) const override {
    return molecules_.stress_rate(gas);
  }

 private:
  void relax(const Maxwellian& equilibrium, std::span<double> gap) const override {
    constexpr double prandtl = 2.0 / 3;
    const double rate = penalty_rate(equilibrium.gas());
    for_each_shakhov_term(grid(), equilibrium, gap, -(1 - prandtl),
                          [=](std::size_t j, double term) { gap[j] = rate * (gap[j] + term); });
    equilibrium.remove_moments(gap);
  }

  Molecules molecules_;
};

}  // namespace bifikin::detail
