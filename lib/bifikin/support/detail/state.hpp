#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <string>

#include "bifikin/support/errors.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// The array of that name. Throws InputError if there is none.
inline const Matrix& stored(const State& state, const std::string& name) {
  const auto found = state.find(name);
  if (found == state.end()) {
    throw InputError(fmt::format("the saved state has no array '{}'", name));
  }
  return found->second;
}

/// The array of that name. Throws InputError unless it has this shape.
inline const Matrix& stored(const State& state, const std::string& name, std::size_t rows,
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

}  // namespace bifikin::detail
