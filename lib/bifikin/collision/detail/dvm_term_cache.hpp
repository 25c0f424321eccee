#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "bifikin/collision/detail/dvm_terms.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// The terms of the most recently used velocities. Selections change little from step to step,
/// and the terms of all velocities would take 3 GB at N_v = 128.
class DvmTermCache {
 public:
  DvmTermCache(const DvmLattice& lattice, const VelocityGrid& grid, std::size_t bytes);

  /// The most velocities that one call of load may name.
  [[nodiscard]] std::size_t capacity() const { return slots_.size(); }
  /// The operations for one cell at the middle of the grid, where they are most.
  [[nodiscard]] double operations() const { return operations_; }

  void load(const DvmLattice& lattice, Indices velocities);
  /// The terms of a velocity named in the last load.
  [[nodiscard]] const DvmTerms& terms(std::size_t velocity) const {
    return slots_[slot_of_[velocity]].terms;
  }

 private:
  static constexpr std::size_t none = std::numeric_limits<std::size_t>::max();
  struct Slot {
    explicit Slot(const DvmLattice& lattice) : terms(lattice) {}

    std::size_t velocity = none;
    std::size_t last_use = 0;
    DvmTerms terms;
  };

  std::vector<Slot> slots_;
  std::vector<std::size_t> slot_of_;
  std::vector<std::size_t> to_fill_;
  double operations_;
  std::size_t uses_ = 0;
};

}  // namespace bifikin::detail
