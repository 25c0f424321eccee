#pragma once

#include <cstddef>
#include <vector>

#include "bifikin/steady/detail/solution.hpp"

namespace bifikin::detail {

/// The boundaries that find their temperature from a heat flux, in order.
std::vector<std::size_t> heat_flux_walls(const SteadyFlow& flow);

/// The temperature that one of those has found.
class WallTemperature {
 public:
  WallTemperature(const Solution& solution, std::size_t boundary);

  [[nodiscard]] std::size_t boundary() const { return boundary_; }
  /// Over the area.
  [[nodiscard]] double mean() const { return mean_; }
  /// Its distance from the nearest temperature that an end is given, or from 0.
  [[nodiscard]] double warming() const { return warming_; }
  /// The largest square of its speed.
  [[nodiscard]] double square_speed() const { return square_speed_; }
  /// True if next to no gas reaches some face.
  [[nodiscard]] bool is_shaded() const;
  /// The root mean square of the difference from another, face by face, over the mean. It is 0 if
  /// that has other faces.
  [[nodiscard]] double distance(const WallTemperature& other) const;

 private:
  std::size_t boundary_;
  /// By face.
  std::vector<double> areas_;
  std::vector<double> temperatures_;
  std::vector<double> pressures_;
  double mean_ = 0;
  double warming_ = 0;
  double square_speed_ = 0;
};

}  // namespace bifikin::detail
