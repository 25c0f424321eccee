#include "bifikin/collision/collision_operator.hpp"

#include "bifikin/support/detail/dense.hpp"

namespace bifikin {

void CollisionOperator::evaluate_velocities(const Matrix& f, Indices cells, Indices velocities,
                                            Matrix& q) {
  whole_cells_.reshape(cells.size(), f.columns());
  evaluate_cells(f, cells, whole_cells_);
  detail::pick_columns(whole_cells_, velocities, q);
}

}  // namespace bifikin
