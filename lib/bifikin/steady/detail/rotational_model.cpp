#include "bifikin/steady/detail/rotational_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// The function of energy is (|c|² - 3)/√6. So its moment is ρ δT/T over this.
const double heating_by_moment = std::sqrt(2.0 / 3);

}  // namespace

RotationalModel::RotationalModel(Rotation law, const HermiteBasis& basis, const GasState& unit)
    : law_(std::move(law)),
      basis_(&basis),
      unit_pressure_(unit.density * unit.temperature),
      unit_temperature_(unit.temperature) {}

double RotationalModel::as_energy() const {
  return law_.freedom / 3 / heating_by_moment;
}

void RotationalModel::confine(std::span<double> unknowns, double mass, double top_speed) const {
  const double most = mass * top_speed * top_speed / unit_temperature_;
  unknowns[0] = std::clamp(unknowns[0], 0.0, most);
  for (double& heat_flux : unknowns.subspan(1)) {
    heat_flux = std::clamp(heat_flux, -most, most);
  }
}

void RotationalModel::complete(Target& target, std::span<const double> unknowns) const {
  const double density = target.frame.density;
  target.theta = density > 0 ? unit_pressure_ * unknowns[0] / density : 0.0;
  for (std::size_t k = 1; k < size(); ++k) {
    target.b[k] = unit_pressure_ * unknowns[k];
  }
}

Coefficients RotationalModel::coefficients(double theta, const Coefficients& y, Coefficients b) {
  add_scaled(theta, y, b);
  return b;
}

void RotationalModel::add(const Coefficients& change, std::span<double> unknowns) const {
  add_scaled(1 / unit_pressure_, change, unknowns);
}

RotationalModel::Change RotationalModel::refit(const Target& target, const Coefficients& of_g,
                                               const Coefficients& of_k) const {
  const double temperature = target.frame.temperature;
  Coefficients y = target.y;
  add_scaled(1, of_g, y);
  const auto momentum = std::span(y).subspan(1, basis_->axes().size());
  // ρ T_t and ρ T_r.
  const double translational = y[0] > 0
                                   ? temperature * (y[0] + heating_by_moment * y[basis_->energy()] -
                                                    dot(momentum, momentum) / (3 * y[0]))
                                   : 0.0;
  const double rotational = target.theta * y[0] + of_k[0];
  const double gain = law_.exchanged_share(temperature) *
                      (std::max(translational, 0.0) - std::max(rotational, 0.0));
  Change change{{of_k[0] + gain}, -as_energy() * gain / temperature};
  const double kept = law_.kept_heat_flux(temperature);
  for (std::size_t k = 1; k < size(); ++k) {
    change.own[k] = kept * (target.b[k] + of_k[k]) - target.b[k];
  }
  return change;
}

Coefficients RotationalModel::decay(const Target& target, const Coefficients& z,
                                    const Coefficients& w) const {
  Coefficients rates = times(1 - law_.kept_heat_flux(target.frame.temperature), w);
  rates[0] = law_.exchanged_share(target.frame.temperature) *
             (w[0] - heating_by_moment * z[basis_->energy()]);
  return rates;
}

RotationalModel::Change RotationalModel::follow(const Target& target, const Coefficients& z,
                                                const Coefficients& w) const {
  const Coefficients lost = decay(target, z, w);
  Coefficients own = w;
  add_scaled(-1, lost, own);
  return {times(target.frame.temperature, own), as_energy() * lost[0]};
}

RotationalState RotationalModel::state_of(const Target& target, const GasState& gas,
                                          const Coefficients& of_k) const {
  RotationalState state{target.theta + of_k[0] / gas.density};
  for (std::size_t i = 0; i < basis_->axes().size(); ++i) {
    const std::size_t axis = basis_->axes()[i];
    state.heat_flux.at(axis) =
        law_.freedom / 2 *
        (std::sqrt(target.frame.temperature) * (target.b[1 + i] + of_k[1 + i]) -
         (gas.velocity.at(axis) - target.frame.velocity.at(axis)) * of_k[0]);
  }
  return state;
}

}  // namespace bifikin::detail
