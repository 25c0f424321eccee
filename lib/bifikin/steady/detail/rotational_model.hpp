#pragma once

#include <span>

#include "bifikin/collision/detail/rotation.hpp"
#include "bifikin/steady/detail/kinetic_model.hpp"

namespace bifikin::detail {

/// The collisions of the component r of a gas that rotates, in the steady solver; see Rotation.
///
/// They are θ C - k/τ, where C is all that collisions and the force do to f. Here k = r - θ f - M
/// b·ψ, and ψ are the functions 1 and c of the frame. The unknowns of a node are ρθ and the b of
/// its heat flux, in the units of the flow. What rotation gives up goes into the target of f, whose
/// ∫ψ ν g dv then makes up for ∫k dv/τ. So the two conserve energy on the ordinates.
class RotationalModel {
 public:
  /// The basis must outlive this object.
  RotationalModel(Rotation law, const HermiteBasis& basis, const GasState& unit);

  /// The unknowns of a node, and the functions ψ.
  [[nodiscard]] static std::size_t size_for(const HermiteBasis& basis) {
    return 1 + basis.axes().size();
  }
  [[nodiscard]] std::size_t size() const { return size_for(*basis_); }

  /// Makes the unknowns the nearest that a gas with this unknown of mass can have.
  void confine(std::span<double> unknowns, double mass, double top_speed) const;
  /// Gives the target of f its θ and b.
  void complete(Target& target, std::span<const double> unknowns) const;
  /// The coefficients of r = θ M y·ψ + M b·ψ.
  [[nodiscard]] static Coefficients coefficients(double theta, const Coefficients& y,
                                                 Coefficients b);
  /// Adds M change·ψ to the target of r.
  void add(const Coefficients& change, std::span<double> unknowns) const;

  /// What a sweep asks of the targets, or what goes with a change of the gas.
  struct Change {
    /// That of ρθ at the present ρ, and then those of b.
    Coefficients own;
    /// The moment of energy that f gains from rotation, over the rate.
    double heating;
  };
  /// For the moments ∫ψ g dv up to the energy, and ∫ψ k dv.
  [[nodiscard]] Change refit(const Target& target, const Coefficients& of_g,
                             const Coefficients& of_k) const;
  /// For the changes M z·ψ of f and θ M z·ψ + T M w·ψ of r, near the continuum.
  [[nodiscard]] Change follow(const Target& target, const Coefficients& z,
                              const Coefficients& w) const;

  /// Collisions take from the moments of r - θ f at this multiple of T/τ, for such a change.
  [[nodiscard]] Coefficients decay(const Target& target, const Coefficients& z,
                                   const Coefficients& w) const;
  /// The moment ∫ψ f dv of as much energy as ∫r dv = T has.
  [[nodiscard]] double as_energy() const;

  /// From the true gas of a node, and ∫ψ k dv.
  [[nodiscard]] RotationalState state_of(const Target& target, const GasState& gas,
                                         const Coefficients& of_k) const;

 private:
  Rotation law_;
  const HermiteBasis* basis_;
  double unit_pressure_;
  double unit_temperature_;
};

}  // namespace bifikin::detail
