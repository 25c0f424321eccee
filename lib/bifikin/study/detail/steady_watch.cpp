#include "bifikin/study/detail/steady_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bifikin::detail {

SteadyWatch::SteadyWatch(std::optional<double> limit, const Model& model)
    : limit_(limit), initial_moments_(model.conserved_moments()) {}

void SteadyWatch::before_step(const Model& model) {
  if (limit_) {
    earlier_moments_ = model.conserved_moments();
    earlier_nonequilibrium_ = model.totals().nonequilibrium;
  }
}

void SteadyWatch::after_step(const Model& model, double dt) {
  if (limit_) {
    // A uniform gas relaxes without any change in its conserved moments.
    const Totals totals = model.totals();
    const double relaxation =
        std::abs(totals.nonequilibrium - earlier_nonequilibrium_) / totals.mass;
    rate_ =
        std::max(relative_distance(earlier_moments_, model.conserved_moments()), relaxation) / dt;
  }
}

std::optional<std::string> SteadyWatch::warning(const Model& model, double time) const {
  constexpr double round_off = 1e-12;
  const double change = relative_distance(initial_moments_, model.conserved_moments());
  const double last_step_over_mean = rate_.value_or(0) * time / change;
  if (change < round_off || last_step_over_mean < 0.25) {
    return std::nullopt;
  }
  return fmt::format(
      "time.steady ended the run, but the flow is weak rather than settled: it still changes at "
      "{:.0f}% of its mean rate so far. Lower time.steady to {:.0e} or less",
      100 * last_step_over_mean, 0.01 * change / time);
}

}  // namespace bifikin::detail
