#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "bifikin/selection/detail/greedy_selection.hpp"

namespace bifikin::detail {

/// The basis and the interpolation points of the discrete empirical interpolation method (DEIM),
/// with a compression that discards what recent data no longer needs.
///
/// Vector k is 1 at point k and 0 at all earlier points, so a new one leaves the coefficients of
/// the others as they are.
class InterpolationBasis {
 public:
  InterpolationBasis(std::size_t length, std::size_t max_rank, std::size_t max_rows);

  [[nodiscard]] std::size_t rank() const { return points_.size(); }
  [[nodiscard]] Indices points() const { return points_; }
  /// One row a vector.
  [[nodiscard]] const Matrix& vectors() const { return vectors_; }

  /// Turns the values at points first, first + 1, ... into coefficients, in place. The entries
  /// before `first` are coefficients already.
  void solve(std::span<double> coefficients, std::size_t first) const;

  /// Subtracts its interpolant from a vector.
  void remove_interpolant(std::span<double> vector) const;
  /// Adds the residual that remove_interpolant has left, with the point where it is largest.
  void add(std::span<const double> residual);

  /// Discounts the Gramian of earlier coefficients by `forgetting_factor`, and adds these, one a
  /// row. Then selects greedily just enough points to give all of them to `accuracy` at every
  /// entry.
  void compress(const Matrix& coefficients, double forgetting_factor, double accuracy);
  void clear();

  void save(State& state) const;
  void restore(const State& state);

 private:
  std::vector<std::size_t> points_;
  Matrix vectors_;
  /// A factor of that Gramian, for the first memory_.columns() vectors.
  Matrix memory_;
  Matrix stack_;
  Matrix scratch_;
  GreedySelection selection_;
};

}  // namespace bifikin::detail
