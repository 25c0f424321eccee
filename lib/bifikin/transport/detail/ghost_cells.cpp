#include "bifikin/transport/detail/ghost_cells.hpp"

#include <algorithm>

#include "bifikin/grid/detail/maxwellian.hpp"
#include "bifikin/support/detail/vectors.hpp"
#include "bifikin/support/errors.hpp"
#include "bifikin/transport/detail/minmod.hpp"

namespace bifikin::detail {

GhostCells::GhostCells(const VelocityGrid& grid, const Boundary& boundary, Side side)
    : grid_(&grid), boundary_(boundary), side_(side), rows_(2, grid.size()) {
  if (boundary.type == Boundary::Type::inflow) {
    emitted_.resize(grid.size());
    add_sampled_maxwellian(grid, boundary.gas, emitted_);
  }
  if (boundary.type == Boundary::Type::wall) {
    emitted_.resize(grid.size());
    arriving_.resize(grid.size());
    add_sampled_maxwellian(grid, {1.0, boundary.gas.velocity, boundary.gas.temperature}, emitted_);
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

std::span<const double> GhostCells::inside(const Matrix& f, std::size_t depth) const {
  depth = std::min(depth, f.rows() - 1);
  return f.row(side_ == Side::left ? depth : f.rows() - 1 - depth);
}

double GhostCells::inward_speed(std::size_t k) const {
  return side_ == Side::left ? grid_->axis()[k] : -grid_->axis()[k];
}

void GhostCells::update(const Matrix& f) {
  if (boundary_.type == Boundary::Type::wall) {
    update_wall(f);
    return;
  }
  const std::size_t points = grid_->points();
  for (std::size_t depth = 0; depth < 2; ++depth) {
    for (std::size_t k = 0; k < points; ++k) {
      auto source = slab(inside(f, 0), k);
      if (boundary_.type == Boundary::Type::periodic) {
        source = slab(inside(f, f.rows() - 1 - depth % f.rows()), k);
      } else if (boundary_.type == Boundary::Type::specular) {
        source = slab(inside(f, depth), points - 1 - k);
      } else if (boundary_.type == Boundary::Type::inflow && inward_speed(k) > 0) {
        source = slab(std::span<const double>(emitted_), k);
      }
      std::ranges::copy(source, slab(rows_.row(depth), k).begin());
    }
  }
}

void GhostCells::update_wall(const Matrix& f) {
  const std::size_t points = grid_->points();
  const std::size_t size = grid_->size() / points;
  const auto edge = inside(f, 0);
  const auto next = inside(f, 1);
  const auto near = rows_.row(0);
  const auto far = rows_.row(1);
  double flux = 0;
  for (std::size_t k = 0; k < points; ++k) {
    if (inward_speed(k) <= 0) {
      double mass = 0;
      for (std::size_t j = k * size; j < (k + 1) * size; ++j) {
        near[j] = far[j] = std::max(2 * edge[j] - next[j], 0.0);
        arriving_[j] = face_value(next[j], edge[j], near[j]);
        mass += arriving_[j];
      }
      flux -= inward_speed(k) * mass;
    }
  }
  const double diffuse = boundary_.accommodation;
  for (std::size_t k = 0; k < points; ++k) {
    if (inward_speed(k) > 0) {
      const auto mirrored = slab(std::span(arriving_), points - 1 - k);
      for (std::size_t j = k * size; j < (k + 1) * size; ++j) {
        const double leaving =
            diffuse * flux * emitted_[j] + (1 - diffuse) * mirrored[j - k * size];
        near[j] = f.rows() > 1 ? 2 * leaving - edge[j] : leaving;
        far[j] = 2 * near[j] - edge[j];
      }
    }
  }
}

}  // namespace bifikin::detail
