#include "bifikin/fidelity/detail/single_fidelity.hpp"

#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {

StageReport LowFidelity::solve(Model& model, const Progress& /*progress*/, Matrix& value,
                               PhaseClock& clock) {
  model.predict(value);
  clock.charge(Phase::prediction);
  return {};
}

StageReport HighFidelity::solve(Model& model, const Progress& /*progress*/, Matrix& value,
                                PhaseClock& clock) {
  const Split& split = model.split();
  clock.charge(Phase::base);
  corrections_of(model, split).in_cells(cells_, value);
  parallel_for(cells_.size(),
               [&](std::size_t cell) { add_scaled(1, split.base.row(cell), value.row(cell)); });
  clock.charge(Phase::collisions);
  StageReport report;
  report.snapshots = cells_.size();
  report.collision_share = 1;
  return report;
}

}  // namespace bifikin::detail
