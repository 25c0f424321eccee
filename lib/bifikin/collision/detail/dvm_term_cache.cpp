#include "bifikin/collision/detail/dvm_term_cache.hpp"

#include <algorithm>

#include "bifikin/support/detail/parallel.hpp"

namespace bifikin::detail {

DvmTermCache::DvmTermCache(const DvmLattice& lattice, const VelocityGrid& grid, std::size_t bytes)
    : slot_of_(grid.size(), none) {
  DvmTerms middle(lattice);
  middle.list(lattice, grid.points() / 2 * (grid.points() + 1));
  operations_ = middle.operations();
  const std::size_t capacity = std::clamp<std::size_t>(bytes / middle.bytes(), 1, grid.size());
  slots_.reserve(capacity);
  while (slots_.size() < capacity) {
    slots_.emplace_back(lattice);
  }
  to_fill_.reserve(capacity);
}

void DvmTermCache::load(const DvmLattice& lattice, Indices velocities) {
  assert(velocities.size() <= capacity());
  ++uses_;
  for (const std::size_t velocity : velocities) {
    if (slot_of_[velocity] != none) {
      slots_[slot_of_[velocity]].last_use = uses_;
    }
  }
  to_fill_.clear();
  for (const std::size_t velocity : velocities) {
    if (slot_of_[velocity] == none) {
      const auto oldest = std::ranges::min_element(slots_, {}, &Slot::last_use);
      if (oldest->velocity != none) {
        slot_of_[oldest->velocity] = none;
      }
      oldest->velocity = velocity;
      oldest->last_use = uses_;
      slot_of_[velocity] = static_cast<std::size_t>(oldest - slots_.begin());
      to_fill_.push_back(slot_of_[velocity]);
    }
  }
  parallel_for(to_fill_.size(), [&](std::size_t k) {
    Slot& slot = slots_[to_fill_[k]];
    slot.terms.list(lattice, slot.velocity);
  });
}

}  // namespace bifikin::detail
