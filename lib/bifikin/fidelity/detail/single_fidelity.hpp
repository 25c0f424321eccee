#pragma once

#include <vector>

#include "bifikin/fidelity/detail/correction.hpp"
#include "bifikin/fidelity/detail/method.hpp"

namespace bifikin::detail {

/// `low`: the model's cheap prediction.
class LowFidelity final : public Method {
 public:
  StageReport solve(Model& model, const Progress& progress, Matrix& value,
                    PhaseClock& clock) override;
};

/// `high`: base + c R in every cell and at every velocity.
class HighFidelity final : public Method {
 public:
  explicit HighFidelity(std::size_t cells) : cells_(index_range(cells)) {}

  StageReport solve(Model& model, const Progress& progress, Matrix& value,
                    PhaseClock& clock) override;

 private:
  std::vector<std::size_t> cells_;
};

}  // namespace bifikin::detail
