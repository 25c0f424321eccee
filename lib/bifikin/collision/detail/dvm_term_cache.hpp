#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "bifikin/collision/detail/dvm_lattice.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// The terms of the most recently used velocities. Selections change little from step to step,
/// and the terms of all velocities would take 800 MB at N_v = 64.
class DvmTermCache {
 public:
  DvmTermCache(const DvmLattice& lattice, const VelocityGrid& grid, std::size_t bytes);

  /// The most velocities that one call of load may name.
  [[nodiscard]] std::size_t capacity() const { return slots_.size(); }
  /// The number of gain terms at the middle of the grid, where it is largest.
  [[nodiscard]] std::size_t typical_terms() const { return typical_terms_; }

  void load(const DvmLattice& lattice, Indices velocities);
  /// The terms of a velocity named in the last load.
  [[nodiscard]] const VelocityTerms& terms(std::size_t velocity) const {
    return slots_[slot_of_[velocity]].terms;
  }

 private:
  static constexpr std::size_t none = std::numeric_limits<std::size_t>::max();
  struct Slot {
    std::size_t velocity = none;
    std::size_t last_use = 0;
    VelocityTerms terms;
  };

  std::vector<Slot> slots_;
  std::vector<std::size_t> slot_of_;
  std::vector<std::size_t> to_fill_;
  std::size_t typical_terms_;
  std::size_t uses_ = 0;
};

}  // namespace bifikin::detail
