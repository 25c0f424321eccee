#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "bifikin/fidelity/detail/correction.hpp"
#include "bifikin/grid/detail/phase_space.hpp"

namespace bifikin::detail {

/// A short vector, cheap to form, on which a cell's correction c R depends almost linearly.
///
/// For a bilinear Q that vanishes at equilibrium, R = Q(f - M, f + M) - penalty is exactly linear
/// in penalty ⊗ (1, (f + M)/λ). The tensor sketch is the entrywise product of count sketches of
/// the two factors. Small random Fourier features are added to it, so that a linear fit can also
/// follow whatever else the operator does smoothly.
class CellSketch {
 public:
  explicit CellSketch(const PhaseSpace& phase);

  [[nodiscard]] std::size_t length() const { return length_; }

  /// The size of (f + M)/λ in this cell. Sketches are comparable if made with the same unit.
  [[nodiscard]] double unit(const Corrections& source, std::size_t cell) const;
  /// Called from many threads.
  void write(const Corrections& source, std::size_t cell, double unit,
             std::span<double> sketch) const;

 private:
  static constexpr std::size_t state_length = 32;
  using StateSketch = std::array<double, state_length>;

  /// A count sketch of the state (f + M)/2λ, and the distance from equilibrium, 2‖f - M‖/‖f + M‖.
  [[nodiscard]] std::pair<StateSketch, double> sketch_state(const Corrections& source,
                                                            std::size_t cell) const;

  std::size_t length_;
  /// Random signs for sketching the two factors of the tensor.
  Matrix signs_;
  /// By Fourier feature: its frequencies in the state and in the distance, and its phase.
  Matrix features_;
};

}  // namespace bifikin::detail
