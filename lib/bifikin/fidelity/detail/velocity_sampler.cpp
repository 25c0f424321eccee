#include "bifikin/fidelity/detail/velocity_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bifikin/support/detail/dense.hpp"
#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/detail/state.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// A first stage takes more checks, since it may be the only one.
constexpr std::size_t most_checks = 24;
constexpr std::size_t usual_checks = 12;
constexpr std::size_t stages_between_compressions = 4;
constexpr double memory_decay = 0.6;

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
      likelihood_(3, velocities),
      recent_errors_(1, velocities) {
  sampled_.reserve(max_rank);
  request_.reserve(max_rank + most_checks);
  checks_.reserve(most_checks);
  check_weights_.reserve(most_checks);
  coefficients_.reserve(cells, max_rank);
  misfits_.reserve(cells, most_checks);
  basis_at_checks_.reserve(max_rank, most_checks);
}

void VelocitySampler::approximate(AdaptiveStage& stage) {
  coefficients_.reshape(stage.size(), max_rank_);
  draw_checks(stage);
  sample(stage, 0, true);
  refine(stage);
  stage.reconstruct(coefficients_, basis_.vectors());
  sampled_.assign(basis_.points().begin(), basis_.points().end());
  if (++age_ % stages_between_compressions == 0) {
    compress(stage);
  }
}

void VelocitySampler::refine(AdaptiveStage& stage) {
  // New points land on the checks, or on their twins under a symmetry of f, and what error is left
  // may sit at a few velocities. So after much learning, or a surprise, the checks are drawn again,
  // and their verdict stands only once whole cells have confirmed it.
  std::size_t rank_at_draw = rank();
  bool in_doubt = age_ == 0;
  while (true) {
    Indices ks = stage.cells_to_refine();
    if (ks.empty() && std::exchange(in_doubt, false)) {
      ks = stage.cells_to_check();
    }
    if (ks.empty()) {
      return;
    }
    if (rank() + ks.size() > max_rank_) {
      stage.evaluate_rest();
      return;
    }
    const std::size_t known = rank();
    const bool surprised = learn(stage, ks);
    const bool redraw = surprised || rank() >= rank_at_draw + usual_checks / 2;
    if (redraw) {
      draw_checks(stage);
      rank_at_draw = rank();
      in_doubt = true;
    }
    sample(stage, known, redraw);
  }
}

void VelocitySampler::weigh_velocities(const AdaptiveStage& stage) {
  // Errors are expected where the penalty is large, where the basis is, and where they were.
  likelihood_.fill(0);
  for (std::size_t k = 0; k < stage.size(); ++k) {
    const std::size_t cell = stage.cell(k);
    add_magnitudes(stage.split().weight[cell] * std::sqrt(stage.price(k) / stage.scale(k)),
                   stage.split().penalty.row(cell), likelihood_.row(1));
  }
  for (std::size_t k = 0; k < rank(); ++k) {
    add_magnitudes(1, basis_.vectors().row(k), likelihood_.row(2));
  }
  const auto likelihood = likelihood_.row(0);
  for (const auto part : {likelihood_.row(1), likelihood_.row(2), recent_errors_.row(0)}) {
    for (const std::size_t point : basis_.points()) {
      part[point] = 0;
    }
    if (const double total = sum_of_magnitudes(part); total > 0) {
      add_scaled(1 / total, part, likelihood);
    }
  }
}

void VelocitySampler::draw_checks(AdaptiveStage& stage) {
  weigh_velocities(stage);
  // One draw from each of equal slices of the cumulative likelihood.
  const auto likelihood = likelihood_.row(0);
  const std::size_t count = age_ == 0 ? most_checks : usual_checks;
  const double slice = sum_of_magnitudes(likelihood) / static_cast<double>(count);
  checks_.clear();
  check_weights_.clear();
  double reached = 0;
  double target = slice * stage.random();
  for (std::size_t j = 0; j < likelihood.size(); ++j) {
    reached += likelihood[j];
    while (target < reached && checks_.size() < count) {
      checks_.push_back(j);
      check_weights_.push_back(slice / likelihood[j]);
      target = slice * (static_cast<double>(checks_.size()) + stage.random());
    }
  }
  misfits_.reshape(stage.size(), checks_.size());
}

