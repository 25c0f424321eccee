#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace bifikin {

/// A velocity. Components beyond the grid's dimensions are zero.
using Velocity = std::array<double, 3>;

/// The density, bulk velocity and temperature of a gas, with p = ρT.
struct GasState {
  double density = 1;
  Velocity velocity{};
  double temperature = 1;
};

/// Equal cells on [left, right].
class SpaceGrid {
 public:
  /// Throws InputError unless left < right and there is a cell.
  SpaceGrid(double left, double right, std::size_t cells);

  [[nodiscard]] std::size_t cells() const { return centres_.size(); }
  [[nodiscard]] double left() const { return left_; }
  [[nodiscard]] double right() const { return right_; }
  [[nodiscard]] double spacing() const { return (right_ - left_) / static_cast<double>(cells()); }
  [[nodiscard]] std::span<const double> centres() const { return centres_; }

 private:
  double left_;
  double right_;
  std::vector<double> centres_;
};

/// The centres -L + (k + 1/2) Δv along each of 1 to 3 axes, so that -v is on the grid with v.
/// Velocities are numbered with v_x varying slowest.
class VelocityGrid {
 public:
  /// The most points along an axis in two or three dimensions.
  static constexpr std::size_t max_points = 256;

  /// Throws InputError for dimensions outside 1 to 3, too few or many points, or a limit ≤ 0.
  VelocityGrid(std::size_t dimensions, std::size_t points, double limit);

  [[nodiscard]] std::size_t dimensions() const { return dimensions_; }
  /// N_v, the points along one axis.
  [[nodiscard]] std::size_t points() const { return axis_.size(); }
  /// N_v^d, the number of velocities.
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] double limit() const { return limit_; }
  [[nodiscard]] double spacing() const { return 2 * limit_ / static_cast<double>(points()); }
  /// Δv^d, the quadrature weight of each velocity.
  [[nodiscard]] double weight() const { return weight_; }
  [[nodiscard]] std::span<const double> axis() const { return axis_; }
  [[nodiscard]] Velocity velocity(std::size_t index) const;

 private:
  std::size_t dimensions_;
  double limit_;
  std::size_t size_ = 1;
  double weight_ = 1;
  std::vector<double> axis_;
};

}  // namespace bifikin
