#include "bifikin/selection/detail/interpolation_basis.hpp"

#include <algorithm>
#include <cmath>

#include "bifikin/support/detail/dense.hpp"
#include "bifikin/support/detail/state.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {

InterpolationBasis::InterpolationBasis(std::size_t length, std::size_t max_rank,
                                       std::size_t max_rows)
    : vectors_(0, length) {
  points_.reserve(max_rank);
  vectors_.reserve(max_rank, length);
  selection_.reserve(max_rank, length);
  memory_.reserve(max_rank, max_rank);
  stack_.reserve(max_rank + max_rows, max_rank);
  scratch_.reserve(max_rank + compression_scratch_rows, std::max(length, max_rank + max_rows));
}

void InterpolationBasis::solve(std::span<double> coefficients, std::size_t first) const {
  // The vectors of the last compression vanish at each other's points.
  for (std::size_t k = std::max(first, memory_.columns()); k < rank(); ++k) {
    for (std::size_t j = 0; j < k; ++j) {
      coefficients[k] -= coefficients[j] * vectors_(j, points_[k]);
    }
  }
}

void InterpolationBasis::remove_interpolant(std::span<double> vector) const {
  for (std::size_t k = 0; k < rank(); ++k) {
    add_scaled(-vector[points_[k]], vectors_.row(k), vector);
  }
}

void InterpolationBasis::add(std::span<const double> residual) {
  const auto peak = std::ranges::max_element(residual, {}, [](double r) { return std::abs(r); });
  points_.push_back(static_cast<std::size_t>(peak - residual.begin()));
  vectors_.reshape(rank(), vectors_.columns());
  std::ranges::transform(residual, vectors_.row(rank() - 1).begin(),
                         [height = *peak](double r) { return r / height; });
}

void InterpolationBasis::compress(const Matrix& coefficients, double forgetting_factor,
                                  double accuracy) {
  stack_.reshape(memory_.rows() + coefficients.rows(), rank());
  stack_.fill(0);
  for (std::size_t i = 0; i < memory_.rows(); ++i) {
    add_scaled(std::sqrt(forgetting_factor), memory_.row(i),
               stack_.row(i).first(memory_.columns()));
  }
  for (std::size_t i = 0; i < coefficients.rows(); ++i) {
    add_scaled(1, coefficients.row(i).first(rank()), stack_.row(memory_.rows() + i));
  }
  compress_rows(stack_, scratch_);
  multiply(stack_, vectors_, scratch_);
  selection_.select(scratch_, accuracy * accuracy, rank());
  selection_.project(vectors_);
  points_.assign(selection_.points().begin(), selection_.points().end());
  pick_columns(scratch_, points_, memory_);
  for (std::size_t j = 0; j < rank(); ++j) {
    for (std::size_t k = 0; k < rank(); ++k) {
      vectors_(j, points_[k]) = j == k ? 1.0 : 0.0;
    }
  }
}

void InterpolationBasis::clear() {
  points_.clear();
  vectors_.reshape(0, vectors_.columns());
  memory_.reshape(0, 0);
}

void InterpolationBasis::save(State& state) const {
  state["basis_points"] = as_row(points_);
  state["basis_vectors"] = vectors_;
  state["basis_memory"] = memory_;
}

void InterpolationBasis::restore(const State& state) {
  const auto points = stored_indices(state, "basis_points", vectors_.columns());
  const Matrix& memory = stored(state, "basis_memory");
  vectors_ = stored(state, "basis_vectors", points.size(), vectors_.columns());
  memory_ = stored(state, "basis_memory", memory.rows(), std::min(memory.columns(), points.size()));
  points_.assign(points.begin(), points.end());
}

}  // namespace bifikin::detail
