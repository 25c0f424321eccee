#include "bifikin/transport/detail/end.hpp"

#include <algorithm>
#include <cmath>

#include "bifikin/grid/detail/maxwellian.hpp"
#include "bifikin/support/detail/vectors.hpp"
#include "bifikin/support/errors.hpp"

namespace bifikin::detail {

using Type = Boundary::Type;

End::End(const VelocityGrid& grid, const Boundary& boundary, Side side, const FaceRule& rule)
    : grid_(&grid),
      boundary_(boundary),
      side_(side),
      rule_(rule),
      ghosts_(ghost_count, grid.size()) {
  const bool wall = boundary.type == Type::wall;
  if (!wall && boundary.type != Type::inflow) {
    return;
  }
  GasState gas = boundary.gas;
  gas.density = wall ? 1.0 : gas.density;
  emitted_.resize(grid.size());
  add_sampled_maxwellian(grid, gas, emitted_);
  if (wall || rule.reconstruction == Reconstruction::smooth) {
    face_.resize(grid.size());
  }
  if (wall) {
    double flux = 0;
    for (std::size_t k = 0; k < grid.points(); ++k) {
      flux += std::max(inward_speed(k), 0.0) * sum_of_magnitudes(slab(std::span(emitted_), k));
    }
    if (!(flux > 0)) {
      throw InputError("the velocity grid does not hold the Maxwellian of a wall");
    }
    std::ranges::for_each(emitted_, [flux](double& value) { value /= flux; });
  }
}

std::span<const double> End::inside(const Matrix& f, std::size_t depth) const {
  depth = std::min(depth, f.rows() - 1);
  return f.row(side_ == Side::left ? depth : f.rows() - 1 - depth);
}

double End::inward_speed(std::size_t k) const {
  return side_ == Side::left ? grid_->axis()[k] : -grid_->axis()[k];
}

void End::update(const Matrix& f) {
  if (face_.empty()) {
    copy_ghosts(f);
    return;
  }
  double flux = 0;
  for (std::size_t k = 0; k < grid_->points(); ++k) {
    if (inward_speed(k) <= 0) {
      flux += receive(f, k);
    }
  }
  for (std::size_t k = 0; k < grid_->points(); ++k) {
    if (inward_speed(k) > 0) {
      emit(f, k, flux);
    }
  }
}

void End::copy_ghosts(const Matrix& f) {
  const std::size_t points = grid_->points();
  const std::size_t depths = rule_.reconstruction == Reconstruction::smooth ? ghost_count : 2;
  for (std::size_t depth = 0; depth < depths; ++depth) {
    for (std::size_t k = 0; k < points; ++k) {
      auto source = slab(inside(f, 0), k);
      if (boundary_.type == Type::periodic) {
        source = slab(inside(f, f.rows() - 1 - depth % f.rows()), k);
      } else if (boundary_.type == Type::specular) {
        source = slab(inside(f, depth), points - 1 - k);
      } else if (boundary_.type == Type::inflow && inward_speed(k) > 0) {
        source = slab(std::span<const double>(emitted_), k);
      }
      std::ranges::copy(source, slab(ghosts_.row(depth), k).begin());
    }
  }
}

double End::receive(const Matrix& f, std::size_t k) {
  const auto edge = slab(inside(f, 0), k);
  const auto next = slab(inside(f, 1), k);
  const auto third = slab(inside(f, 2), k);
  const auto ghost = slab(ghosts_.row(0), k);
  const auto face = slab(std::span(face_), k);
  const double speed = -inward_speed(k);
  double mass = 0;
  if (rule_.reconstruction == Reconstruction::minmod) {
#pragma omp simd reduction(+ : mass)
    for (std::size_t j = 0; j < face.size(); ++j) {
      ghost[j] = greater(2 * edge[j] - next[j], 0.0);
      face[j] = minmod_face_value(next[j], edge[j], ghost[j]);
      mass += face[j];
    }
    return speed * mass;
  }
  const SmoothFaceValue smooth(speed * rule_.step_over_spacing);
#pragma omp simd reduction(+ : mass)
  for (std::size_t j = 0; j < face.size(); ++j) {
    const double rise = edge[j] - next[j];
    // A parabola through three cells, flattened where they hold a jump.
    const double bend =
        lesser(greater(rise - (next[j] - third[j]), -std::abs(rise)), std::abs(rise));
    ghost[j] = edge[j] + rise + bend;
    face[j] = smooth.within_supply(edge[j] + 0.5 * rise + bend / 3, edge[j]);
    mass += face[j];
  }
  return speed * mass;
}

void End::emit(const Matrix& f, std::size_t k, double flux) {
  const bool wall = boundary_.type == Type::wall;
  const double own = wall ? boundary_.accommodation * flux : 1.0;
  const double reflected = wall ? 1 - boundary_.accommodation : 0.0;
  const auto emitted = slab(std::span(emitted_), k);
  const auto mirrored = slab(std::span(face_), grid_->points() - 1 - k);
  const auto face = slab(std::span(face_), k);
  const auto edge = slab(inside(f, 0), k);
  const auto next = slab(inside(f, 1), k);
  const auto near = slab(ghosts_.row(0), k);
  const auto far = slab(ghosts_.row(1), k);
  // The ghosts lie on a line through the face and the edge cell, or a parabola through one more.
  const double curved = rule_.reconstruction == Reconstruction::smooth ? 1 : 0;
#pragma omp simd
  for (std::size_t j = 0; j < face.size(); ++j) {
    face[j] = own * emitted[j] + reflected * mirrored[j];
    const double bend = curved * (2 * face[j] - 3 * edge[j] + next[j]);
    near[j] = 2 * face[j] - edge[j] + 0.5 * bend;
    far[j] = 2 * face[j] - next[j] + 3.5 * bend;
  }
}

}  // namespace bifikin::detail
