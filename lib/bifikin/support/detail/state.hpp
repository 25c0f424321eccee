#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "bifikin/support/errors.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// The array of that name. Throws InputError if there is none.
inline const Matrix& stored(const State& state, std::string_view name) {
  const auto found = state.find(std::string(name));
  if (found == state.end()) {
    throw InputError(fmt::format("the saved state has no array '{}'", name));
  }
  return found->second;
}

/// The array of that name. Throws InputError unless it has this shape.
inline const Matrix& stored(const State& state, std::string_view name, std::size_t rows,
                            std::size_t columns) {
  const Matrix& array = stored(state, name);
  if (array.rows() != rows || array.columns() != columns) {
    throw InputError(fmt::format("the saved array '{}' is {} x {}, but this case needs {} x {}",
                                 name, array.rows(), array.columns(), rows, columns));
  }
  return array;
}

/// A list of numbers as an array of one row.
inline Matrix as_row(std::span<const double> values) {
  Matrix array(1, values.size());
  std::ranges::copy(values, array.row(0).begin());
  return array;
}

/// A list of counts or indices as an array of one row.
inline Matrix as_row(Indices indices) {
  Matrix array(1, indices.size());
  std::ranges::transform(indices, array.row(0).begin(),
                         [](std::size_t index) { return static_cast<double>(index); });
  return array;
}

/// The list that as_row stored under that name. Throws InputError unless all are below `bound`.
inline std::vector<std::size_t> stored_indices(const State& state, const std::string& name,
                                               std::size_t bound) {
  std::vector<std::size_t> indices;
  for (const double value : stored(state, name, 1, stored(state, name).columns()).row(0)) {
    if (!(value >= 0 && value < static_cast<double>(bound))) {
      throw InputError(fmt::format("the saved array '{}' holds {}, out of range", name, value));
    }
    indices.push_back(static_cast<std::size_t>(value));
  }
  return indices;
}

/// The single count that as_row stored under that name.
inline std::size_t stored_count(const State& state, const std::string& name) {
  stored(state, name, 1, 1);
  return stored_indices(state, name, std::size_t{1} << 53U).front();
}

}  // namespace bifikin::detail
