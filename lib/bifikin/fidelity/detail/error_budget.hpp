#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "bifikin/fidelity/detail/method.hpp"

namespace bifikin::detail {

/// Accounts for the errors made so far, and shares what is left of the tolerance among the stages
/// to come. All errors are in ℓ¹, relative to that of f.
///
/// A cell's error has a decaying part d, without moments, and all cells share a persistent part p,
/// in the conserved moments. With the new error e, a step makes
///
///   p ← p + τ d,   d ← r d + e,
///
/// where r is Split::retention and τ is Split::leak. The estimate is p + Σ d.
class ErrorBudget {
 public:
  ErrorBudget(std::size_t cells, double tolerance) : tolerance_(tolerance), decaying_(cells) {}

  /// Propagates the past errors if a step begins, and sets the weight ω of an error in each cell:
  /// if every stage left makes errors with Σ ω e ≤ 1, the estimate ends within the tolerance.
  void open_stage(const Split& split, const Progress& progress, std::span<double> error_weights);
  /// Stress and heat flux live in f - M, all of which may be below the tolerance. So this raises
  /// the weights until the collision term, of this relative size, is also right to √tolerance.
  void limit_relative_error(const Split& split, const Progress& progress, double collision_size,
                            std::span<double> error_weights) const;
  void charge(std::size_t cell, double error) { decaying_[cell] += error; }

  [[nodiscard]] double estimate() const;

  void save(State& state) const;
  void restore(const State& state);

 private:
  double tolerance_;
  std::vector<double> decaying_;
  double persistent_ = 0;
};

}  // namespace bifikin::detail
