#include "bifikin/selection/detail/error_bound.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "bifikin/support/detail/dense.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

constexpr double round_off = std::numeric_limits<double>::epsilon();

std::vector<double> column_distances(const Matrix& a, const Matrix& b) {
  std::vector<double> distances(a.columns());
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t j = 0; j < a.columns(); ++j) {
      distances[j] += (a(i, j) - b(i, j)) * (a(i, j) - b(i, j));
    }
  }
  std::ranges::for_each(distances, [](double& value) { value = std::sqrt(value); });
  return distances;
}

/// Calls visit(j, norm) for the significant columns.
template <class Visit>
void for_each_significant(const Matrix& a, const Visit& visit) {
  const std::vector<double> norms = column_distances(a, Matrix(a.rows(), a.columns()));
  const double floor = GreedySelection::significant_share * std::ranges::max(norms);
  for (std::size_t j = 0; j < norms.size(); ++j) {
    if (norms[j] > floor) {
      visit(j, norms[j]);
    }
  }
}

/// values(:, points) c, with c the coefficients that fit `low` by low(:, points).
Matrix reconstruct(const Matrix& low, const Matrix& values, Indices points) {
  Matrix columns;
  pick_columns(low, points, columns);
  GreedySelection span;
  span.select(columns, 0, points.size());
  Matrix coefficients;
  multiply(span.basis(), low, coefficients);
  solve_upper(span.factor(), coefficients);
  std::vector<std::size_t> order;
  for (const std::size_t k : span.points()) {
    order.push_back(points[k]);
  }
  pick_columns(values, order, columns);
  Matrix result;
  multiply(columns, coefficients, result);
  return result;
}

/// Removes from the last row its part in the span of the others, and returns that part's norm.
/// Modified Gram-Schmidt is as accurate here as LAPACK's QR, and several times faster at this size.
double orthogonalise_last(Matrix& rows) {
  double removed = 0;
  for (std::size_t k = 0; k + 1 < rows.rows(); ++k) {
    const double square = dot(rows.row(k), rows.row(k));
    double share = 0;
    for (std::size_t j = k + 1; square > 0 && j < rows.rows(); ++j) {
      share = dot(rows.row(k), rows.row(j)) / square;
      add_scaled(-share, rows.row(k), rows.row(j));
    }
    removed += share * share * square;
  }
  return std::sqrt(removed);
}

}  // namespace

ErrorBound::ErrorBound(std::size_t cells, std::size_t max_points) {
  columns_.reserve(max_points, cells);
  coefficients_.reserve(max_points, 1);
}

double ErrorBound::estimate(const GreedySelection& selection, const Matrix& high_at_points) {
  const double distance = selection.relative_distance_before_last();
  if (selection.points().size() < 2) {
    return distance;
  }
  const std::size_t last = selection.points().size() - 1;
  coefficients_.reshape(last, 1);
  for (std::size_t k = 0; k < last; ++k) {
    coefficients_(k, 0) = selection.factor()(k, last);
  }
  solve_upper(selection.factor(), coefficients_);

  columns_.reshape(last + 1, high_at_points.rows());
  for (std::size_t i = 0; i < columns_.columns(); ++i) {
    for (std::size_t k = 0; k <= last; ++k) {
      columns_(k, i) = high_at_points(i, k);
    }
  }
  const auto miss = columns_.row(last);
  for (std::size_t k = 0; k < last; ++k) {
    add_scaled(-coefficients_(k, 0), columns_.row(k), miss);
  }
  const double in_plane = orthogonalise_last(columns_);
  const double out_of_plane = std::max(norm(miss), round_off * selection.factor()(0, 0));
  return distance * (1 + in_plane / out_of_plane);
}

BoundAssumptions measure_assumptions(const GreedySelection& selection, const Matrix& low,
                                     const Matrix& high) {
  const Indices points = selection.points().first(selection.points().size() - 1);
  const Matrix projected = reconstruct(high, high, points);
  const std::vector<double> distances = column_distances(high, projected);
  const std::vector<double> in_plane = column_distances(reconstruct(low, high, points), projected);
  BoundAssumptions measured;
  for_each_significant(high, [&](std::size_t j, double norm) {
    measured.similarity = std::max(measured.similarity, distances[j] / norm);
    // R_e is 0/0 at the points and at their twins under a symmetry of f.
    if (distances[j] > 1e4 * round_off * norm) {
      measured.in_plane_ratio = std::max(measured.in_plane_ratio, in_plane[j] / distances[j]);
    }
  });
  measured.similarity /= std::max(selection.relative_distance_before_last(), round_off);
  return measured;
}

double largest_column_error(const Matrix& f, const Matrix& reference) {
  const std::vector<double> errors = column_distances(f, reference);
  double largest = 0;
  for_each_significant(reference, [&](std::size_t j, double norm) {
    largest = std::max(largest, errors[j] / norm);
  });
  return largest;
}

}  // namespace bifikin::detail
