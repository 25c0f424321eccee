#pragma once

#include <cstddef>

#include "bifikin/fidelity/detail/stage_approximation.hpp"

namespace bifikin::detail {

/// A reduced-basis approximation of c R, which needs only a part of the collision work.
class Sampler {
 public:
  Sampler() = default;
  Sampler(const Sampler&) = delete;
  Sampler& operator=(const Sampler&) = delete;
  virtual ~Sampler() = default;

  /// Gives every active cell its value and its error, within the budget.
  virtual void approximate(StageApproximation& stage) = 0;
  /// The number of basis vectors.
  [[nodiscard]] virtual std::size_t rank() const = 0;
  /// The interpolation points: velocities at which Q is evaluated in every active cell.
  [[nodiscard]] virtual Indices points() const { return {}; }
  /// Empties the basis.
  virtual void restart() = 0;

  virtual void save(State& state) const = 0;
  virtual void restore(const State& state) = 0;
};

}  // namespace bifikin::detail
