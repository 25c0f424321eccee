#include "bifikin/collision/detail/bgk_operator.hpp"

#include <algorithm>

#include "bifikin/support/detail/parallel.hpp"

namespace bifikin::detail {

void BgkOperator::evaluate_cells(const Matrix& f, Indices cells, Matrix& q) {
  while (equilibrium_by_thread_.size() < thread_count()) {
    equilibrium_by_thread_.emplace_back(grid_);
  }
  parallel_for(cells.size(), [&](std::size_t k) {
    const auto values = f.row(cells[k]);
    const auto result = q.row(k);
    Maxwellian& equilibrium = equilibrium_by_thread_[thread_index()];
    if (!equilibrium.fit(gas_state(grid_, moments_of(grid_, values)))) {
      std::ranges::fill(result, 0.0);
      return;
    }
    equilibrium.fill(result);
    const double density = equilibrium.gas().density;
    for (std::size_t j = 0; j < result.size(); ++j) {
      result[j] = density * (result[j] - values[j]);
    }
  });
}

}  // namespace bifikin::detail
