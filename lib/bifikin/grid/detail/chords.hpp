#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "bifikin/grid/detail/mesh.hpp"

// The straight flights from boundary to boundary of a plane mesh, as in the method of
// characteristics.
namespace bifikin::detail {

/// One of some equal sectors of the circle. They are numbered by quadrant, and within it by the
/// angle from the x axis, so that a mirror changes only the quadrant.
class Sector {
 public:
  /// Odd, so that the diagonal lies in the middle of a sector.
  static constexpr std::size_t by_quadrant = 255;
  static constexpr std::size_t count = 4 * by_quadrant;

  explicit Sector(std::size_t index) : index_(static_cast<std::uint16_t>(index)) {}
  /// The sector that holds this vector. A component that is zero counts by its sign bit.
  static Sector of(const Point& vector);

  [[nodiscard]] std::size_t index() const { return index_; }
  /// The unit vector in its middle.
  [[nodiscard]] const Point& unit() const;
  /// With the other sign along this axis.
  [[nodiscard]] Sector mirrored(std::size_t axis) const {
    return Sector(((index_ / by_quadrant) ^ (1U << axis)) * by_quadrant + index_ % by_quadrant);
  }
  [[nodiscard]] Sector reversed() const { return mirrored(0).mirrored(1); }

 private:
  std::uint16_t index_;
};

/// Adjacent ends of one boundary that face the same way.
using Zone = std::vector<std::size_t>;

/// All ends of the mesh, one to a zone unless that would make many more zones than `about`.
std::vector<Zone> zones_of(const Mesh& mesh, std::size_t about);

/// A thin tube of parallel flights between two zones, through any mirrors on the way. Particles
/// pass it both ways, so what a set of chords exchanges obeys reciprocity exactly.
struct Chord {
  struct Foot {
    std::uint32_t zone;
    /// That in which particles leave the zone.
    Sector direction;
  };

  std::array<Foot, 2> feet;
  float width;
  /// The share of the particles that pass it without a collision.
  float transmission;
};

/// Chords in all directions, which together fill the gas once. `stopping` is, by end, the share of
/// the arriving particles that it does not mirror. `attenuation` is 1/(mean free path) by cell.
std::vector<Chord> trace_chords(const Mesh& mesh, std::span<const Zone> zones,
                                std::span<const double> stopping,
                                std::span<const double> attenuation);

}  // namespace bifikin::detail
