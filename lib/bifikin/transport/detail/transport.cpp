#include "bifikin/transport/detail/transport.hpp"

#include <cmath>

#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/errors.hpp"
#include "bifikin/transport/detail/minmod.hpp"

namespace bifikin::detail {

Transport::Transport(const SpaceGrid& space, const VelocityGrid& velocity, const Boundary& left,
                     const Boundary& right)
    : grid_(&velocity),
      spacing_(space.spacing()),
      left_(velocity, left, Side::left),
      right_(velocity, right, Side::right) {
  if ((left.type == Boundary::Type::periodic) != (right.type == Boundary::Type::periodic)) {
    throw InputError("either both ends are periodic or neither is");
  }
}

double Transport::default_step(const SpaceGrid& space, const VelocityGrid& velocity) {
  return space.spacing() / (2 * velocity.limit());
}

double Transport::stable_step(const SpaceGrid& space, const VelocityGrid& velocity) {
  return 2 * space.spacing() / (3 * velocity.axis().back());
}

void Transport::set_source(const Matrix& f) {
  source_ = &f;
  parallel_for(2, [&](std::size_t end) { (end == 0 ? left_ : right_).update(f); });
}

const double* Transport::row(std::size_t cell, std::ptrdiff_t offset) const {
  const std::ptrdiff_t i = static_cast<std::ptrdiff_t>(cell) + offset;
  const auto cells = static_cast<std::ptrdiff_t>(source_->rows());
  if (i < 0) {
    return left_.row(-1 - i).data();
  }
  return (i < cells ? source_->row(i) : right_.row(i - cells)).data();
}

void Transport::advect(std::size_t cell, double dt, std::span<const double> start,
                       std::span<double> result) const {
  const std::size_t points = grid_->points();
  const std::size_t slab = grid_->size() / points;
  // A single cell lies between the ghosts of two ends, and a slope would mix their conditions.
  const bool has_slopes = source_->rows() > 1;
  for (const std::ptrdiff_t wind : {-1, 1}) {
    const double* far_behind = row(cell, has_slopes ? -2 * wind : -wind);
    const double* behind = row(cell, -wind);
    const double* here = row(cell, 0);
    const double* ahead = row(cell, has_slopes ? wind : 0);
    for (std::size_t k = wind < 0 ? 0 : points / 2; k < (wind < 0 ? points / 2 : points); ++k) {
      const double courant = std::abs(grid_->axis()[k]) * (dt / spacing_);
#pragma omp simd
      for (std::size_t j = k * slab; j < (k + 1) * slab; ++j) {
        const double leaving = face_value(behind[j], here[j], ahead[j]);
        const double entering = face_value(far_behind[j], behind[j], here[j]);
        result[j] = start[j] - courant * (leaving - entering);
      }
    }
  }
}

}  // namespace bifikin::detail
