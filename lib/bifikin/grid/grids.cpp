#include "bifikin/grid/grids.hpp"

#include <fmt/format.h>

#include <cmath>

#include "bifikin/support/errors.hpp"

namespace bifikin {

SpaceGrid::SpaceGrid(double left, double right, std::size_t cells)
    : left_(left), right_(right), centres_(cells) {
  if (!(left < right) || !std::isfinite(right - left) || cells == 0) {
    throw InputError(fmt::format(
        "a space grid needs a finite domain with left < right and a cell; got [{}, {}] with {}",
        left, right, cells));
  }
  for (std::size_t i = 0; i < cells; ++i) {
    centres_[i] = left + (static_cast<double>(i) + 0.5) * spacing();
  }
}

VelocityGrid::VelocityGrid(std::size_t dimensions, std::size_t points, double limit)
    : dimensions_(dimensions), limit_(limit) {
  if (dimensions < 1 || dimensions > 3) {
    throw InputError(fmt::format("a velocity grid has 1, 2 or 3 dimensions, not {}", dimensions));
  }
  if (points < 2 || (dimensions > 1 && points > max_points)) {
    throw InputError(fmt::format(
        "a velocity grid has at least 2 points an axis, and at most {} in 2V or 3V; got {}",
        max_points, points));
  }
  if (!(limit > 0) || !std::isfinite(limit)) {
    throw InputError(fmt::format("a velocity limit is positive and finite, not {}", limit));
  }
  axis_.resize(points);
  for (std::size_t k = 0; k < points; ++k) {
    // Counting from the middle makes the mirror symmetry exact.
    axis_[k] = (static_cast<double>(k) - 0.5 * static_cast<double>(points - 1)) * spacing();
  }
  for (std::size_t axis = 0; axis < dimensions; ++axis) {
    size_ *= points;
    weight_ *= spacing();
  }
}

Velocity VelocityGrid::velocity(std::size_t index) const {
  Velocity v{};
  for (std::size_t axis = dimensions_; axis-- > 0; index /= points()) {
    v[axis] = axis_[index % points()];
  }
  return v;
}

}  // namespace bifikin
