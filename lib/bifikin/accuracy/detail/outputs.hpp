#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "bifikin/accuracy/detail/wall_temperature.hpp"
#include "bifikin/steady/detail/solution.hpp"

namespace bifikin::detail {

/// What is asked of a flow, as one list: the momentum of the gas; by boundary the mass, the
/// momentum and the energy that pass into it; and the mean temperature of each wall with a heat
/// flux.
///
/// Each has a scale, against which its error is judged. That is its own size, unless it is nearly
/// zero among the others of its kind; docs/accuracy.md gives the rule.
class Outputs {
 public:
  /// Places in the list.
  static constexpr std::size_t first_flux = 3;
  static constexpr std::size_t by_boundary = 5;
  static std::size_t count_for(const SteadyFlow& flow);

  explicit Outputs(const Solution& solution);

  [[nodiscard]] std::size_t size() const { return values_.size(); }
  [[nodiscard]] std::optional<std::size_t> boundary_of(std::size_t n) const;
  [[nodiscard]] bool is_temperature(std::size_t n) const { return n >= first_temperature(); }
  /// The parts of such a list that belong to a boundary. The first is 0 for one without faces.
  [[nodiscard]] Moments fluxes_in(std::span<const double> list, std::size_t boundary) const;
  [[nodiscard]] std::optional<double> temperature_in(std::span<const double> list,
                                                     std::size_t boundary) const;

  [[nodiscard]] double scale(std::size_t n) const;
  /// False for a sum that is no property of the flow, and for the temperature of a wall that next
  /// to no gas reaches. Nothing is refined for those.
  [[nodiscard]] bool is_judged(std::size_t n) const { return is_judged_[n]; }
  /// Its size, as far as the flow drives it. Of the pressure that is about twice its strength.
  [[nodiscard]] double driven(std::size_t n) const;
  /// What an iteration with this residual, round-off and the end of the speeds may have left in
  /// each.
  [[nodiscard]] std::vector<double> iteration_errors(double residual) const;
  /// How far each is from that of another solution, times a factor. If that has stalled, its
  /// residual adds to them. The lesser force on a boundary, such as a lift, is the small sum of
  /// large parts, whose changes may cancel by chance. It gets at least the relative change of the
  /// other. Likewise, the mean temperature of a wall gets that of its faces.
  [[nodiscard]] std::vector<double> distances(const Outputs& other, double factor,
                                              double residual = 0) const;
  /// The same for one step of an iteration, as far as it is more than round-off.
  [[nodiscard]] std::vector<double> changes(const Outputs& before, double factor) const;
  /// The largest distance among the judged, relative to the usual size or its own.
  [[nodiscard]] double distance(const Outputs& other) const;

 private:
  [[nodiscard]] std::size_t first_temperature() const { return size() - walls_.size(); }

  std::vector<double> values_;
  /// Their magnitudes. That of a wall's temperature is its warming.
  std::vector<double> sizes_;
  /// The size of the others of its kind. The pressure of a gas at rest is no part of it.
  std::vector<double> usual_;
  /// The same with no regard to other kinds, and the round-off.
  std::vector<double> carried_;
  std::vector<double> round_off_;
  double strength_;
  std::vector<bool> is_judged_;
  std::vector<WallTemperature> walls_;

  /// The lesser of the forces along x and y on a boundary, the other, and the size of its parts.
  struct SmallForce {
    std::size_t own;
    std::size_t other;
    double size;
  };
  std::vector<SmallForce> small_forces_;
};

}  // namespace bifikin::detail
