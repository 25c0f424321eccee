#include "bifikin/collision/detail/dvm_terms.hpp"

#include <array>

#include "bifikin/support/detail/lanes.hpp"

namespace bifikin::detail {
namespace {

static_assert(VelocityGrid::max_points <= 256, "counts and velocities are stored in 8 and 16 bits");

/// Below this many terms, the branches of a staircase cost more than it saves.
constexpr std::ptrdiff_t smallest_staircase = 12;

}  // namespace

DvmTerms::DvmTerms(const DvmLattice& lattice) {
  const auto velocities = static_cast<std::size_t>(lattice.points() * lattice.points());
  gains_.reserve(2 * velocities);
  staircases_.reserve(velocities / 8);
  heights_.reserve(velocities);
  loss_.reserve(velocities);
}

void DvmTerms::list(const DvmLattice& lattice, std::size_t velocity) {
  velocity_ = static_cast<std::ptrdiff_t>(velocity);
  gains_.clear();
  staircases_.clear();
  heights_.clear();
  loss_.assign(lattice.points() * lattice.points(), 0.0);
  for (DvmLattice::Direction p : lattice.directions()) {
    for (int quarter = 0; quarter < 4; ++quarter, p = {-p.y, p.x}) {
      list_direction(lattice, p);
    }
  }
}

void DvmTerms::list_direction(const DvmLattice& lattice, DvmLattice::Direction p) {
  const std::ptrdiff_t n = lattice.points();
  const DvmLattice::Direction corner{velocity_ / n, velocity_ % n};
  const auto on_grid = [&](std::ptrdiff_t a, std::ptrdiff_t b) {
    const std::ptrdiff_t x = corner.x + a * p.x - b * p.y;
    const std::ptrdiff_t y = corner.y + a * p.y + b * p.x;
    return x >= 0 && x < n && y >= 0 && y < n;
  };
  const auto fits = [&](std::ptrdiff_t a, std::ptrdiff_t b) {
    return on_grid(a, b) && on_grid(a, 0) && on_grid(0, b);
  };
  const std::ptrdiff_t step = p.x * n + p.y;
  const std::ptrdiff_t other_step = p.x - p.y * n;
  const std::size_t start = heights_.size();
  std::ptrdiff_t terms = 0;
  for (std::ptrdiff_t a = 1; fits(a, 1); ++a) {
    std::ptrdiff_t b = 1;
    for (; fits(a, b); ++b, ++terms) {
      loss_[velocity_ + a * step + b * other_step] += lattice.weight(a, b);
    }
    heights_.push_back(static_cast<std::uint8_t>(b - 1));
  }
  const auto length = static_cast<std::ptrdiff_t>(heights_.size() - start);
  if (terms >= smallest_staircase) {
    staircases_.push_back({static_cast<std::int32_t>(step), static_cast<std::int32_t>(other_step),
                           static_cast<std::int32_t>(length)});
    return;
  }
  for (std::ptrdiff_t a = 1; a <= length; ++a) {
    for (std::ptrdiff_t b = 1; b <= heights_[start + a - 1]; ++b) {
      gains_.push_back({static_cast<std::uint16_t>(velocity_ + a * step),
                        static_cast<std::uint16_t>(velocity_ + b * other_step),
                        static_cast<std::uint8_t>(a), static_cast<std::uint8_t>(b)});
    }
  }
  heights_.resize(start);
}

template <std::size_t Width>
void DvmTerms::evaluate_vectors(std::span<const double> weights, const double* block,
                                double* q) const {
  using Vectors = std::array<Lanes, Width>;
  const auto f = [block](std::ptrdiff_t velocity, std::size_t part) {
    return load(block + (velocity * Width + part) * lane_count);
  };
  Vectors frequency{};
  for (std::size_t j = 0; j < loss_.size(); ++j) {
    for (std::size_t part = 0; part < Width; ++part) {
      frequency[part] += loss_[j] * f(static_cast<std::ptrdiff_t>(j), part);
    }
  }
  Vectors gain{};
  for (const Gain term : gains_) {
    const double weight = weights[term.a] + weights[term.b];
    for (std::size_t part = 0; part < Width; ++part) {
      gain[part] += weight * f(term.first, part) * f(term.second, part);
    }
  }
  const std::uint8_t* heights = heights_.data();
  for (const Staircase stairs : staircases_) {
    Vectors plain{};     // Σ f(v + b p⊥)
    Vectors weighted{};  // Σ w(b) f(v + b p⊥)
    std::ptrdiff_t b = 1;
    for (std::ptrdiff_t a = stairs.length; a > 0; --a) {
      for (; b <= heights[a - 1]; ++b) {
        for (std::size_t part = 0; part < Width; ++part) {
          const Lanes value = f(velocity_ + b * stairs.other_step, part);
          plain[part] += value;
          weighted[part] += weights[b] * value;
        }
      }
      for (std::size_t part = 0; part < Width; ++part) {
        gain[part] +=
            f(velocity_ + a * stairs.step, part) * (weights[a] * plain[part] + weighted[part]);
      }
    }
    heights += stairs.length;
  }
  for (std::size_t part = 0; part < Width; ++part) {
    store(q + part * lane_count, gain[part] - frequency[part] * f(velocity_, part));
  }
}

void DvmTerms::evaluate(const DvmLattice& lattice, const double* block, std::span<double> q) const {
  if (q.size() == lane_count) {
    evaluate_vectors<1>(lattice.side_weights(), block, q.data());
  } else {
    assert(q.size() == wide_block);
    evaluate_vectors<wide_block / lane_count>(lattice.side_weights(), block, q.data());
  }
}

double DvmTerms::operations() const {
  return static_cast<double>(2 * loss_.size() + 4 * gains_.size() + 7 * heights_.size());
}

std::size_t DvmTerms::bytes() const {
  return loss_.size() * sizeof(double) + gains_.size() * sizeof(Gain) +
         staircases_.size() * sizeof(Staircase) + heights_.size();
}

}  // namespace bifikin::detail
