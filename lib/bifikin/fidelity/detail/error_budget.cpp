#include "bifikin/fidelity/detail/error_budget.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bifikin/fidelity/detail/adaptive_constants.hpp"
#include "bifikin/support/detail/state.hpp"

namespace bifikin::detail {

void ErrorBudget::open_stage(const Split& split, const Progress& progress,
                             std::span<double> error_weights) {
  const auto left = static_cast<double>(progress.steps_left);
  double committed = 0;
  for (std::size_t i = 0; i < decaying_.size(); ++i) {
    const double retention = split.retention[i];
    if (progress.stage == 0) {
      persistent_ += split.leak[i] * decaying_[i];
      decaying_[i] *= retention;
    }

    // An error ends as s + (1 - s) r^m after m more steps, where s = τ/(1 - r) is `kept`.
    const bool decays = retention < 1 - 1e-12;
    const double kept = decays ? split.leak[i] / (1 - retention) : 1.0;
    const double surviving = std::pow(retention, left - 1);
    const double series = decays ? (1 - surviving * retention) / (1 - retention) : left;
    const double at_end = kept + (1 - kept) * surviving;
    committed += decaying_[i] * at_end;
    const double every_step = kept * left + (1 - kept) * series;
    error_weights[i] = static_cast<double>(progress.stages) * every_step -
                       static_cast<double>(progress.stage) * at_end;
  }
  const double unspent = std::max(
      for_accuracy::planned_share * tolerance_ - persistent_ - committed, 1e-9 * tolerance_);
  std::ranges::for_each(error_weights, [unspent](double& weight) { weight /= unspent; });
}

void ErrorBudget::limit_relative_error(const Split& split, const Progress& progress,
                                       double collision_size,
                                       std::span<double> error_weights) const {
  constexpr double round_off = 1e-14;
  const double allowed =
      std::max(std::sqrt(tolerance_), for_accuracy::least_relative_error) * collision_size +
      round_off;
  const auto steps = static_cast<double>(progress.step + progress.steps_left - 1);
  for (std::size_t i = 0; i < error_weights.size(); ++i) {
    // The term matters as far as it outlasts a step, and the run is long enough for it to act.
    const double retention = split.retention[i];
    const double acting = retention < 1 ? 1 - std::pow(retention, 4 * steps) : 1.0;
    error_weights[i] = std::max(error_weights[i], retention * acting / allowed);
  }
}

double ErrorBudget::estimate() const {
  return std::accumulate(decaying_.begin(), decaying_.end(), persistent_);
}

void ErrorBudget::save(State& state) const {
  state["fading_error"] = as_row(decaying_);
  state["lasting_error"] = as_row(std::array{persistent_});
}

void ErrorBudget::restore(const State& state) {
  std::ranges::copy(stored(state, "fading_error", 1, decaying_.size()).row(0), decaying_.begin());
  persistent_ = stored(state, "lasting_error", 1, 1)(0, 0);
}

}  // namespace bifikin::detail
