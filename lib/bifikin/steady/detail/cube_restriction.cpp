#include "bifikin/steady/detail/cube_restriction.hpp"

#include <algorithm>
#include <cmath>

#include "bifikin/grid/detail/folding.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// In spacings of the cube: the gap up to which an ordinate deposits all, and that from which it
/// deposits nothing.
constexpr double fine_gap = 0.5;
constexpr double coarse_gap = 0.75;

}  // namespace

std::array<double, 4> lagrange_weights(double t) {
  return {-t * (1 - t) * (2 - t) / 6, (1 + t) * (1 - t) * (2 - t) / 2, (1 + t) * t * (2 - t) / 2,
          -(1 + t) * t * (1 - t) / 6};
}

CubeRestriction::CubeRestriction(const Ordinates& ordinates, const VelocityGrid& cube,
                                 const Quadrature& rule, double resolving)
    : ordinates_(&ordinates),
      cube_(&cube),
      rule_(&rule),
      resolving_(resolving),
      interpolation_(ordinates) {
  for (std::size_t j = 0; j < ordinates.size(); ++j) {
    gaps_.push_back(ordinates.spacing_at(ordinates.rule()[j]));
  }
}

void CubeRestriction::deposit(double amount, const Velocity& c, std::span<double> whole) const {
  const std::size_t n = cube_->points();
  const std::size_t d = cube_->dimensions();
  // In 2V, the first of the three indices has one value.
  std::array<std::array<double, 4>, 3> weights{{{1}}};
  std::size_t first = 0;
  for (std::size_t axis = 0; axis < d; ++axis) {
    const double place = c.at(axis) / cube_->spacing() + static_cast<double>(n - 1) / 2;
    if (place < 1 || place >= static_cast<double>(n - 2)) {
      return;
    }
    first = first * n + static_cast<std::size_t>(place) - 1;
    weights.at(axis + 3 - d) = lagrange_weights(place - std::floor(place));
  }
  for (std::size_t i = 0; i < (d == 3 ? 4 : 1); ++i) {
    for (std::size_t j = 0; j < 4; ++j) {
      const double share = amount * weights[0][i] * weights[1][j];
      for (std::size_t k = 0; k < 4; ++k) {
        whole[first + (i * n + j) * n + k] += share * weights[2][k];
      }
    }
  }
}

void CubeRestriction::apply(std::span<double> f, const Velocity& origin, double scale, double reach,
                            std::span<double> values) const {
  const double spacing = scale * cube_->spacing();
  const double volume = std::pow(spacing, cube_->dimensions());
  std::vector<double> whole;
  for (std::size_t j = 0; j < gaps_.size() && spacing > resolving_; ++j) {
    const double share = std::min((coarse_gap - gaps_[j] / spacing) / (coarse_gap - fine_gap), 1.0);
    if (share > 0) {
      whole.resize(whole_size(*cube_));
      deposit(share * f[j] * ordinates_->rule().weights()[j] / volume,
              moved({}, 1 / scale, moved(ordinates_->rule()[j], -1, origin)), whole);
      f[j] *= 1 - share;
    }
  }
  interpolation_.evaluate(f, *rule_, origin, scale, reach, values);
  if (!whole.empty()) {
    std::vector<double> stored(values.size());
    fold_mean(*cube_, whole, stored);
    add_scaled(1, stored, values);
  }
}

}  // namespace bifikin::detail
