#pragma once

#include <cstddef>
#include <deque>
#include <span>
#include <vector>

#include "bifikin/support/detail/milestone.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// Algorithm 3.2: picks columns one by one, each the farthest from the span of those before.
///
/// The pivots are those of a pivoted Cholesky factorisation of the Gramian. They are found by
/// Gram-Schmidt on the columns themselves, with norms recomputed from the residuals, so that
/// thresholds down to about 1e-30 of the largest squared norm keep their meaning. Ties go to the
/// lowest index.
class GreedySelection {
 public:
  /// Columns below this share of the largest norm are the empty tails of a distribution.
  static constexpr double significant_share = 1e-3;

  /// Sets memory aside for matrices up to this size.
  void reserve(std::size_t rows, std::size_t columns);

  /// Selects until all squared distances are below `threshold` or at round-off, or `max_points`
  /// are chosen. At least one is chosen, unless the matrix is zero or not finite.
  void select(const Matrix& a, double threshold, std::size_t max_points);

  /// γ, in the order of selection.
  [[nodiscard]] Indices points() const { return points_; }

  /// The triangular U with a(:, γ) = Q U: the transpose of the Cholesky factor. Only its leading
  /// |γ| × |γ| upper triangle has meaning.
  [[nodiscard]] const Matrix& factor() const { return shares_.front().factor; }

  /// Qᵀ, with one orthonormal row a point.
  [[nodiscard]] const Matrix& basis() const { return shares_.front().basis; }

  /// The least-squares coefficients in a ≈ a(:, γ) c. Call it at most once after each select.
  void project(Matrix& coefficients);

  /// The largest relative distance of a significant column from the span of all points but the
  /// last; from that of the only point, if there is just one.
  [[nodiscard]] double relative_distance_before_last() const;

 private:
  /// What one thread keeps. Each repeats the little serial work on its own copy, so that threads
  /// meet only once a point, to compare their candidates.
  struct alignas(lane_count * sizeof(double)) Share {
    /// The residual of its columns, one row a panel of eight.
    Matrix panels;
    /// By panel: its first column; how many components are known; its squared column norms at the
    /// start, before the last point, and now; then its components along the rows of the basis.
    Matrix records;
    /// The panels still in play.
    std::vector<std::size_t> active;
    /// Qᵀ, with orthonormal rows.
    Matrix basis;
    Matrix factor;
    double relative_distance = 0;
  };

  void select_on_thread(const Matrix& a, double threshold, std::size_t most);
  static void load_panels(const Matrix& a, std::size_t thread, std::size_t threads, Share& share);
  static void nominate(const Share& share, std::span<double> candidate);
  static void append(std::span<const double> candidate, Share& share);
  static void deflate(Share& share, std::size_t panel);
  static void project_panel(Share& share, std::size_t panel, Matrix& coefficients);
  static double largest_relative_distance(const Share& share, double significant_norm);

  std::size_t columns_ = 0;
  std::vector<std::size_t> points_;
  std::vector<Share> shares_;
  /// By thread, for even and odd rounds: a squared distance, its column, and that column's residual
  /// and components.
  Matrix candidates_;
  /// By thread, how many candidates it has named.
  std::deque<Milestone> nominated_;
};

}  // namespace bifikin::detail
