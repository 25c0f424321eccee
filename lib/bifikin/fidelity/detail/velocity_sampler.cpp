#include "bifikin/fidelity/detail/velocity_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bifikin/fidelity/detail/adaptive_constants.hpp"
#include "bifikin/support/detail/dense.hpp"
#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/detail/state.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

void add_magnitudes(double factor, std::span<const double> x, std::span<double> y) {
#pragma omp simd
  for (std::size_t j = 0; j < y.size(); ++j) {
    y[j] += factor * std::abs(x[j]);
  }
}

}  // namespace

VelocitySampler::VelocitySampler(std::size_t cells, std::size_t velocities, std::size_t max_rank)
    : max_rank_(max_rank),
      basis_(velocities, max_rank, cells),
      density_(3, velocities),
      recent_residuals_(1, velocities) {
  sampled_.reserve(max_rank);
  request_.reserve(max_rank + for_accuracy::first_test_velocities);
  tests_.reserve(for_accuracy::first_test_velocities);
  test_weights_.reserve(for_accuracy::first_test_velocities);
  coefficients_.reserve(cells, max_rank);
  residuals_.reserve(cells, for_accuracy::first_test_velocities);
  basis_at_tests_.reserve(max_rank, for_accuracy::first_test_velocities);
}

void VelocitySampler::approximate(StageApproximation& stage) {
  coefficients_.reshape(stage.size(), max_rank_);
  draw_test_velocities(stage);
  sample(stage, 0, true);
  enrich_to_budget(stage);
  stage.reconstruct(coefficients_, basis_.vectors());
  sampled_.assign(basis_.points().begin(), basis_.points().end());
  if (++age_ % for_speed::stages_between_compressions == 0) {
    compress(stage);
  }
}

void VelocitySampler::enrich_to_budget(StageApproximation& stage) {
  // New points tend to fall on the test velocities, or on their images under a symmetry of f, where
  // the residual then vanishes. So after several new points, or an underestimate, the velocities
  // are drawn again, and snapshots of test cells must confirm the estimate.
  std::size_t rank_at_draw = rank();
  bool unconfirmed = age_ == 0;
  while (true) {
    Indices ks = stage.worst_cells();
    if (ks.empty() && std::exchange(unconfirmed, false)) {
      ks = stage.draw_test_cells();
    }
    if (ks.empty()) {
      return;
    }
    if (rank() + ks.size() > max_rank_) {
      stage.evaluate_rest();
      return;
    }
    const std::size_t known = rank();
    const bool underestimated = enrich(stage, ks);
    const bool redraw =
        underestimated || rank() >= rank_at_draw + for_accuracy::test_velocities / 2;
    if (redraw) {
      draw_test_velocities(stage);
      rank_at_draw = rank();
      unconfirmed = true;
    }
    sample(stage, known, redraw);
  }
}

void VelocitySampler::form_density(const StageApproximation& stage) {
  // Errors are expected where the penalty is large, where the basis is, and where they were.
  density_.fill(0);
  for (std::size_t k = 0; k < stage.size(); ++k) {
    const std::size_t cell = stage.cell(k);
    add_magnitudes(stage.source().weight[cell] * std::sqrt(stage.error_weight(k) / stage.scale(k)),
                   stage.source().penalty.row(cell), density_.row(1));
  }
  for (std::size_t k = 0; k < rank(); ++k) {
    add_magnitudes(1, basis_.vectors().row(k), density_.row(2));
  }
  const auto density = density_.row(0);
  for (const auto part : {density_.row(1), density_.row(2), recent_residuals_.row(0)}) {
    for (const std::size_t point : basis_.points()) {
      part[point] = 0;
    }
    if (const double total = sum_of_magnitudes(part); total > 0) {
      add_scaled(1 / total, part, density);
    }
  }
}

void VelocitySampler::draw_test_velocities(StageApproximation& stage) {
  form_density(stage);
  // Stratified sampling: one draw from each of equal slices of the cumulative density.
  const auto density = density_.row(0);
  const std::size_t count =
      age_ == 0 ? for_accuracy::first_test_velocities : for_accuracy::test_velocities;
  const double slice = sum_of_magnitudes(density) / static_cast<double>(count);
  tests_.clear();
  test_weights_.clear();
  double reached = 0;
  double target = slice * stage.random();
  for (std::size_t j = 0; j < density.size(); ++j) {
    reached += density[j];
    while (target < reached && tests_.size() < count) {
      tests_.push_back(j);
      test_weights_.push_back(weight_of(stage.grid(), j) * slice / density[j]);
      target = slice * (static_cast<double>(tests_.size()) + stage.random());
    }
  }
  residuals_.reshape(stage.size(), tests_.size());
}

