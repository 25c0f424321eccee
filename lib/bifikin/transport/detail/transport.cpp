#include "bifikin/transport/detail/transport.hpp"

#include <algorithm>
#include <cmath>

#include "bifikin/support/detail/lanes.hpp"
#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/errors.hpp"

namespace bifikin::detail {
namespace {

/// Wiggles below this share of the peak of f go unlimited. A limiter sharpens what it takes for a
/// jump, so it would keep noise alive, and amplify round-off until f has lost its symmetries.
constexpr double unlimited_share = 1e-5;

double peak_of(std::span<const double> f) {
  Lanes peak{};
  for (std::size_t j = 0; j < f.size(); j += lane_count) {
    const Lanes next = load(f, j);
    peak = Lanes::from([&](std::size_t r) {
      return peak.registers[r] < next.registers[r] ? next.registers[r] : peak.registers[r];
    });
  }
  double highest = 0;
  for (std::size_t lane = 0; lane < lane_count; ++lane) {
    highest = greater(highest, peak[lane]);
  }
  return highest;
}

FaceRule face_rule(const SpaceGrid& space, const VelocityGrid& velocity,
                   Reconstruction reconstruction, double step) {
  // With fewer cells than ghosts, one face would depend on both ends.
  const bool has_room = space.cells() >= End::ghost_count;
  // Steps below the default all get the same rule, so that refining them converges.
  return {has_room ? reconstruction : Reconstruction::minmod,
          std::max(step, Transport::default_step(space, velocity)) / space.spacing()};
}

}  // namespace

Transport::Transport(const SpaceGrid& space, const VelocityGrid& velocity, const Boundary& left,
                     const Boundary& right, Reconstruction reconstruction, double step)
    : grid_(&velocity),
      spacing_(space.spacing()),
      rule_(face_rule(space, velocity, reconstruction, step)),
      left_(velocity, left, Side::left, rule_),
      right_(velocity, right, Side::right, rule_) {
  if ((left.type == Boundary::Type::periodic) != (right.type == Boundary::Type::periodic)) {
    throw InputError("either both ends are periodic or neither is");
  }
  for (const double v : velocity.axis()) {
    smooth_.emplace_back(std::abs(v) * rule_.step_over_spacing);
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
  while (faces_by_thread_.size() < thread_count()) {
    faces_by_thread_.push_back({Matrix(2, grid_->size())});
  }
  for (Faces& faces : faces_by_thread_) {
    faces.is_current = false;
  }
  parallel_for(2, [&](std::size_t end) { (end == 0 ? left_ : right_).update(f); });
}

const double* Transport::row(std::ptrdiff_t cell) const {
  const auto cells = static_cast<std::ptrdiff_t>(source_->rows());
  if (cell < 0) {
    return left_.ghost(-1 - cell).data();
  }
  return (cell < cells ? source_->row(cell) : right_.ghost(cell - cells)).data();
}

Leeway Transport::leeway_at(std::size_t face) const {
  const auto peak_at = [&](std::ptrdiff_t offset) {
    return peak_of({row(static_cast<std::ptrdiff_t>(face) + offset), grid_->size()});
  };
  Leeway leeway{.slack = unlimited_share * std::min(peak_at(-1), peak_at(0))};
  // A thin Knudsen layer looks like a jump, but f does level off by the first face.
  if ((face == 1 && !left_.face().empty()) ||
      (face + 1 == source_->rows() && !right_.face().empty())) {
    leeway.share_ahead = 1;
  }
  return leeway;
}

// Not inlined, so that a face has the same bits whichever cell asks for it.
[[gnu::noinline]] void Transport::reconstruct(std::size_t face, std::span<double> values) const {
  const End& nearer_end = face == 0 ? left_ : right_;
  if ((face == 0 || face == source_->rows()) && !nearer_end.face().empty()) {
    std::ranges::copy(nearer_end.face(), values.begin());
    return;
  }
  const std::size_t points = grid_->points();
  const std::size_t slab = grid_->size() / points;
  const Leeway leeway = rule_.reconstruction == Reconstruction::smooth ? leeway_at(face) : Leeway{};
  for (const std::ptrdiff_t wind : {-1, 1}) {
    const std::size_t first = wind < 0 ? 0 : points / 2;
    const std::size_t last = wind < 0 ? points / 2 : points;
    const std::ptrdiff_t upwind = static_cast<std::ptrdiff_t>(face) - (wind > 0 ? 1 : 0);
    // A single cell lies between the ghosts of two ends, and a slope would mix their conditions.
    const std::ptrdiff_t along = source_->rows() > 1 ? wind : 0;
    const double* behind = row(upwind - along);
    const double* here = row(upwind);
    const double* ahead = row(upwind + along);
    if (rule_.reconstruction == Reconstruction::minmod) {
#pragma omp simd
      for (std::size_t j = first * slab; j < last * slab; ++j) {
        values[j] = minmod_face_value(behind[j], here[j], ahead[j]);
      }
      continue;
    }
    const double* far_behind = row(upwind - 2 * along);
    const double* far_ahead = row(upwind + 2 * along);
    for (std::size_t k = first; k < last; ++k) {
      const SmoothFaceValue smooth = smooth_[k];
#pragma omp simd
      for (std::size_t j = k * slab; j < (k + 1) * slab; ++j) {
        values[j] = smooth(far_behind[j], behind[j], here[j], ahead[j], far_ahead[j], leeway);
      }
    }
  }
}

void Transport::advect(std::size_t cell, double dt, std::span<const double> start,
                       std::span<double> result) {
  Faces& faces = faces_by_thread_[thread_index()];
  const auto left = faces.rows.row(cell % 2);
  const auto right = faces.rows.row((cell + 1) % 2);
  if (!faces.is_current || faces.newest != cell) {
    reconstruct(cell, left);
  }
  reconstruct(cell + 1, right);
  faces.newest = cell + 1;
  faces.is_current = true;

  const std::size_t slab = grid_->size() / grid_->points();
  for (std::size_t k = 0; k < grid_->points(); ++k) {
    const double courant = grid_->axis()[k] * (dt / spacing_);
#pragma omp simd
    for (std::size_t j = k * slab; j < (k + 1) * slab; ++j) {
      result[j] = start[j] - courant * (right[j] - left[j]);
    }
  }
}

Moments Transport::flux(std::size_t face) {
  Faces& faces = faces_by_thread_[thread_index()];
  faces.is_current = false;
  const auto values = faces.rows.row(0);
  reconstruct(face, values);
  const std::size_t slab = grid_->size() / grid_->points();
  for (std::size_t k = 0; k < grid_->points(); ++k) {
    std::ranges::for_each(values.subspan(k * slab, slab),
                          [v = grid_->axis()[k]](double& value) { value *= v; });
  }
  return moments_of(*grid_, values);
}

}  // namespace bifikin::detail
