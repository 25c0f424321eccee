#pragma once

#include <memory>
#include <vector>

#include "bifikin/fidelity/detail/adaptive_stage.hpp"
#include "bifikin/fidelity/detail/error_budget.hpp"

namespace bifikin::detail {

/// `adaptive`: keeps the base of the accurate step, and approximates only its correction c R, to
/// an estimated error that adds up to the tolerance over the run. It conserves what `high` does.
class AdaptiveFidelity final : public Method {
 public:
  AdaptiveFidelity(std::size_t cells, std::size_t velocities, const CollisionCost& cost,
                   double tolerance);

  StageReport solve(Model& model, const Progress& progress, Matrix& value,
                    PhaseClock& clock) override;
  void save(State& state) const override;
  void restore(const State& state) override;

 private:
  /// Pauses the sampler, for longer each time, when it has cost more than it saved.
  void review_sampling();

  /// The operations of a whole cell, per velocity.
  double cell_cost_;
  ErrorBudget budget_;
  std::vector<double> prices_;
  /// By cell, ‖base‖₁ and ‖c penalty‖₁.
  std::vector<double> sizes_;
  std::vector<double> scales_;
  AdaptiveStage stage_;
  /// Empty if the operator is too cheap for sampling to pay.
  std::unique_ptr<Sampler> sampler_;
  /// What sampling has cost beyond whole cells, in stages of them.
  double debt_ = 0;
  std::size_t pause_left_ = 0;
  std::size_t pause_length_ = 0;
};

}  // namespace bifikin::detail
