#include "bifikin/fidelity/detail/adaptive_stage.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "bifikin/fidelity/detail/correction.hpp"
#include "bifikin/support/detail/dense.hpp"
#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/detail/random.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// Q is no larger than about the penalty, so ‖R‖ ≤ 2 ‖penalty‖.
constexpr double correction_bound = 2;
/// Estimates come from few samples, and refinement stops at the first that is low enough.
constexpr double safety_factor = 2;
/// The part of a stage's budget that dropped cells may use, unless all can be dropped.
constexpr double dropped_share = 0.1;

/// Sorts by a key, with ties by index so that the order is the same everywhere.
template <class Key>
void sort_by(std::vector<std::size_t>& indices, const Key& key) {
  std::ranges::sort(indices, {}, [&](std::size_t i) { return std::pair(key(i), i); });
}

}  // namespace

AdaptiveStage::AdaptiveStage(std::size_t cells, std::size_t velocities, const CollisionCost& cost)
    : cost_(cost), errors_(cells), is_whole_(cells) {
  cells_.reserve(cells);
  ranked_.reserve(cells);
  batch_.reserve(cells);
  samples_.reserve(cells, velocities);
  rows_.reserve(cells, velocities);
}

void AdaptiveStage::open(Model& model, const Split& split, std::span<const double> scales,
                         std::span<const double> prices, Matrix& value, PhaseClock& clock,
                         std::size_t seed) {
  model_ = &model;
  split_ = &split;
  scales_ = scales;
  prices_ = prices;
  value_ = &value;
  clock_ = &clock;
  engine_.seed(seed);
  whole_cells_ = 0;
  collision_work_ = 0;
  std::ranges::fill(is_whole_, 0);
  std::ranges::transform(scales, errors_.begin(),
                         [](double scale) { return correction_bound * scale; });
  drop_cells_near_equilibrium();
}

void AdaptiveStage::drop_cells_near_equilibrium() {
  const auto cost = [&](std::size_t i) { return prices_[i] * errors_[i]; };
  cells_.clear();
  if (std::inner_product(errors_.begin(), errors_.end(), prices_.begin(), 0.0) <= 1) {
    return;
  }
  cells_.resize(errors_.size());
  std::iota(cells_.begin(), cells_.end(), std::size_t{0});
  sort_by(cells_, cost);
  double spent = 0;
  auto kept = cells_.begin();
  for (; kept != cells_.end() && spent + cost(*kept) <= dropped_share; ++kept) {
    spent += cost(*kept);
  }
  cells_.erase(cells_.begin(), kept);
  std::ranges::sort(cells_);
  allowance_ = 1 - spent;
}

double AdaptiveStage::random() {
  return uniform(engine_);
}

void AdaptiveStage::set_error(std::size_t k, double error) {
  if (!is_whole(k)) {
    errors_[cells_[k]] = std::isnan(error) ? HUGE_VAL : safety_factor * error;
  }
}

Indices AdaptiveStage::cells_to_refine() {
  const auto cost = [&](std::size_t k) { return price(k) * errors_[cells_[k]]; };
  ranked_.clear();
  double total = 0;
  for (std::size_t k = 0; k < size(); ++k) {
    if (!is_whole(k)) {
      ranked_.push_back(k);
      total += cost(k);
    }
  }
  if (total <= 1) {
    return {};
  }
  sort_by(ranked_, [&](std::size_t k) { return -cost(k); });
  // Neighbours have much the same error, and one of them teaches what the other would.
  const std::size_t count = 2 * (1 + whole_cells_ / 8);
  std::size_t taken = 0;
  for (std::size_t n = 0; n < ranked_.size() && taken < count; ++n) {
    const std::size_t next = ranked_[n];
    const auto is_neighbour = [next](std::size_t k) { return k + 1 == next || k == next + 1; };
    if (std::ranges::none_of(std::span(ranked_).first(taken), is_neighbour)) {
      ranked_[taken++] = next;
    }
  }
  ranked_.resize(taken);
  return ranked_;
}

void AdaptiveStage::draw_cell(std::span<const double> sizes) {
  double total = 0;
  std::optional<std::size_t> drawn;
  for (std::size_t k = 0; k < size(); ++k) {
    if (!is_whole(k) && std::ranges::count(ranked_, k) == 0) {
      const double chance = price(k) * sizes[cells_[k]];
      total += chance;
      drawn = random() * total < chance || !drawn ? k : drawn;
    }
  }
  if (drawn) {
    ranked_.push_back(*drawn);
  }
}

Indices AdaptiveStage::cells_to_check() {
  ranked_.clear();
  draw_cell(errors_);
  draw_cell(scales_);
  return ranked_;
}

const Matrix& AdaptiveStage::evaluate_at(Indices velocities) {
  clock_->charge(Phase::selection);
  correction_at(*model_, *split_, cells_, velocities, samples_);
  collision_work_ += static_cast<double>(size()) * share_of_cell(cost_, velocities.size());
  clock_->charge(Phase::collisions);
  return samples_;
}

Matrix& AdaptiveStage::evaluate_whole(Indices ks) {
  clock_->charge(Phase::selection);
  batch_.clear();
  for (const std::size_t k : ks) {
    assert(!is_whole(k));
    is_whole_[k] = 1;
    errors_[cells_[k]] = 0;
    batch_.push_back(cells_[k]);
  }
  correction_in_cells(*model_, *split_, batch_, rows_);
  parallel_for(batch_.size(),
               [&](std::size_t n) { add_scaled(1, rows_.row(n), value_->row(batch_[n])); });
  whole_cells_ += batch_.size();
  collision_work_ += static_cast<double>(batch_.size());
  clock_->charge(Phase::collisions);
  return rows_;
}

void AdaptiveStage::evaluate_rest() {
  ranked_.clear();
  for (std::size_t k = 0; k < size(); ++k) {
    if (!is_whole(k)) {
      ranked_.push_back(k);
    }
  }
  evaluate_whole(ranked_);
}

void AdaptiveStage::reconstruct(const Matrix& coefficients, const Matrix& basis) {
  clock_->charge(Phase::selection);
  assert(coefficients.rows() == size());
  multiply(coefficients, basis, rows_);
  parallel_for(size(), [&](std::size_t k) {
    if (!is_whole(k)) {
      conserve(k, rows_.row(k));
      add_scaled(1, rows_.row(k), value_->row(cells_[k]));
    }
  });
  clock_->charge(Phase::reconstruction);
}

void AdaptiveStage::reconstruct_directly(const Matrix& coefficients, const Matrix& basis) {
  clock_->charge(Phase::selection);
  // Each product reads all of the basis, so short gaps between cells are cheaper filled with zeros.
  constexpr std::size_t longest_gap = 16;
  for (std::size_t first = 0, end = 0; first < size(); first = end) {
    for (end = first + 1; end < size() && cells_[end] - cells_[end - 1] <= longest_gap;) {
      ++end;
    }
    samples_.reshape(cells_[end - 1] - cells_[first] + 1, basis.rows());
    samples_.fill(0);
    for (std::size_t k = first; k < end; ++k) {
      if (!is_whole(k)) {
        std::ranges::copy(coefficients.row(k).first(basis.rows()),
                          samples_.row(cells_[k] - cells_[first]).begin());
      }
    }
    add_product(1, samples_, basis, *value_, cells_[first]);
  }
  clock_->charge(Phase::reconstruction);
}

void AdaptiveStage::conserve(std::size_t k, std::span<double> correction) const {
  model_->conserve(cells_[k], correction);
}

}  // namespace bifikin::detail
