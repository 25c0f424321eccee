#include "bifikin/fidelity/detail/cell_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "bifikin/support/detail/dense.hpp"
#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/detail/state.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// Well below the length of a sketch, which must still tell new cells from known ones.
constexpr double most_patterns = 160;
constexpr double factor_decay = 0.8;
constexpr double least_factor = 0.5;
/// Both in parts of a cell's equal share of the budget.
constexpr double error_floor = 0.03;
constexpr double worth_learning = 0.06;

}  // namespace

CellSampler::CellSampler(std::size_t cells, std::size_t velocities, double break_even)
    : break_even_(break_even),
      max_rank_(static_cast<std::size_t>(std::min(break_even, most_patterns))),
      sketch_(velocities),
      patterns_(0, sketch_.length()),
      responses_(0, velocities),
      sketches_(cells, sketch_.length()),
      norms_(cells),
      coefficients_(cells, max_rank_) {
  patterns_.reserve(max_rank_, sketch_.length());
  responses_.reserve(max_rank_, velocities);
  trimmed_.reserve(cells, max_rank_);
}

void CellSampler::approximate(AdaptiveStage& stage) {
  error_factor_ = std::max(factor_decay * error_factor_, least_factor);
  fit_cells(stage);
  update_errors(stage);
  for (Indices ks = stage.cells_to_check(); !ks.empty(); ks = stage.cells_to_refine()) {
    if (rank() + ks.size() > max_rank_) {
      stage.evaluate_rest();
      forget();
      return;
    }
    learn(stage, ks);
    update_errors(stage);
  }
  stage.reconstruct_directly(coefficients_, responses_);

  // Old patterns go stale, but each costs work in every cell. Starting afresh pays once the least
  // that a stage can cost is above the mean since the last start, learning included.
  const double upkeep = static_cast<double>(rank() * stage.size()) / break_even_;
  work_ += upkeep + static_cast<double>(stage.whole_cells());
  ++age_;
  const double least = upkeep + 2;  // The two checks.
  if (least > 1.05 * work_ / static_cast<double>(age_) || 8 * rank() > 7 * max_rank_) {
    forget();
  }
}

void CellSampler::fit_cells(AdaptiveStage& stage) {
  if (rank() == 0) {
    unit_ = sketch_.unit(stage.split(), stage.cell(stage.size() / 2));
  }
  sketches_.reshape(stage.size(), sketch_.length());
  coefficients_.reshape(stage.size(), max_rank_);
  parallel_for(stage.size(), [&](std::size_t k) {
    sketch_.write(stage.split(), stage.cell(k), unit_, sketches_.row(k));
    norms_[k] = norm(sketches_.row(k));
  });
  multiply_transposed(sketches_, patterns_, trimmed_);
  for (std::size_t k = 0; k < stage.size(); ++k) {
    std::ranges::copy(trimmed_.row(k), coefficients_.row(k).begin());
  }
}

double CellSampler::predicted_error(const AdaptiveStage& stage, std::size_t k) const {
  const double fitted = norm(coefficients_.row(k).first(rank())) / norms_[k];
  const double residual = std::sqrt(std::max(1 - fitted * fitted, 1e-15));
  // Even a perfect fit may be wrong. A floor lets the measured factor express that.
  return error_floor * stage.equal_share(k) + residual * stage.scale(k);
}

void CellSampler::update_errors(AdaptiveStage& stage) const {
  for (std::size_t k = 0; k < stage.size(); ++k) {
    stage.set_error(k, error_factor_ * predicted_error(stage, k));
  }
}

void CellSampler::learn(AdaptiveStage& stage, Indices ks) {
  Matrix& remainders = stage.evaluate_whole(ks);
  const std::size_t known = rank();
  trimmed_.reshape(ks.size(), known);
  for (std::size_t n = 0; n < ks.size(); ++n) {
    std::copy_n(coefficients_.row(ks[n]).begin(), known, trimmed_.row(n).begin());
  }
  add_product(-1, trimmed_, responses_, remainders);
  for (std::size_t n = 0; n < ks.size(); ++n) {
    const double error = sum_of_magnitudes(remainders.row(n));
    error_factor_ = std::max(error_factor_, error / predicted_error(stage, ks[n]));
  }
  for (std::size_t n = 0; n < ks.size(); ++n) {
    add_pattern(stage, ks[n], known, remainders.row(n));
  }
  parallel_for(stage.size(), [&](std::size_t k) {
    for (std::size_t m = known; m < rank(); ++m) {
      coefficients_(k, m) = dot(patterns_.row(m), sketches_.row(k));
    }
  });
}

void CellSampler::add_pattern(const AdaptiveStage& stage, std::size_t k, std::size_t known,
                              std::span<double> remainder) {
  const auto residual = sketches_.row(k);
  // Gram-Schmidt twice, to stay orthonormal however little is new.
  for (int pass = 0; pass < 2; ++pass) {
    for (std::size_t m = 0; m < rank(); ++m) {
      const double along = dot(patterns_.row(m), residual);
      add_scaled(-along, patterns_.row(m), residual);
      if (pass == 0 && m >= known) {
        add_scaled(-along, responses_.row(m), remainder);
      }
    }
  }
  const double length = norm(residual);
  const double worth = worth_learning * stage.equal_share(k) / (error_factor_ * stage.scale(k));
  if (length > std::max(worth, 1e-9) * norms_[k]) {
    stage.conserve(k, remainder);
    const std::size_t added = rank();
    patterns_.reshape(added + 1, patterns_.columns());
    responses_.reshape(added + 1, responses_.columns());
    const auto scaled = [length](double value) { return value / length; };
    std::ranges::transform(residual, patterns_.row(added).begin(), scaled);
    std::ranges::transform(remainder, responses_.row(added).begin(), scaled);
  }
}

void CellSampler::forget() {
  patterns_.reshape(0, patterns_.columns());
  responses_.reshape(0, responses_.columns());
  error_factor_ = 1;
  work_ = 0;
  age_ = 0;
}

void CellSampler::save(State& state) const {
  state["patterns"] = patterns_;
  state["responses"] = responses_;
  state["pattern_scales"] = as_row(std::array{unit_, error_factor_, work_});
  state["pattern_age"] = as_row(std::array{age_});
}

void CellSampler::restore(const State& state) {
  const std::size_t rows = std::min(stored(state, "patterns").rows(), max_rank_);
  const Matrix& scales = stored(state, "pattern_scales", 1, 3);
  unit_ = scales(0, 0);
  error_factor_ = scales(0, 1);
  work_ = scales(0, 2);
  age_ = stored_count(state, "pattern_age");
  responses_ = stored(state, "responses", rows, responses_.columns());
  patterns_ = stored(state, "patterns", rows, patterns_.columns());
}

}  // namespace bifikin::detail
