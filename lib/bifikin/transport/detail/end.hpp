#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "bifikin/grid/detail/moments.hpp"
#include "bifikin/grid/detail/phase_space.hpp"
#include "bifikin/transport/boundary.hpp"
#include "bifikin/transport/detail/cell_line.hpp"
#include "bifikin/transport/detail/face_value.hpp"
#include "bifikin/transport/reconstruction.hpp"

namespace bifikin::detail {

/// True if there is gas beyond it, which may enter.
inline bool is_reservoir(const Boundary& end) {
  return end.type == Boundary::Type::inflow || end.type == Boundary::Type::pressure;
}

/// The share of the tangential momentum that a wall takes from the particles that it sends back.
inline double momentum_accommodation(const Boundary& wall) {
  return wall.tangential_accommodation.value_or(wall.accommodation);
}

/// The same for the rotational energy at a wall of Cercignani and Lampis. It is that of
/// translation, which is the mean of those across the wall and along it.
inline double rotational_accommodation(const Boundary& wall) {
  const double tangential = momentum_accommodation(wall);
  return (wall.accommodation + tangential * (2 - tangential)) / 2;
}

/// True if gas of the end's own enters there.
inline bool emits_gas(const Boundary& end) {
  return is_reservoir(end) || (end.type == Boundary::Type::wall &&
                               (end.accommodation > 0 || momentum_accommodation(end) > 0));
}

/// True if that gas has a given temperature.
inline bool has_temperature(const Boundary& end) {
  return emits_gas(end) && !end.heat_flux;
}

/// True if its temperature follows from a given heat flux.
inline bool finds_temperature(const Boundary& end) {
  return emits_gas(end) && end.heat_flux;
}

/// True if no mass passes it, or none is lost through it and its counterpart together.
inline bool is_closed(const Boundary& end) {
  using Type = Boundary::Type;
  return (end.type == Type::wall && end.sticking == 0) || end.type == Type::specular ||
         end.type == Type::periodic;
}

/// The exact mass that a reservoir sends in through a unit of area in unit time, if it lies before
/// the gas along this axis (side 0) or after it (1). For any other end it is 0.
double entering_flux(const Boundary& end, std::size_t axis, std::size_t side);

/// The symmetry of f that this end does not break.
Symmetry symmetry_of(const Boundary& end, std::size_t dimensions);

/// How transport reconstructs f.
struct FaceRule {
  Reconstruction reconstruction = Reconstruction::minmod;
  /// Δt/Δx of the longest step that will be taken, in the narrowest cell.
  double step_over_width = 0;
  /// Without limiters transport is linear, and may make f negative.
  bool is_limited = true;
};

/// What an end knows of its place. It looks into the domain, whichever end it is.
struct EndPlace {
  VelocityGrid grid;
  /// Their speeds count positive into the domain.
  std::vector<Run> runs;
  FaceRule rule;
  /// Those of the stencil of the cell at the end, from outside to inside.
  ByRise scales;
  /// The axis of its line, and 1 if the domain lies after it along that, or else -1.
  std::size_t axis = 0;
  double inward = 1;
  /// The degrees of freedom of the molecules' rotation.
  double rotation = 0;
};

/// One end of a line of cells. It fills the ghost cells beyond it, and may also set f on its face.
class End {
 public:
  static constexpr std::size_t ghost_count = 3;

  End(const End&) = delete;
  End& operator=(const End&) = delete;
  virtual ~End() = default;

  /// `inside` starts at this end.
  virtual void update(const CellLine& inside) = 0;
  /// The same for a gas that rotates, which also updates the like end of its component r. Particles
  /// of the end's own gas have r = T f, with the T of their Maxwellian on the grid.
  virtual void update_both(const CellLine& inside, End& rotational,
                           const CellLine& rotational_inside) = 0;
  /// False if f on the face is to be reconstructed from the ghosts, as on any other.
  [[nodiscard]] virtual bool sets_face() const = 0;
  /// That which a wall with a given heat flux has found in the last update, and otherwise 0.
  [[nodiscard]] virtual double temperature() const { return 0; }

  /// The ghost at this depth, where 0 is next to the domain.
  [[nodiscard]] std::span<double> ghost(std::size_t depth) { return rows_.row(depth); }
  [[nodiscard]] std::span<double> face() { return rows_.row(ghost_count); }
  /// The mass, momentum and energy that the f on the face carries from the gas into the end in unit
  /// time.
  [[nodiscard]] Moments flux();

  [[nodiscard]] const EndPlace& place() const { return place_; }

 protected:
  explicit End(EndPlace place)
      : place_(std::move(place)), rows_(ghost_count + 2, place_.grid.size()) {}

  /// Writes r = T f for the velocities that enter, unless r is empty.
  void carry_rotation(double temperature, std::span<const double> f, std::span<double> r) const;

 private:
  EndPlace place_;
  /// The ghosts, the face, and a row of scratch.
  Matrix rows_;
};

/// ∫(1, v, |v|²/2) s f dv, for the speed s of each run. `scratch` may be f itself.
Moments flux_along(const VelocityGrid& grid, std::span<const Run> runs, std::span<const double> f,
                   std::span<double> scratch);

/// Throws InputError if the grid does not hold the gas of a wall.
std::unique_ptr<End> make_end(const Boundary& boundary, EndPlace place);

// The kinds of end, each in a file of that name.
std::unique_ptr<End> make_cercignani_lampis_wall(const Boundary& boundary, EndPlace place);
std::unique_ptr<End> make_copying_end(const Boundary& boundary, EndPlace place);
std::unique_ptr<End> make_heat_flux_wall(const Boundary& boundary, EndPlace place);
std::unique_ptr<End> make_inflow(const Boundary& boundary, EndPlace place);
std::unique_ptr<End> make_maxwell_wall(const Boundary& boundary, EndPlace place);
std::unique_ptr<End> make_pressure_end(const Boundary& boundary, EndPlace place);

}  // namespace bifikin::detail
