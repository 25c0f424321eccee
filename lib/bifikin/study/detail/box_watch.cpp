#include "bifikin/study/detail/box_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "bifikin/collision/detail/spectral.hpp"
#include "bifikin/grid/detail/moments.hpp"
#include "bifikin/support/detail/state.hpp"

namespace bifikin::detail {

BoxWatch::BoxWatch(const Case& setup, const VelocityGrid& velocity, Model& model)
    : velocity_(&velocity),
      is_spectral_(setup.method.fidelity != Fidelity::low &&
                   dynamic_cast<SpectralOperator*>(&model.collisions()) != nullptr) {
  observe(model);
}

void BoxWatch::observe(const Model& model) {
  const Matrix& conserved = model.conserved_moments();
  for (std::size_t cell = 0; is_spectral_ && cell < conserved.rows(); ++cell) {
    const auto row = conserved.row(cell);
    const Moments moments{row[0], {row[1], row[2], row[3]}, row[4]};
    hottest_ = std::max(hottest_, gas_state(*velocity_, moments).temperature);
  }
}

std::optional<std::string> BoxWatch::warning() const {
  // Values of L/√T at which stress relaxes about 3% and 0.5% too slowly.
  constexpr double narrow_box = 6;
  constexpr double wide_box = 7;
  const double thermal_speed = std::sqrt(hottest_);
  if (velocity_->limit() >= narrow_box * thermal_speed) {
    return std::nullopt;
  }
  return fmt::format(
      "velocity.limit is only {:.2g} thermal speeds at the temperature {:.3g}, where the spectral "
      "operator misses the fastest collisions and overstates the viscosity by a few percent or "
      "more; raise it to {:.3g}",
      velocity_->limit() / thermal_speed, hottest_, wide_box * thermal_speed);
}

void BoxWatch::save(State& state) const {
  if (is_spectral_) {
    state["hottest"] = as_row(std::array{hottest_});
  }
}

void BoxWatch::restore(const State& state) {
  if (is_spectral_) {
    hottest_ = stored(state, "hottest", 1, 1)(0, 0);
  }
}

}  // namespace bifikin::detail
