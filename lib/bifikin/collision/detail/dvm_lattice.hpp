#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "bifikin/grid/grids.hpp"

// The collisions of the 2V discrete-velocity model. Each is a rectangle on the grid, with corners
// v, v + a p, v + b p⊥ and v + a p + b p⊥ for a primitive lattice vector p and counts a, b ≥ 1. It
// exchanges the pairs on its two diagonals, with the weight 2B Δv² (1/a + 1/b).
namespace bifikin::detail {

/// The translates of one rectangle: their first corners fill a box of the grid.
struct RectangleFamily {
  std::ptrdiff_t first;  ///< The index of the box's first velocity.
  std::ptrdiff_t rows;
  std::ptrdiff_t columns;
  std::ptrdiff_t side;        ///< a p, as a difference of indices.
  std::ptrdiff_t other_side;  ///< b p⊥, likewise.
  double weight;
};

class DvmLattice {
 public:
  struct Direction {
    std::ptrdiff_t x;
    std::ptrdiff_t y;
  };

  /// Throws InputError unless the grid has two dimensions.
  explicit DvmLattice(const VelocityGrid& grid);

  /// Every rectangle, once.
  [[nodiscard]] std::vector<RectangleFamily> all_rectangles() const;

  /// About an eighth of them, weighted so that their images under the symmetries of the square add
  /// up to all.
  [[nodiscard]] std::vector<RectangleFamily> rectangles_up_to_symmetry() const;

  /// The image of a velocity under one of the 8 symmetries of the square.
  [[nodiscard]] std::size_t image(std::size_t velocity, std::size_t symmetry) const;

  [[nodiscard]] std::ptrdiff_t points() const { return points_; }
  /// The primitive vectors with x > 0 and y ≥ 0 that span a rectangle on the grid.
  [[nodiscard]] std::span<const Direction> directions() const { return directions_; }
  /// w(a) = 2B Δv²/a.
  [[nodiscard]] std::span<const double> side_weights() const { return side_weights_; }
  [[nodiscard]] double weight(std::ptrdiff_t a, std::ptrdiff_t b) const {
    return side_weights_[a] + side_weights_[b];
  }

 private:
  template <class Visit>
  void for_each_family(const Visit& visit) const;

  std::ptrdiff_t points_;
  std::vector<Direction> directions_;
  std::vector<double> side_weights_;
};

}  // namespace bifikin::detail
