#include "bifikin/collision/detail/dvm_lattice.hpp"

#include <numbers>
#include <numeric>
#include <utility>

#include "bifikin/support/errors.hpp"

namespace bifikin::detail {

DvmLattice::DvmLattice(const VelocityGrid& grid)
    : points_(static_cast<std::ptrdiff_t>(grid.points())), side_weights_(grid.points()) {
  if (grid.dimensions() != 2) {
    throw InputError("the discrete-velocity operator needs two velocity dimensions");
  }
  for (std::ptrdiff_t x = 1; x < points_; ++x) {
    side_weights_[x] = grid.weight() / (std::numbers::pi * static_cast<double>(x));  // B = 1/2π
    for (std::ptrdiff_t y = 0; x + y < points_; ++y) {
      if (std::gcd(x, y) == 1) {
        directions_.push_back({x, y});
      }
    }
  }
}

template <class Visit>
void DvmLattice::for_each_family(const Visit& visit) const {
  const std::ptrdiff_t n = points_;
  for (const Direction p : directions_) {
    for (std::ptrdiff_t a = 1; a < n; ++a) {
      for (std::ptrdiff_t b = 1;; ++b) {
        // With p⊥ = (-y, x), the rectangle reaches b y rows back from its first corner.
        const RectangleFamily family{.first = b * p.y * n,
                                     .rows = n - a * p.x - b * p.y,
                                     .columns = n - a * p.y - b * p.x,
                                     .side = a * (p.x * n + p.y),
                                     .other_side = b * (p.x - p.y * n),
                                     .weight = b < n ? weight(a, b) : 0.0};
        if (family.rows <= 0 || family.columns <= 0) {
          break;
        }
        visit(p, a, b, family);
      }
    }
  }
}

std::vector<RectangleFamily> DvmLattice::all_rectangles() const {
  std::vector<RectangleFamily> families;
  for_each_family([&](Direction, std::ptrdiff_t, std::ptrdiff_t, const RectangleFamily& family) {
    families.push_back(family);
  });
  return families;
}

std::vector<RectangleFamily> DvmLattice::rectangles_up_to_symmetry() const {
  std::vector<RectangleFamily> families;
  for_each_family([&](Direction p, std::ptrdiff_t a, std::ptrdiff_t b, RectangleFamily family) {
    // A mirror swaps x and y, a quarter turn swaps a and b, and a half turn reverses the rows of
    // the box. What one of them leaves in place would be counted twice.
    if (p.x < p.y || a < b) {
      return;
    }
    family.weight *= (p.y == 0 || p.x == p.y ? 0.5 : 1.0) * (a == b ? 0.5 : 1.0);
    RectangleFamily middle = family;
    middle.first += family.rows / 2 * points_;
    middle.rows = family.rows % 2;
    middle.weight *= 0.5;
    family.rows /= 2;
    for (const RectangleFamily& part : {family, middle}) {
      if (part.rows > 0) {
        families.push_back(part);
      }
    }
  });
  return families;
}

std::size_t DvmLattice::image(std::size_t velocity, std::size_t symmetry) const {
  const auto n = static_cast<std::size_t>(points_);
  const std::size_t x = (symmetry & 1U) != 0 ? n - 1 - velocity / n : velocity / n;
  const std::size_t y = (symmetry & 2U) != 0 ? n - 1 - velocity % n : velocity % n;
  return (symmetry & 4U) != 0 ? y * n + x : x * n + y;
}

}  // namespace bifikin::detail
