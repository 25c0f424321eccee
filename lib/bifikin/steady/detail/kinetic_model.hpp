#pragma once

#include <cmath>
#include <span>

#include "bifikin/steady/detail/hermite.hpp"
#include "bifikin/steady/detail/ordinates.hpp"

namespace bifikin::detail {

/// How fast an operator relaxes a gas, as multiples of the rate of its CollisionLaw.
struct RelaxationRates {
  double stress = 1;
  double heat = 1;
  /// Finer structure in f decays at the collision frequency, whose square is at_rest² + growth
  /// |c|².
  double at_rest = 1;
  double growth = 0;
  /// The bound on the size of the polynomials in the model's target, which keeps that positive. It
  /// is for a model that Q corrects.
  double largest_departure = HUGE_VAL;

  [[nodiscard]] double frequency(double square) const {
    return std::sqrt(at_rest * at_rest + growth * square);
  }
};

/// E = M y·ψ at one node, where M is the Maxwellian of the frame with unit density.
struct Target {
  /// The mean free paths along a length.
  [[nodiscard]] double thickness(double length) const {
    return length * collision_rate / std::sqrt(frame.temperature);
  }

  /// The gas of E, or the nearest that the ordinates hold and resolve. Its density is not negative.
  GasState frame;
  Coefficients y{};
  /// The factor on ν, and the part of that which stands for collisions.
  double rate = 0;
  double collision_rate = 0;
  /// For a gas that rotates, r has the target θ E + M b·ψ; see RotationalModel.
  double theta = 0;
  Coefficients b{};
};

/// The cheap operator Q̃(f) = ν(c) (E - f) that carries the iteration. The Maxwellian part of E
/// makes it conserve: with g = f - E, ∫ψ ν g dv = 0 for the invariants. For stress and heat flux,
/// y = β ∫ψ ν g dv, with the β that gives the viscosity and the conductivity of the rates. With a
/// constant ν this is Shakhov's model.
///
/// The unknowns of a node are the mass, momentum and energy of E, and then its other y, in the
/// units of the flow.
class KineticModel {
 public:
  KineticModel(HermiteBasis basis, const RelaxationRates& rates, const GasState& unit);

  [[nodiscard]] const HermiteBasis& basis() const { return basis_; }
  [[nodiscard]] const RelaxationRates& rates() const { return rates_; }
  /// The rate at which moment k decays.
  [[nodiscard]] double decay(std::size_t k) const;

  /// Writes the unknowns of a Maxwellian.
  void set_gas(const GasState& gas, std::span<double> unknowns) const;
  /// The gas of the unknowns, whether or not any f has it.
  [[nodiscard]] GasState gas_of(std::span<const double> unknowns) const;
  /// Makes them the nearest that a gas can have whose particles are no faster than this.
  void confine(std::span<double> unknowns, double top_speed) const;
  /// Leaves the rates at 0.
  [[nodiscard]] Target target_of(std::span<const double> unknowns,
                                 const Ordinates& ordinates) const;
  /// The y of the unknowns in any frame.
  [[nodiscard]] Coefficients coefficients_in(const GasState& frame,
                                             std::span<const double> unknowns) const;
  /// Adds M change·ψ to E.
  void add(const GasState& frame, const Coefficients& change, std::span<double> unknowns) const;

  /// The change of y that makes E the target of the f for which ∫ψ ν g dv is `moments` times the
  /// rate, and ∫g dv is `mass`.
  [[nodiscard]] Coefficients refit(const Target& target, const Coefficients& moments,
                                   double mass) const;
  /// ∫ψ ν M y·ψ dv, over the rate.
  [[nodiscard]] Coefficients weighted(const Coefficients& y) const;
  /// The change of y that goes with a change of the moments of f, near the continuum, and of the
  /// moment of energy that inelastic collisions give it, over the rate.
  [[nodiscard]] Coefficients follow(const Coefficients& moments, double heating) const;

 private:
  /// ∫ψ_k ψ_l w(c) M dv for an isotropic w. It couples only mass with energy, and momentum with
  /// heat flux.
  struct Products {
    double mass = 0;
    double mass_energy = 0;
    double energy = 0;
    double momentum = 0;
    double momentum_heat = 0;
    double heat = 0;
    double stress = 0;
  };

  /// Those for w = ν^power.
  [[nodiscard]] Products products(double power) const;
  [[nodiscard]] double beta(std::size_t k) const;

  HermiteBasis basis_;
  RelaxationRates rates_;
  GasState unit_;
  Products with_frequency_;
  Products with_free_time_;
};

}  // namespace bifikin::detail
