#include "bifikin/fidelity/detail/cell_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bifikin/fidelity/detail/adaptive_constants.hpp"
#include "bifikin/support/detail/dense.hpp"
#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/detail/state.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {

CellSampler::CellSampler(const PhaseSpace& phase, double break_even)
    : break_even_(break_even),
      max_rank_(static_cast<std::size_t>(
          std::min(break_even, for_speed::most_basis_vectors.at(phase.mesh.dimensions() - 1)))),
      sketch_(phase),
      basis_(0, sketch_.length()),
      images_(0, phase.velocities()),
      sketches_(phase.cells(), sketch_.length()),
      norms_(phase.cells()),
      coefficients_(phase.cells(), max_rank_) {
  basis_.reserve(max_rank_, sketch_.length());
  images_.reserve(max_rank_, phase.velocities());
  trimmed_.reserve(phase.cells(), max_rank_);
}

double CellSampler::arrays(std::size_t dimensions, double cells, double velocities) {
  const double rank = for_speed::most_basis_vectors.at(dimensions - 1);
  const auto sketch = static_cast<double>(for_speed::longest_sketch.at(dimensions - 1));
  return 1 + rank / cells + (sketch + 3 * rank) / velocities;
}

void CellSampler::approximate(StageApproximation& stage) {
  calibration_ =
      std::max(for_accuracy::calibration_decay * calibration_, for_accuracy::least_calibration);
  sketch_cells(stage);
  update_errors(stage);
  bool needs_tests = false;
  const auto next_cells = [&] {
    const Indices ks = stage.worst_cells();
    needs_tests |= ks.size() >= for_accuracy::snapshots_for_mean;
    return ks.empty() && std::exchange(needs_tests, false)
               ? stage.draw_test_cells(for_accuracy::snapshots_for_mean / 2)
               : ks;
  };
  for (Indices ks = stage.draw_test_cells(); !ks.empty(); ks = next_cells()) {
    if (rank() + ks.size() > max_rank_) {
      if (stage.size() <= 2 * max_rank_) {
        restart();
        stage.evaluate_rest();
        return;
      }
      // A basis that is mostly from earlier stages is rebuilt. Otherwise it stays full, and further
      // snapshots serve only their own cells.
      if (2 * stage.snapshots() < rank()) {
        restart();
        sketch_cells(stage);
      }
    }
    enrich(stage, ks);
    update_errors(stage);
  }
  stage.reconstruct_directly(coefficients_, images_);

  // Old basis vectors fall out of use, but each costs work in every cell. A restart pays once the
  // least that a stage can cost is above the mean since the last one, snapshots included.
  const double basis_cost = static_cast<double>(rank() * stage.size()) / break_even_;
  work_ += basis_cost + static_cast<double>(stage.snapshots());
  ++age_;
  const double least = basis_cost + 2;  // The two test cells.
  if (least > for_speed::restart_margin * work_ / static_cast<double>(age_)) {
    restart();
  }
}

void CellSampler::sketch_cells(StageApproximation& stage) {
  if (rank() == 0) {
    unit_ = sketch_.unit(stage.source(), stage.cell(stage.size() / 2));
  }
  sketches_.reshape(stage.size(), sketch_.length());
  coefficients_.reshape(stage.size(), max_rank_);
  parallel_for(stage.size(), [&](std::size_t k) {
    sketch_.write(stage.source(), stage.cell(k), unit_, sketches_.row(k));
    norms_[k] = norm(sketches_.row(k));
  });
  project_from(0);
}

void CellSampler::project_from(std::size_t first) {
  multiply_transposed(sketches_, basis_, trimmed_, first);
  for (std::size_t k = 0; k < sketches_.rows(); ++k) {
    std::ranges::copy(trimmed_.row(k), coefficients_.row(k).subspan(first).begin());
  }
}

double CellSampler::error_indicator(const StageApproximation& stage, std::size_t k) const {
  const double fitted = norm(coefficients_.row(k).first(rank())) / norms_[k];
  const double residual = std::sqrt(std::max(1 - fitted * fitted, 1e-15));
  return for_accuracy::indicator_floor * stage.local_tolerance(k) + residual * stage.scale(k);
}

