#include "bifikin/collision/detail/dvm_term_cache.hpp"

#include <algorithm>

#include "bifikin/support/detail/parallel.hpp"

namespace bifikin::detail {

DvmTermCache::DvmTermCache(const DvmLattice& lattice, const VelocityGrid& grid, std::size_t bytes)
    : slot_of_(grid.size(), none) {
  VelocityTerms middle;
  lattice.list_terms(grid.points() / 2 * (grid.points() + 1), middle);
  typical_terms_ = middle.gains.size();
  const std::size_t slot_bytes =
      typical_terms_ * sizeof(VelocityTerms::Gain) + grid.size() * sizeof(double);
  slots_.resize(std::clamp<std::size_t>(bytes / slot_bytes, 1, grid.size()));
  to_fill_.reserve(slots_.size());
  // Reserved pages take no memory until they are written.
  for (Slot& slot : slots_) {
    slot.terms.gains.reserve(typical_terms_ + typical_terms_ / 8);
    slot.terms.loss.reserve(grid.size());
  }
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
    lattice.list_terms(slot.velocity, slot.terms);
  });
}

}  // namespace bifikin::detail