void VelocitySampler::sample(StageApproximation& stage, std::size_t first, bool with_tests) {
  const Indices points = basis_.points().subspan(first);
  request_.assign(points.begin(), points.end());
  if (with_tests) {
    request_.insert(request_.end(), tests_.begin(), tests_.end());
  }
  const Matrix& values = stage.evaluate_at(request_);
  pick_columns(basis_.vectors(), tests_, basis_at_tests_);
  parallel_for(stage.size(), [&](std::size_t k) {
    const auto coefficients = coefficients_.row(k);
    const auto residuals = residuals_.row(k);
    std::ranges::copy(values.row(k).first(points.size()), coefficients.subspan(first).begin());
    std::ranges::copy(values.row(k).subspan(points.size()), residuals.begin());
    basis_.solve(coefficients, first);
    for (std::size_t n = with_tests ? 0 : first; n < rank(); ++n) {
      add_scaled(-coefficients[n], basis_at_tests_.row(n), residuals);
    }
    double error = 0;
    for (std::size_t n = 0; n < residuals.size(); ++n) {
      error += test_weights_[n] * std::abs(residuals[n]);
    }
    stage.set_error(k, error);
  });
}

bool VelocitySampler::enrich(StageApproximation& stage, Indices ks) {
  double expected = 0;
  for (const std::size_t k : ks) {
    expected += stage.error(k) + stage.local_tolerance(k);
  }
  double found = 0;
  Matrix& corrections = stage.take_snapshots(ks);
  for (std::size_t n = 0; n < ks.size(); ++n) {
    const auto residual = corrections.row(n);
    basis_.remove_interpolant(residual);
    const double error = l1_norm(stage.grid(), residual);
    found += error;
    if (error > for_speed::interpolation_threshold * stage.local_tolerance(ks[n]) &&
        std::isfinite(error)) {
      std::ranges::for_each(recent_residuals_.row(0),
                            [](double& value) { value *= for_speed::forgetting_factor; });
      add_magnitudes(1 / error, residual, recent_residuals_.row(0));
      basis_.add(residual);
    }
  }
  return found > for_accuracy::largest_underestimate * expected;
}

void VelocitySampler::compress(const StageApproximation& stage) {
  if (rank() == 0) {
    return;
  }
  for (std::size_t k = 0; k < stage.size(); ++k) {
    std::ranges::for_each(coefficients_.row(k).first(rank()),
                          [&](double& a) { a *= stage.error_weight(k); });
  }
  // An entry-wise error θ, in ℓ² over cells, costs about θ √cells at each velocity in use.
  const auto density = density_.row(0);
  const double in_use = std::pow(sum_of_magnitudes(density), 2) / dot(density, density);
  const auto cells = static_cast<double>(stage.size());
  const double mean_weight = l1_norm(stage.grid(), density) / sum_of_magnitudes(density);
  const double points_per_snapshot = static_cast<double>(max_rank_) / cells;
  const double share =
      std::clamp(for_speed::compression_scale / points_per_snapshot,
                 for_speed::least_compression_share, for_speed::most_compression_share);
  basis_.compress(coefficients_, for_speed::forgetting_factor,
                  share / (mean_weight * in_use * std::sqrt(cells)));
}

void VelocitySampler::restart() {
  basis_.clear();
  recent_residuals_.fill(0);
  age_ = 0;
}

void VelocitySampler::save(State& state) const {
  basis_.save(state);
  state["recent_errors"] = recent_residuals_;
  state["basis_age"] = as_row(std::array{age_});
}

void VelocitySampler::restore(const State& state) {
  age_ = stored_count(state, "basis_age");
  recent_residuals_ = stored(state, "recent_errors", 1, recent_residuals_.columns());
  basis_.restore(state);
  if (rank() > max_rank_) {
    throw InputError("the saved basis is larger than this case allows");
  }
}

}  // namespace bifikin::detail
