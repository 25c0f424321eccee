#pragma once

#include <cstddef>
#include <optional>

#include "bifikin/fidelity/error_audit.hpp"
#include "bifikin/model/model.hpp"
#include "bifikin/support/detail/phase_clock.hpp"

namespace bifikin::detail {

/// Where a stage stands in the run.
struct Progress {
  /// Counted from 1.
  std::size_t step = 1;
  /// The steps to the end time, this one included.
  std::size_t steps_left = 1;
  std::size_t stage = 0;
  std::size_t stages = 1;
};

/// What a method did in one stage.
struct StageReport {
  /// γ, valid until the next stage.
  Indices points;
  /// The cells evaluated at all velocities.
  std::size_t snapshots = 0;
  /// The collision work, as a share of that of `high`.
  double collision_share = 0;
  double error_estimate = 0;
  std::optional<ErrorAudit> audit;
};

/// A way to find the value of a stage from what a model offers.
class Method {
 public:
  Method() = default;
  Method(const Method&) = delete;
  Method& operator=(const Method&) = delete;
  virtual ~Method() = default;

  /// Writes the value of the stage that the model has begun.
  virtual StageReport solve(Model& model, const Progress& progress, Matrix& value,
                            PhaseClock& clock) = 0;

  virtual void request_audit() {}
  virtual void save(State& /*state*/) const {}
  virtual void restore(const State& /*state*/) {}
};

}  // namespace bifikin::detail
