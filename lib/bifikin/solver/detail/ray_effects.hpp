#pragma once

#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

#include "bifikin/grid/detail/chords.hpp"
#include "bifikin/setup/detail/problem.hpp"

namespace bifikin::detail {

/// Estimates the error that the few directions of a velocity grid make in the fluxes of a plane
/// flow, which radiation transport knows as ray effects.
///
/// The boundaries exchange particles along chords, as in the radiosity method: a wall emits as much
/// mass as arrives. That exchange is solved with the continuous Maxwellians of the boundaries, and
/// again with their sums over the grid. Only the particles that pass a chord without a collision
/// take the grid's directions, so the two agree in a dense gas.
class RayEffects {
 public:
  struct Error {
    /// Relative to what the boundary exchanges with the others.
    double size = 0;
    std::size_t boundary = 0;
    /// Such as "energy flow".
    std::string_view flux;
  };

  /// For the gas of a problem in two dimensions, as it is now.
  RayEffects(const Problem& problem, bool is_at_start);

  /// The largest of any flux into any boundary.
  [[nodiscard]] Error error_of(const VelocityGrid& grid) const;

 private:
  /// A zone of the boundary, and the gas that it emits. That of a wall has the density 1.
  struct Emitter {
    std::size_t boundary;
    std::size_t normal;
    bool is_wall;
    GasState gas;
    /// The share of a wall's emission that is still that of the present gas at the end of the run,
    /// and the density with which the wall returns what that gas brings it.
    double inertia;
    double present_density;
  };
  /// ∫|v| (1, |v|, E) M dv over a sector, for the speed |v| in the plane and the whole energy E.
  struct Intensity {
    double mass = 0;
    double momentum = 0;
    double energy = 0;
  };
  /// By zone and direction.
  using Intensities = std::vector<std::vector<Intensity>>;
  /// The mass flow, pressure, shear along x and y, and energy flow into a boundary.
  struct Exchange {
    using Fluxes = std::array<double, 5>;

    Fluxes net{};
    /// The sum of the sizes of each chord's net part. But for the pressure it vanishes in
    /// equilibrium, so it measures a weak flow by its own strength.
    Fluxes gross{};
    /// The sum of the sizes of what arrives and what leaves.
    Fluxes two_way{};
  };

  [[nodiscard]] Intensities continuous_intensities() const;
  [[nodiscard]] Intensities intensities_on(const VelocityGrid& grid) const;
  /// What a chord carries from one of its feet, for the unit density of a wall.
  [[nodiscard]] Intensity carried(const Intensities& uncollided, const Chord& chord,
                                  std::size_t foot) const;
  /// By zone, the factor on its gas at which no mass passes a wall.
  [[nodiscard]] std::vector<double> balance(const Intensities& uncollided) const;
  /// By boundary.
  [[nodiscard]] std::vector<Exchange> exchange(const Intensities& uncollided) const;

  std::size_t boundaries_;
  std::size_t dimensions_;
  std::vector<Emitter> emitters_;
  std::vector<Chord> chords_;
  Intensities continuous_;
  std::vector<Exchange> exact_;
};

}  // namespace bifikin::detail
