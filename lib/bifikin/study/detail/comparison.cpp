#include "bifikin/study/detail/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "bifikin/support/errors.hpp"

namespace bifikin::detail {
namespace {

/// Adjacent columns of an array with one row a cell.
struct Field {
  const Matrix& values;
  std::size_t first_column;
  std::size_t columns;
  Coarsening coarsening;

  /// The value in one of `coarse_cells`.
  [[nodiscard]] double on(std::size_t coarse_cells, std::size_t cell, std::size_t column) const {
    return coarsening == Coarsening::mean ? mean(coarse_cells, cell, column)
                                          : at_centre(coarse_cells, cell, column);
  }

  [[nodiscard]] double mean(std::size_t coarse_cells, std::size_t cell, std::size_t column) const {
    const std::size_t parts = values.rows() / coarse_cells;
    double sum = 0;
    for (std::size_t part = 0; part < parts; ++part) {
      sum += values(cell * parts + part, first_column + column);
    }
    return sum / static_cast<double>(parts);
  }

  /// By the polynomial through the six nearest centres.
  [[nodiscard]] double at_centre(std::size_t coarse_cells, std::size_t cell,
                                 std::size_t column) const {
    const std::size_t parts = values.rows() / coarse_cells;
    const std::size_t after = cell * parts + parts / 2;
    if (parts % 2 == 1) {
      return values(after, first_column + column);
    }
    const std::size_t count = std::min<std::size_t>(6, values.rows());
    const std::size_t first = std::min(after - std::min(after, count / 2), values.rows() - count);
    const double place = static_cast<double>(after - first) - 0.5;
    double sum = 0;
    for (std::size_t k = 0; k < count; ++k) {
      double weight = 1;
      for (std::size_t m = 0; m < count; ++m) {
        const auto other = static_cast<double>(m);
        weight *= m == k ? 1 : (place - other) / (static_cast<double>(k) - other);
      }
      sum += weight * values(first + k, first_column + column);
    }
    return sum;
  }
};

Difference difference(const std::string& name, const Field& field, const Field& reference) {
  const std::size_t cells = std::min(field.values.rows(), reference.values.rows());
  Difference result{name};
  for (std::size_t i = 0; i < cells; ++i) {
    for (std::size_t j = 0; j < field.columns; ++j) {
      const double expected = reference.on(cells, i, j);
      const double gap = std::abs(field.on(cells, i, j) - expected);
      result.mean += gap;
      result.largest = std::max(result.largest, gap);
      result.size += std::abs(expected);
    }
  }
  const auto count = static_cast<double>(cells * field.columns);
  result.mean /= count;
  result.size /= count;
  return result;
}

void require_nested_grids(const StoredState& a, const StoredState& b) {
  if (a.left != b.left || a.right != b.right) {
    throw InputError(fmt::format("cannot compare the domain [{}, {}] with [{}, {}]", a.left,
                                 a.right, b.left, b.right));
  }
  if (a.f.rows() % b.f.rows() != 0 && b.f.rows() % a.f.rows() != 0) {
    throw InputError(
        fmt::format("cannot compare {} cells with {}: one count must be a multiple of the other",
                    a.f.rows(), b.f.rows()));
  }
}

}  // namespace

std::vector<Difference> differences(const StoredState& state, const StoredState& reference,
                                    Coarsening coarsening) {
  require_nested_grids(state, reference);
  std::vector<Difference> result;
  const std::size_t velocities = state.f.columns();
  if (state.v == reference.v && velocities == reference.f.columns()) {
    result.push_back(difference("f", {state.f, 0, velocities, coarsening},
                                {reference.f, 0, velocities, coarsening}));
  }
  const std::vector<std::string>& known = reference.profile.names;
  for (std::size_t j = 0; j < state.profile.names.size(); ++j) {
    const std::string& name = state.profile.names[j];
    const auto same = std::find(known.begin(), known.end(), name);
    if (name != "x" && same != known.end()) {
      const auto column = static_cast<std::size_t>(same - known.begin());
      result.push_back(difference(name, {state.profile.values, j, 1, coarsening},
                                  {reference.profile.values, column, 1, coarsening}));
    }
  }
  if (result.empty()) {
    throw InputError("the two results have no field in common");
  }
  return result;
}

}  // namespace bifikin::detail
