#include "bifikin/grid/detail/chords.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <optional>
#include <tuple>

#include "bifikin/support/detail/parallel.hpp"

namespace bifikin::detail {
namespace {

constexpr double sector = 2 * std::numbers::pi / Sector::count;
/// The chords that leave a zone in each direction.
constexpr std::size_t feet_by_zone = 4;
/// Between mirrors a flight may never end. It is left out beyond this many times the domain.
constexpr double longest_flight = 20;

/// The fractional part of n·step. For an irrational step these fill [0, 1) evenly.
double equidistributed(std::size_t n, double step) {
  return std::fmod(static_cast<double>(n) * step, 1.0);
}

/// A particle in flight.
struct Ray {
  std::size_t cell;
  /// From the lower corner of the cell.
  Point offset;
  Sector direction;
  double optical_depth = 0;
};

/// Moves a ray from cell to cell until an end stops it, and returns that end. Ends stop it once the
/// share of the particles that are still in flight has fallen to `quantile`.
std::optional<std::size_t> follow(const Mesh& mesh, std::span<const double> stopping,
                                  std::span<const double> attenuation, double quantile, Ray& ray) {
  double in_flight = 1;
  for (double left = longest_flight * mesh.extent(); left > 0;) {
    const Point unit = ray.direction.unit();
    const auto to_face = [&](std::size_t a) {
      return ((unit[a] > 0 ? mesh.width(ray.cell, a) : 0) - ray.offset[a]) / unit[a];
    };
    const std::size_t a = to_face(0) < to_face(1) ? 0 : 1;
    const double length = to_face(a);
    left -= length;
    ray.optical_depth += length * attenuation[ray.cell];
    ray.offset[1 - a] += length * unit[1 - a];

    const auto [n, k] = mesh.seat(ray.cell, a);
    const Line& line = mesh.lines()[n];
    const std::size_t side = unit[a] > 0 ? 1 : 0;
    const std::size_t last = line.cells.size() - 1;
    if (k != side * last || line.is_periodic) {
      ray.cell = line.cells[k != side * last ? k + 2 * side - 1 : last - k];
    } else {
      in_flight *= 1 - stopping[2 * n + side];
      if (in_flight <= quantile) {
        return 2 * n + side;
      }
      ray.direction = ray.direction.mirrored(a);
    }
    ray.offset[a] = ray.direction.unit()[a] > 0 ? 0 : mesh.width(ray.cell, a);
  }
  return std::nullopt;
}

}  // namespace

Sector Sector::of(const Point& vector) {
  const double angle = std::atan2(std::abs(vector[1]), std::abs(vector[0]));
  const std::size_t quadrant =
      (std::signbit(vector[0]) ? 1 : 0) + (std::signbit(vector[1]) ? 2 : 0);
  return Sector(quadrant * by_quadrant +
                std::min(static_cast<std::size_t>(angle / sector), by_quadrant - 1));
}

const Point& Sector::unit() const {
  static const auto units = [] {
    std::array<Point, count> all{};
    for (std::size_t n = 0; n < count; ++n) {
      const double angle = sector * (static_cast<double>(n % by_quadrant) + 0.5);
      const std::size_t quadrant = n / by_quadrant;
      all[n] = {(quadrant % 2 == 0 ? 1 : -1) * std::cos(angle),
                (quadrant < 2 ? 1 : -1) * std::sin(angle)};
    }
    return all;
  }();
  return units[index_];
}

std::vector<Zone> zones_of(const Mesh& mesh, std::size_t about) {
  const auto ends = mesh.ends();
  const auto surface_of = [&](std::size_t end) {
    const std::size_t a = mesh.lines()[ends[end].line].axis;
    return std::tuple(ends[end].boundary, a, ends[end].side, ends[end].centre.at(a));
  };
  // Lines are in the order of their position, which a stable sort keeps along each surface.
  std::vector<std::size_t> order(ends.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::stable_sort(order, {}, surface_of);
  std::vector<Zone> zones;
  for (auto first = order.begin(); first != order.end();) {
    const auto last = std::find_if(
        first, order.end(), [&](std::size_t end) { return surface_of(end) != surface_of(*first); });
    auto size = static_cast<std::ptrdiff_t>(block_count(ends.size(), about));
    if (ends[*first].boundary < Mesh::first_solid) {
      // The short side of a long domain keeps its detail, which may be a slit.
      size = std::min<std::ptrdiff_t>(size, block_count(last - first, about / 4));
    }
    for (; first != last; first += std::ssize(zones.back())) {
      zones.emplace_back(first, first + std::min(size, last - first));
    }
  }
  return zones;
}

std::vector<Chord> trace_chords(const Mesh& mesh, std::span<const Zone> zones,
                                std::span<const double> stopping,
                                std::span<const double> attenuation) {
  std::vector<std::uint32_t> zone_of(mesh.ends().size());
  for (std::uint32_t z = 0; z < zones.size(); ++z) {
    std::ranges::for_each(zones[z], [&](std::size_t end) { zone_of[end] = z; });
  }
  constexpr std::size_t by_zone = feet_by_zone * Sector::count / 2;
  const Chord::Foot nowhere{0, Sector(0)};
  std::vector<Chord> chords(zones.size() * by_zone, Chord{{nowhere, nowhere}, 0, 0});
  parallel_for(zones.size(), [&](std::size_t z) {
    const auto ends = static_cast<double>(zones[z].size());
    std::size_t n = z * by_zone;
    for (std::size_t index = 0; index < Sector::count * feet_by_zone; ++index) {
      const Sector direction(index / feet_by_zone);
      const double place = ends * (static_cast<double>(index % feet_by_zone) + 0.5) / feet_by_zone;
      const std::size_t end = zones[z][static_cast<std::size_t>(place)];
      const BoundaryFace& face = mesh.ends()[end];
      const Line& line = mesh.lines()[face.line];
      const double cosine = (face.side == 0 ? 1 : -1) * direction.unit().at(line.axis);
      if (cosine < 0 || stopping[end] == 0) {
        continue;
      }
      Ray ray{face.cell, {}, direction};
      ray.offset.at(line.axis) = face.side == 0 ? 0 : mesh.width(face.cell, line.axis);
      ray.offset.at(1 - line.axis) = std::fmod(place, 1.0) * line.area;
      const double quantile = equidistributed(z * feet_by_zone + index, std::numbers::phi);
      if (const auto stop = follow(mesh, stopping, attenuation, quantile, ray)) {
        // Each tube is traced from both of its ends, and so counts half.
        const double width = stopping[end] * cosine * line.area * ends / (2 * feet_by_zone);
        chords[n++] = {{{{zone_of[end], direction}, {zone_of[*stop], ray.direction.reversed()}}},
                       static_cast<float>(width),
                       static_cast<float>(std::exp(-ray.optical_depth))};
      }
    }
  });
  std::erase_if(chords, [](const Chord& chord) { return chord.width == 0; });
  return chords;
}

}  // namespace bifikin::detail