void VelocitySampler::sample(AdaptiveStage& stage, std::size_t first, bool with_checks) {
  const Indices points = basis_.points().subspan(first);
  request_.assign(points.begin(), points.end());
  if (with_checks) {
    request_.insert(request_.end(), checks_.begin(), checks_.end());
  }
  const Matrix& values = stage.evaluate_at(request_);
  pick_columns(basis_.vectors(), checks_, basis_at_checks_);
  parallel_for(stage.size(), [&](std::size_t k) {
    const auto coefficients = coefficients_.row(k);
    const auto misfits = misfits_.row(k);
    std::ranges::copy(values.row(k).first(points.size()), coefficients.subspan(first).begin());
    std::ranges::copy(values.row(k).subspan(points.size()), misfits.begin());
    basis_.solve(coefficients, first);
    for (std::size_t n = with_checks ? 0 : first; n < rank(); ++n) {
      add_scaled(-coefficients[n], basis_at_checks_.row(n), misfits);
    }
    double error = 0;
    for (std::size_t n = 0; n < misfits.size(); ++n) {
      error += check_weights_[n] * std::abs(misfits[n]);
    }
    stage.set_error(k, error);
  });
}

bool VelocitySampler::learn(AdaptiveStage& stage, Indices ks) {
  double expected = 0;
  for (const std::size_t k : ks) {
    expected += stage.error(k) + stage.equal_share(k);
  }
  double found = 0;
  Matrix& corrections = stage.evaluate_whole(ks);
  for (std::size_t n = 0; n < ks.size(); ++n) {
    const auto remainder = corrections.row(n);
    basis_.remove_interpolant(remainder);
    // What is well below a cell's share of the budget is not worth a point in every cell.
    const double error = sum_of_magnitudes(remainder);
    found += error;
    if (error > 0.25 * stage.equal_share(ks[n]) && std::isfinite(error)) {
      std::ranges::for_each(recent_errors_.row(0), [](double& value) { value *= memory_decay; });
      add_magnitudes(1 / error, remainder, recent_errors_.row(0));
      basis_.add(remainder);
    }
  }
  return found > 2 * expected;
}

void VelocitySampler::compress(const AdaptiveStage& stage) {
  if (rank() == 0) {
    return;
  }
  for (std::size_t k = 0; k < stage.size(); ++k) {
    std::ranges::for_each(coefficients_.row(k).first(rank()),
                          [&](double& a) { a *= stage.price(k); });
  }
  // An entry-wise error θ, in ℓ² over cells, costs about θ √cells at each velocity in use.
  const auto likelihood = likelihood_.row(0);
  const double in_use = std::pow(sum_of_magnitudes(likelihood), 2) / dot(likelihood, likelihood);
  // What is dropped may have to be learned again, so drop less if whole cells are dear.
  const auto cells = static_cast<double>(stage.size());
  const double points_per_whole_cell = static_cast<double>(max_rank_) / cells;
  const double allowed = std::clamp(3 / points_per_whole_cell, 0.3, 1.5);
  basis_.compress(coefficients_, memory_decay, allowed / (in_use * std::sqrt(cells)));
}

void VelocitySampler::forget() {
  basis_.clear();
  recent_errors_.fill(0);
  age_ = 0;
}

void VelocitySampler::save(State& state) const {
  basis_.save(state);
  state["recent_errors"] = recent_errors_;
  state["basis_age"] = as_row(std::array{age_});
}

void VelocitySampler::restore(const State& state) {
  age_ = stored_count(state, "basis_age");
  recent_errors_ = stored(state, "recent_errors", 1, recent_errors_.columns());
  basis_.restore(state);
  if (rank() > max_rank_) {
    throw InputError("the saved basis is larger than this case allows");
  }
}

}  // namespace bifikin::detail
