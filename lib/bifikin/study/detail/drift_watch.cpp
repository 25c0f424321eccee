#include "bifikin/study/detail/drift_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "bifikin/support/detail/state.hpp"

namespace bifikin::detail {
namespace {

bool lets_no_mass_through(const Boundary& end) {
  return end.type != Boundary::Type::outflow && end.type != Boundary::Type::inflow;
}

bool lets_no_energy_through(const Boundary& end) {
  return lets_no_mass_through(end) && (end.type != Boundary::Type::wall || end.accommodation == 0);
}

}  // namespace

DriftWatch::DriftWatch(const Case& setup, const Totals& initial)
    : initial_(initial),
      keeps_mass_(lets_no_mass_through(setup.space.left) &&
                  lets_no_mass_through(setup.space.right)),
      keeps_energy_(setup.model.equation == Equation::boltzmann &&
                    lets_no_energy_through(setup.space.left) &&
                    lets_no_energy_through(setup.space.right)) {}

void DriftWatch::observe(const Totals& totals) {
  if (keeps_mass_) {
    mass_drift_ = std::max(mass_drift_, std::abs(totals.mass / initial_.mass - 1));
  }
  if (keeps_energy_) {
    energy_drift_ = std::max(energy_drift_, std::abs(totals.energy / initial_.energy - 1));
  }
}

std::vector<std::string> DriftWatch::warnings() const {
  constexpr double tolerated = 1e-3;
  if (std::max(mass_drift_, energy_drift_) <= tolerated) {
    return {};
  }
  const std::string energy =
      keeps_energy_ ? fmt::format(" and energy by {:.2g}%", 100 * energy_drift_) : "";
  return {fmt::format(
      "mass drifted by {:.2g}%{} between closed ends. \"bi\" does not conserve; method.fidelity = "
      "\"adaptive\" does, and keeps a tolerance",
      100 * mass_drift_, energy)};
}

void DriftWatch::save(State& state) const {
  state["drift"] = as_row(std::array{mass_drift_, energy_drift_});
}

void DriftWatch::restore(const State& state) {
  const Matrix& drift = stored(state, "drift", 1, 2);
  mass_drift_ = drift(0, 0);
  energy_drift_ = drift(0, 1);
}

}  // namespace bifikin::detail
