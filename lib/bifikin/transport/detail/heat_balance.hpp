#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace bifikin::detail {

/// The diffuse particles of a wall that finds its own temperature, on any set of velocities. They
/// leave with the Maxwellian that carries a given mass and energy, in the frame of the wall. That
/// includes the energy of rotation; without any, the component r is empty.
class HeatBalance {
 public:
  struct Flux {
    double mass = 0;
    double energy = 0;
  };
  /// A Maxwellian of unit flux, with the mean and the variance of the energy in that flux.
  struct Fit {
    double temperature = 0;
    double mean = 0;
    double variance = 0;
  };

  /// The relative error that a fit may have in its temperature.
  static constexpr double tolerance = 1e-8;

  /// `rotation` counts degrees of freedom. The velocities resolve the temperatures from `coldest`
  /// to `hottest`.
  HeatBalance(std::size_t dimensions, double rotation, double coldest, double hottest);
  /// Adds a velocity, with |v - u|²/2 and its weight times its speed away from the wall.
  void add(double energy, double weight);

  [[nodiscard]] Flux arriving(std::span<const double> f, std::span<const double> r) const;
  /// The temperature of a continuous Maxwellian with this flux, and the nearest flux that has a
  /// temperature within the range.
  [[nodiscard]] double temperature_of(const Flux& flux) const;
  [[nodiscard]] Flux within_range(const Flux& flux) const;

  /// That of the wall. It is the fit's, so a gas in equilibrium gives its own, whatever the rule.
  [[nodiscard]] double wall_temperature(const Flux& flux) const;

  /// Writes the Maxwellian within the range that comes nearest to this energy for its mass.
  Fit fit(const Flux& flux, std::span<double> f) const;
  /// Multiplies that by the linear function of the energy that gives it a flux exactly. So this is
  /// also the derivative of the whole law, along a change of the flux.
  void impose(const Fit& fit, const Flux& flux, std::span<double> f, std::span<double> r) const;

 private:
  Fit sample(double temperature, std::span<double> f) const;

  /// The mean energy in the flux of a Maxwellian over T: that of rotation, and all.
  double rotational_capacity_;
  double capacity_;
  double coldest_;
  double hottest_;
  std::vector<double> energies_;
  std::vector<double> weights_;
};

/// True if some of the pressures on a wall are so low that the particles that arrive there are
/// noise.
bool has_shadow(std::span<const double> pressures);

}  // namespace bifikin::detail
