#include "bifikin/fidelity/detail/velocity_sampler.hpp"

#include <algorithm>
#include <cmath>

#include "bifikin/support/detail/dense.hpp"
#include "bifikin/support/detail/lanes.hpp"
#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/detail/state.hpp"

namespace bifikin::detail {
namespace {

/// A first stage takes more checks, since it may be the only one.
constexpr std::size_t most_checks = 32;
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
    : max_rank_(max_rank), basis_(velocities, max_rank, cells), likelihood_(2, velocities) {
  sampled_.reserve(max_rank);
  request_.reserve(max_rank + most_checks);
  checks_.reserve(most_checks);
  check_weights_.reserve(most_checks);
  coefficients_.reserve(cells, max_rank);
  misfits_.reserve(cells, most_checks);
  basis_at_checks_.reserve(max_rank, most_checks);
}

void VelocitySampler::approximate(AdaptiveStage& stage) {
  draw_checks(stage);
  coefficients_.reshape(stage.size(), max_rank_);
  misfits_.reshape(stage.size(), checks_.size());
  sample(stage, 0, true);
  for (Indices ks = stage.cells_to_refine(); !ks.empty(); ks = stage.cells_to_refine()) {
    if (rank() + ks.size() > max_rank_) {
      stage.evaluate_rest();
      break;
    }
    const std::size_t known = rank();
    learn(stage, ks);
    sample(stage, known, false);
  }
  stage.reconstruct(coefficients_, basis_.vectors());
  sampled_.assign(basis_.points().begin(), basis_.points().end());
  if (++age_ % stages_between_compressions == 0) {
    compress(stage);
  }
}

void VelocitySampler::draw_checks(AdaptiveStage& stage) {
  // A third of the draws follow the size of the penalty, and the rest that of the basis, which is
  // large wherever earlier errors were.
  likelihood_.fill(0);
  const auto likelihood = likelihood_.row(0);
  const auto of_basis = likelihood_.row(1);
  for (std::size_t k = 0; k < stage.size(); ++k) {
    const std::size_t cell = stage.cell(k);
    add_magnitudes(stage.split().weight[cell] * std::sqrt(stage.price(k) / stage.scale(k)),
                   stage.split().penalty.row(cell), likelihood);
  }
  for (std::size_t k = 0; k < rank(); ++k) {
    add_magnitudes(1, basis_.vectors().row(k), of_basis);
  }
  if (rank() > 0) {
    add_scaled(2 * sum_of_magnitudes(likelihood) / sum_of_magnitudes(of_basis), of_basis,
               likelihood);
  }
  for (const std::size_t point : basis_.points()) {
    likelihood[point] = 0;
  }

  // One draw from each of equal slices of the cumulative likelihood.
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
    for (std::size_t n = first; n < rank(); ++n) {
      add_scaled(-coefficients[n], basis_at_checks_.row(n), misfits);
    }
    double error = 0;
    for (std::size_t n = 0; n < misfits.size(); ++n) {
      error += check_weights_[n] * std::abs(misfits[n]);
    }
    stage.set_error(k, error);
  });
}

void VelocitySampler::learn(AdaptiveStage& stage, Indices ks) {
  Matrix& corrections = stage.evaluate_whole(ks);
  for (std::size_t n = 0; n < ks.size(); ++n) {
    const auto remainder = corrections.row(n);
    basis_.remove_interpolant(remainder);
    // What is well below a cell's share of the budget is not worth a point in every cell.
    const double error = sum_of_magnitudes(remainder);
    if (error > 0.25 * stage.equal_share(ks[n]) && std::isfinite(error)) {
      basis_.add(remainder);
    }
  }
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
  const double accuracy = 0.8 / (in_use * std::sqrt(static_cast<double>(stage.size())));
  basis_.compress(coefficients_, memory_decay, accuracy);
}

void VelocitySampler::forget() {
  basis_.clear();
  age_ = 0;
}

void VelocitySampler::save(State& state) const {
  basis_.save(state);
  state["basis_age"] = as_row(std::array{age_});
}

void VelocitySampler::restore(const State& state) {
  age_ = stored_count(state, "basis_age");
  basis_.restore(state);
  if (rank() > max_rank_) {
    throw InputError("the saved basis is larger than this case allows");
  }
}

}  // namespace bifikin::detail
