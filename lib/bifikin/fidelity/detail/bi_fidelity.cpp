#include "bifikin/fidelity/detail/bi_fidelity.hpp"

#include <algorithm>

#include "bifikin/fidelity/detail/correction.hpp"
#include "bifikin/fidelity/detail/single_fidelity.hpp"
#include "bifikin/support/detail/dense.hpp"
#include "bifikin/support/detail/parallel.hpp"

namespace bifikin::detail {

BiFidelity::BiFidelity(std::size_t cells, std::size_t velocities, double threshold,
                       std::size_t max_points)
    : cells_(index_range(cells)),
      threshold_(threshold),
      max_points_(std::min({max_points, cells, velocities})),
      low_(cells, velocities),
      bound_(cells, max_points_) {
  selection_.reserve(cells, velocities);
  coefficients_.reserve(max_points_, velocities);
  high_at_points_.reserve(cells, max_points_);
}

StageReport BiFidelity::solve(Model& model, const Progress& /*progress*/, Matrix& value,
                              PhaseClock& clock) {
  // Low-fidelity prediction f_L.
  model.predict(low_);
  clock.charge(Phase::prediction);

  // Point selection γ, and projection f_L ≈ f_L(:, γ) c.
  selection_.select(low_, threshold_, max_points_);
  selection_.project(coefficients_);
  const Indices points = selection_.points();
  clock.charge(Phase::selection);

  // High-fidelity prediction f_H(:, γ) = base + c R.
  const Split& split = model.split();
  clock.charge(Phase::base);
  corrections_of(model, split).at(cells_, points, high_at_points_);
  parallel_for(cells_.size(), [&](std::size_t cell) {
    for (std::size_t k = 0; k < points.size(); ++k) {
      high_at_points_(cell, k) += split.base(cell, points[k]);
    }
  });
  clock.charge(Phase::collisions);

  // Reconstruction f_B = f_H(:, γ) c.
  multiply(high_at_points_, coefficients_, value);

  const CollisionCost cost = model.collisions().cost();
  StageReport report;
  report.points = points;
  report.snapshots = cost.one_velocity ? 0 : cells_.size();
  report.collision_share = share_of_cell(cost, points.size());
  report.error_estimate = bound_.estimate(selection_, high_at_points_);
  if (audited_ && points.size() > 1) {
    report.audit = audit(model, value, report.error_estimate);
  }
  clock.charge(Phase::reconstruction);
  return report;
}

ErrorAudit BiFidelity::audit(Model& model, const Matrix& value, double bound) const {
  Matrix high;
  PhaseClock unused;
  HighFidelity(cells_.size()).solve(model, {}, high, unused);
  const BoundAssumptions measured = measure_assumptions(selection_, low_, high);
  return {.similarity = measured.similarity,
          .in_plane_ratio = measured.in_plane_ratio,
          .bound = bound,
          .true_error = largest_column_error(value, high)};
}

}  // namespace bifikin::detail
