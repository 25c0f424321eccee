#include "bifikin/collision/detail/scattering_operator.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "bifikin/support/detail/dense.hpp"

namespace bifikin::detail {
namespace {

std::vector<double> unit_maxwellian(const VelocityGrid& grid) {
  std::vector<double> values(grid.size());
  std::ranges::transform(grid.axis(), values.begin(),
                         [](double v) { return std::exp(-v * v / 2); });
  const double mass = grid.weight() * std::accumulate(values.begin(), values.end(), 0.0);
  for (double& value : values) {
    value /= mass;
  }
  return values;
}

/// The chosen rows of source, copied to scratch unless they are all its rows in order.
const Matrix& chosen_rows(const Matrix& source, Indices rows, Matrix& scratch) {
  if (rows.size() == source.rows() &&
      std::ranges::adjacent_find(rows, std::greater_equal{}) == rows.end()) {
    return source;
  }
  scratch.reshape(rows.size(), source.columns());
  for (std::size_t k = 0; k < rows.size(); ++k) {
    std::ranges::copy(source.row(rows[k]), scratch.row(k).begin());
  }
  return scratch;
}

}  // namespace

ScatteringOperator::ScatteringOperator(const VelocityGrid& grid, const Matrix& cross_section)
    : equilibrium_(unit_maxwellian(grid)),
      frequency_(grid.size()),
      matrix_(grid.size(), grid.size()),
      chosen_velocities_(grid.size(), grid.size()) {
  for (std::size_t k = 0; k < grid.size(); ++k) {
    for (std::size_t l = 0; l < grid.size(); ++l) {
      // The mean removes asymmetry of the size of round-off, which would leak mass.
      const double weight = grid.weight() * std::midpoint(cross_section(k, l), cross_section(l, k));
      matrix_(k, l) = weight * equilibrium_[k];
      frequency_[k] += weight * equilibrium_[l];
    }
    matrix_(k, k) -= frequency_[k];
  }
  rate_ = std::ranges::max(frequency_);
}

void ScatteringOperator::evaluate_cells(const Matrix& f, Indices cells, Matrix& q) {
  multiply_transposed(chosen_rows(f, cells, chosen_cells_), matrix_, q);
}

void ScatteringOperator::evaluate_velocities(const Matrix& f, Indices cells, Indices velocities,
                                             Matrix& q) {
  multiply_transposed(chosen_rows(f, cells, chosen_cells_),
                      chosen_rows(matrix_, velocities, chosen_velocities_), q);
}

CollisionCost ScatteringOperator::cost() const {
  const auto size = static_cast<double>(matrix_.rows());
  return {.all_velocities = 2 * size * size, .one_velocity = 2 * size};
}

}  // namespace bifikin::detail
