#include "bifikin/fidelity/detail/stage_approximation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "bifikin/fidelity/detail/adaptive_constants.hpp"
#include "bifikin/support/detail/dense.hpp"
#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/detail/random.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// Sorts by a key, with ties by index so that the order is the same everywhere.
template <class Key>
void sort_by(std::vector<std::size_t>& indices, const Key& key) {
  std::ranges::sort(indices, {}, [&](std::size_t i) { return std::pair(key(i), i); });
}

}  // namespace

StageApproximation::StageApproximation(const PhaseSpace& phase, const CollisionCost& cost)
    : phase_(&phase), cost_(cost), errors_(phase.cells()), has_snapshot_(phase.cells()) {
  cells_.reserve(phase.cells());
  ranked_.reserve(phase.cells());
  batch_.reserve(phase.cells());
  samples_.reserve(phase.cells(), phase.velocities());
  rows_.reserve(phase.cells(), phase.velocities());
}

void StageApproximation::open(const Corrections& source, const Budget& budget, Matrix& value,
                              PhaseClock& clock, std::size_t seed) {
  source_ = &source;
  scales_ = budget.scales;
  error_weights_ = budget.error_weights;
  value_ = &value;
  clock_ = &clock;
  engine_.seed(seed);
  snapshots_ = 0;
  collision_work_ = 0;
  std::ranges::fill(has_snapshot_, 0);
  std::ranges::transform(scales_, errors_.begin(),
                         [](double scale) { return for_accuracy::correction_bound * scale; });
  screen_cells();
}

void StageApproximation::screen_cells() {
  const auto weighted = [&](std::size_t i) { return error_weights_[i] * errors_[i]; };
  cells_.clear();
  if (std::inner_product(errors_.begin(), errors_.end(), error_weights_.begin(), 0.0) <= 1) {
    return;
  }
  cells_.resize(errors_.size());
  std::iota(cells_.begin(), cells_.end(), std::size_t{0});
  sort_by(cells_, weighted);
  double spent = 0;
  auto kept = cells_.begin();
  for (; kept != cells_.end() && spent + weighted(*kept) <= for_speed::screened_share; ++kept) {
    spent += weighted(*kept);
  }
  cells_.erase(cells_.begin(), kept);
  std::ranges::sort(cells_);
  allowance_ = 1 - spent;
}

double StageApproximation::random() {
  return uniform(engine_);
}

void StageApproximation::set_error(std::size_t k, double error) {
  if (!has_snapshot(k)) {
    errors_[cells_[k]] = std::isnan(error) ? HUGE_VAL : for_accuracy::safety_factor * error;
  }
}

Indices StageApproximation::worst_cells() {
  const auto weighted = [&](std::size_t k) { return error_weight(k) * errors_[cells_[k]]; };
  ranked_.clear();
  double total = 0;
  for (std::size_t k = 0; k < size(); ++k) {
    if (!has_snapshot(k)) {
      ranked_.push_back(k);
      total += weighted(k);
    }
  }
  if (total <= 1) {
    return {};
  }
  sort_by(ranked_, [&](std::size_t k) { return -weighted(k); });
  // Neighbours have much the same error, and their snapshots would add the same vector.
  const std::size_t count =
      2 * (1 + snapshots_ / for_speed::batch_growth + size() / for_speed::cells_for_a_pair);
  std::size_t taken = 0;
  for (std::size_t n = 0; n < ranked_.size() && taken < count; ++n) {
    const std::size_t next = ranked_[n];
    const auto is_neighbour = [&](std::size_t k) {
      return phase_->mesh.are_neighbours(cells_[k], cells_[next]);
    };
    if (std::ranges::none_of(std::span(ranked_).first(taken), is_neighbour)) {
      ranked_[taken++] = next;
    }
  }
  ranked_.resize(taken);
  return ranked_;
}

void StageApproximation::draw_cell(std::span<const double> sizes) {
  double total = 0;
  std::optional<std::size_t> drawn;
  for (std::size_t k = 0; k < size(); ++k) {
    if (!has_snapshot(k) && std::ranges::count(ranked_, k) == 0) {
      const double chance = error_weight(k) * sizes[cells_[k]];
      total += chance;
      drawn = random() * total < chance || !drawn ? k : drawn;
    }
  }
  if (drawn) {
    ranked_.push_back(*drawn);
  }
}

Indices StageApproximation::draw_test_cells(std::size_t pairs) {
  ranked_.clear();
  for (std::size_t n = 0; n < pairs; ++n) {
    draw_cell(errors_);
    draw_cell(scales_);
  }
  return ranked_;
}

const Matrix& StageApproximation::evaluate_at(Indices velocities) {
  clock_->charge(Phase::selection);
  source_->at(cells_, velocities, samples_);
  collision_work_ += static_cast<double>(size()) * share_of_cell(cost_, velocities.size());
  clock_->charge(Phase::collisions);
  return samples_;
}

Matrix& StageApproximation::take_snapshots(Indices ks) {
  clock_->charge(Phase::selection);
  batch_.clear();
  for (const std::size_t k : ks) {
    assert(!has_snapshot(k));
    has_snapshot_[k] = 1;
    errors_[cells_[k]] = 0;
    batch_.push_back(cells_[k]);
  }
  source_->in_cells(batch_, rows_);
  parallel_for(batch_.size(),
               [&](std::size_t n) { add_scaled(1, rows_.row(n), value_->row(batch_[n])); });
  snapshots_ += batch_.size();
  collision_work_ += static_cast<double>(batch_.size());
  clock_->charge(Phase::collisions);
  return rows_;
}

void StageApproximation::evaluate_rest() {
  ranked_.clear();
  for (std::size_t k = 0; k < size(); ++k) {
    if (!has_snapshot(k)) {
      ranked_.push_back(k);
    }
  }
  take_snapshots(ranked_);
}

void StageApproximation::reconstruct(const Matrix& coefficients, const Matrix& basis) {
  clock_->charge(Phase::selection);
  assert(coefficients.rows() == size());
  multiply(coefficients, basis, rows_);
  parallel_for(size(), [&](std::size_t k) {
    if (!has_snapshot(k)) {
      conserve(k, rows_.row(k));
      add_scaled(1, rows_.row(k), value_->row(cells_[k]));
    }
  });
  clock_->charge(Phase::reconstruction);
}

void StageApproximation::reconstruct_directly(const Matrix& coefficients, const Matrix& basis) {
  clock_->charge(Phase::selection);
  for (std::size_t first = 0, end = 0; first < size(); first = end) {
    for (end = first + 1;
         end < size() && cells_[end] - cells_[end - 1] <= for_speed::longest_gap;) {
      ++end;
    }
    samples_.reshape(cells_[end - 1] - cells_[first] + 1, basis.rows());
    samples_.fill(0);
    for (std::size_t k = first; k < end; ++k) {
      if (!has_snapshot(k)) {
        std::ranges::copy(coefficients.row(k).first(basis.rows()),
                          samples_.row(cells_[k] - cells_[first]).begin());
      }
    }
    add_product(1, samples_, basis, *value_, cells_[first]);
  }
  clock_->charge(Phase::reconstruction);
}

void StageApproximation::conserve(std::size_t k, std::span<double> correction) const {
  source_->conserve(cells_[k], correction);
}

}  // namespace bifikin::detail
