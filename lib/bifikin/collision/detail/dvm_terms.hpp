#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "bifikin/collision/detail/dvm_lattice.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// Q at one velocity v, as a list of the rectangles with a corner there.
///
/// The loss terms merge into one weight a velocity. The gain terms of a direction p, with counts
/// (a, b), fill a staircase. As their weight is a sum w(a) + w(b), a large staircase costs only its
/// outline, by running sums over b. Small ones are listed term by term.
class DvmTerms {
 public:
  /// Cells in a wide block. More would share each term further, but crowd the cache.
  static constexpr std::size_t wide_block = 3 * lane_count;

  /// Sets memory aside for any velocity of the lattice; pages take none until they are written.
  explicit DvmTerms(const DvmLattice& lattice);

  void list(const DvmLattice& lattice, std::size_t velocity);

  /// Q in the cells of a block, which holds 8 or `wide_block` of them side by side for each
  /// velocity.
  void evaluate(const DvmLattice& lattice, const double* block, std::span<double> q) const;

  /// The floating-point operations for one cell, and the memory in use.
  [[nodiscard]] double operations() const;
  [[nodiscard]] std::size_t bytes() const;

 private:
  struct Gain {
    std::uint16_t first;
    std::uint16_t second;
    std::uint8_t a;
    std::uint8_t b;
  };
  struct Staircase {
    std::int32_t step;        ///< p, as a difference of indices.
    std::int32_t other_step;  ///< p⊥, likewise.
    std::int32_t length;      ///< The largest a.
  };

  void list_direction(const DvmLattice& lattice, DvmLattice::Direction p);
  template <std::size_t Width>
  void evaluate_vectors(std::span<const double> weights, const double* block, double* q) const;

  std::ptrdiff_t velocity_ = 0;
  std::vector<Gain> gains_;
  std::vector<Staircase> staircases_;
  /// For each staircase in turn, the largest b for a = 1, 2, ...
  std::vector<std::uint8_t> heights_;
  std::vector<double> loss_;
};

}  // namespace bifikin::detail
