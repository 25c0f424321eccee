#pragma once

#include <cstddef>
#include <vector>

#include "bifikin/model/model.hpp"

// The costly term c R = c (Q - penalty) of a stage.
namespace bifikin::detail {

/// 0, 1, ..., count - 1.
std::vector<std::size_t> index_range(std::size_t count);

/// Row k of the result is c R in cells[k], at all velocities.
void correction_in_cells(Model& model, const Split& split, Indices cells, Matrix& result);

/// result(k, j) is c R in cells[k], at velocities[j].
void correction_at(Model& model, const Split& split, Indices cells, Indices velocities,
                   Matrix& result);

/// The work of that many velocities in one cell, as a share of the work of the whole cell.
double share_of_cell(const CollisionCost& cost, std::size_t velocities);

}  // namespace bifikin::detail
