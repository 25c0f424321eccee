#include "bifikin/fidelity/detail/correction.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>

#include "bifikin/support/detail/parallel.hpp"

namespace bifikin::detail {
namespace {

/// Calls evaluate(cells) for those of the cells that collide, so that an operator never meets an
/// empty one. It fills a row of `result` for each; the other cells get rows of zeros.
template <class Evaluate>
void evaluate_colliding(const Split& split, Indices cells, Matrix& result,
                        const Evaluate& evaluate) {
  const auto collides = [&](std::size_t cell) { return split.weight[cell] != 0; };
  if (std::ranges::all_of(cells, collides)) {
    evaluate(cells);
    return;
  }
  std::vector<std::size_t> colliding;
  std::ranges::copy_if(cells, std::back_inserter(colliding), collides);
  if (!colliding.empty()) {
    result.reshape(colliding.size(), result.columns());
    evaluate(colliding);
    result.reshape(cells.size(), result.columns());
  }
  for (std::size_t k = cells.size(), from = colliding.size(); k > from; --k) {
    if (collides(cells[k - 1])) {
      std::ranges::copy(result.row(--from), result.row(k - 1).begin());
    } else {
      std::ranges::fill(result.row(k - 1), 0.0);
    }
  }
}

}  // namespace

std::vector<std::size_t> index_range(std::size_t count) {
  std::vector<std::size_t> indices(count);
  std::iota(indices.begin(), indices.end(), std::size_t{0});
  return indices;
}

void correction_in_cells(Model& model, const Split& split, Indices cells, Matrix& result) {
  result.reshape(cells.size(), split.base.columns());
  if (cells.empty()) {
    return;
  }
  evaluate_colliding(split, cells, result, [&](Indices colliding) {
    model.collisions().evaluate_cells(split.argument, colliding, result);
  });
  parallel_for(cells.size(), [&](std::size_t k) {
    const auto values = result.row(k);
    const auto penalty = split.penalty.row(cells[k]);
    const double weight = split.weight[cells[k]];
#pragma omp simd
    for (std::size_t j = 0; j < values.size(); ++j) {
      values[j] = weight * (values[j] - penalty[j]);
    }
  });
}

void correction_at(Model& model, const Split& split, Indices cells, Indices velocities,
                   Matrix& result) {
  result.reshape(cells.size(), velocities.size());
  if (cells.empty() || velocities.empty()) {
    return;
  }
  evaluate_colliding(split, cells, result, [&](Indices colliding) {
    model.collisions().evaluate_velocities(split.argument, colliding, velocities, result);
  });
  parallel_for(cells.size(), [&](std::size_t k) {
    const std::size_t cell = cells[k];
    for (std::size_t j = 0; j < velocities.size(); ++j) {
      result(k, j) = split.weight[cell] * (result(k, j) - split.penalty(cell, velocities[j]));
    }
  });
}

double share_of_cell(const CollisionCost& cost, std::size_t velocities) {
  if (!cost.one_velocity || !(cost.all_velocities > 0)) {
    return 1;
  }
  return static_cast<double>(velocities) * *cost.one_velocity / cost.all_velocities;
}

}  // namespace bifikin::detail