void CellSampler::update_errors(StageApproximation& stage) const {
  for (std::size_t k = 0; k < stage.size(); ++k) {
    stage.set_error(k, calibration_ * error_indicator(stage, k));
  }
}

void CellSampler::enrich(StageApproximation& stage, Indices ks) {
  Matrix& remainders = stage.take_snapshots(ks);
  const std::size_t known = rank();
  trimmed_.reshape(ks.size(), known);
  for (std::size_t n = 0; n < ks.size(); ++n) {
    std::copy_n(coefficients_.row(ks[n]).begin(), known, trimmed_.row(n).begin());
  }
  add_product(-1, trimmed_, images_, remainders);
  double ratios = 0;
  for (std::size_t n = 0; n < ks.size(); ++n) {
    const double ratio = l1_norm(stage.grid(), remainders.row(n)) / error_indicator(stage, ks[n]);
    calibration_ = std::max(calibration_, ratio);
    ratios += ratio;
  }
  if (ks.size() >= for_accuracy::snapshots_for_mean) {
    calibration_ =
        std::max(ratios / static_cast<double>(ks.size()), for_accuracy::least_calibration);
  }
  // Gram-Schmidt twice, to stay orthonormal however small the residual. The old vectors first.
  parallel_for(ks.size(), [&](std::size_t n) {
    const auto residual = sketches_.row(ks[n]);
    for (std::size_t m = 0; m < 2 * known; ++m) {
      const auto vector = basis_.row(m % known);
      add_scaled(m < known ? -coefficients_(ks[n], m) : -dot(vector, residual), vector, residual);
    }
  });
  for (std::size_t n = 0; n < ks.size() && rank() < max_rank_; ++n) {
    add_basis_vector(stage, ks[n], known, remainders.row(n));
  }
  project_from(known);
}

void CellSampler::add_basis_vector(const StageApproximation& stage, std::size_t k,
                                   std::size_t known, std::span<double> remainder) {
  const auto residual = sketches_.row(k);
  for (int pass = 0; pass < 2; ++pass) {
    for (std::size_t m = known; m < rank(); ++m) {
      const double along = dot(basis_.row(m), residual);
      add_scaled(-along, basis_.row(m), residual);
      if (pass == 0) {
        add_scaled(-along, images_.row(m), remainder);
      }
    }
  }
  const double length = norm(residual);
  const double threshold =
      for_speed::sketch_threshold * stage.local_tolerance(k) / (calibration_ * stage.scale(k));
  if (length > std::max(threshold, 1e-9) * norms_[k]) {
    stage.conserve(k, remainder);
    const std::size_t added = rank();
    basis_.reshape(added + 1, basis_.columns());
    images_.reshape(added + 1, images_.columns());
    const auto scaled = [length](double value) { return value / length; };
    std::ranges::transform(residual, basis_.row(added).begin(), scaled);
    std::ranges::transform(remainder, images_.row(added).begin(), scaled);
  }
}

void CellSampler::restart() {
  basis_.reshape(0, basis_.columns());
  images_.reshape(0, images_.columns());
  calibration_ = 1;
  work_ = 0;
  age_ = 0;
}

// The names are those of the checkpoint format, in which basis vectors are called patterns.
void CellSampler::save(State& state) const {
  state["patterns"] = basis_;
  state["responses"] = images_;
  state["pattern_scales"] = as_row(std::array{unit_, calibration_, work_});
  state["pattern_age"] = as_row(std::array{age_});
}

void CellSampler::restore(const State& state) {
  const std::size_t rows = std::min(stored(state, "patterns").rows(), max_rank_);
  const Matrix& scales = stored(state, "pattern_scales", 1, 3);
  unit_ = scales(0, 0);
  calibration_ = scales(0, 1);
  work_ = scales(0, 2);
  age_ = stored_count(state, "pattern_age");
  images_ = stored(state, "responses", rows, images_.columns());
  basis_ = stored(state, "patterns", rows, basis_.columns());
}

}  // namespace bifikin::detail
