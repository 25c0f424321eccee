#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "bifikin/steady/detail/ordinates.hpp"

namespace bifikin::detail {

/// Around an axis, a particle that flies straight turns its velocity towards the radius y:
///
///   v·∇f = v_x ∂f/∂x + v_y ∂f/∂y + (|v|/y) T f,        T = -e_z ∂/∂φ,
///
/// where e is its direction. So f passes along each cone of one θ, from φ = π to φ = 0. T is taken
/// in the form -∂(e_z f)/∂φ + e_y f, which conserves. The flux e_z f that leaves a direction is
/// formed from the f of that direction and of the two before it, and makes T exact for 1, cos φ and
/// cos 2φ, which are all that a gas near equilibrium has.
///
/// But like the backward difference formula of third order, that lets short waves grow a little on
/// their way. With one direction before it, T is exact for 1 and cos φ, and none grows.
class AngularDerivative {
 public:
  static constexpr std::size_t most_earlier = 3;

  /// The row of T for one direction.
  struct Row {
    double own = 0;
    std::size_t count = 0;
    std::array<std::size_t, most_earlier> earlier{};
    std::array<double, most_earlier> factors{};
    /// T applied to the monomials of the direction, exactly.
    Monomials of_monomials{};
  };

  /// The pole must be along x. The order is 2 or 3, and counts the directions in a flux.
  AngularDerivative(const Ordinates& ordinates, std::size_t order);

  /// The directions of each cone, each after all that its row refers to.
  [[nodiscard]] const std::vector<std::vector<std::size_t>>& cones() const { return cones_; }
  /// That between the values of φ.
  [[nodiscard]] double mean_gap() const { return mean_gap_; }
  [[nodiscard]] const Row& operator[](std::size_t direction) const { return rows_[direction]; }

 private:
  /// For the directions from φ = π to 0, or to 2π.
  void add_half(const Ordinates& ordinates, std::span<const std::size_t> half);

  std::size_t order_;
  std::vector<std::vector<std::size_t>> cones_;
  std::vector<Row> rows_;
  double mean_gap_ = 0;
};

/// T applied to the monomials of a direction.
Monomials turned_monomials(const Velocity& direction);

}  // namespace bifikin::detail
