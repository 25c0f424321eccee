#include "bifikin/transport/detail/heat_balance.hpp"

#include <algorithm>
#include <cmath>

namespace bifikin::detail {

HeatBalance::HeatBalance(std::size_t dimensions, double rotation, double coldest, double hottest)
    : rotational_capacity_(rotation / 2),
      capacity_(static_cast<double>(dimensions + 1) / 2 + rotational_capacity_),
      coldest_(std::min(coldest, hottest)),
      hottest_(hottest) {}

void HeatBalance::add(double energy, double weight) {
  energies_.push_back(energy);
  weights_.push_back(weight);
}

HeatBalance::Flux HeatBalance::arriving(std::span<const double> f,
                                        std::span<const double> r) const {
  Flux flux;
  for (std::size_t j = 0; j < f.size(); ++j) {
    const double mass = std::max(-weights_[j], 0.0) * f[j];
    flux = {flux.mass + mass, flux.energy + mass * energies_[j]};
  }
  for (std::size_t j = 0; j < r.size(); ++j) {
    flux.energy += rotational_capacity_ * std::max(-weights_[j], 0.0) * r[j];
  }
  return flux;
}

double HeatBalance::temperature_of(const Flux& flux) const {
  return flux.mass != 0 ? flux.energy / (capacity_ * flux.mass) : 0.0;
}

HeatBalance::Flux HeatBalance::within_range(const Flux& flux) const {
  const double own = temperature_of(flux);
  const double held = std::clamp(own, coldest_, hottest_);
  return held == own ? flux : Flux{flux.mass, capacity_ * held * flux.mass};
}

HeatBalance::Fit HeatBalance::sample(double temperature, std::span<double> f) const {
  double mass = 0;
  double first = 0;
  double second = 0;
  for (std::size_t j = 0; j < f.size(); ++j) {
    f[j] = weights_[j] > 0 ? std::exp(-energies_[j] / temperature) : 0.0;
    mass += weights_[j] * f[j];
    first += weights_[j] * f[j] * energies_[j];
    second += weights_[j] * f[j] * energies_[j] * energies_[j];
  }
  std::ranges::for_each(f, [mass](double& value) { value /= mass; });
  // Rotational energy is independent of the velocity, and has the variance (ζ/2) T².
  const double rotational = rotational_capacity_ * temperature;
  return {temperature, first / mass + rotational,
          second / mass - std::pow(first / mass, 2) + rotational * temperature};
}

HeatBalance::Fit HeatBalance::fit(const Flux& flux, std::span<double> f) const {
  const double wanted = std::clamp(temperature_of(flux), coldest_, hottest_);
  Fit found = sample(wanted, f);
  // Newton's method in the logarithms takes out the error of the rule. `impose` is one more step.
  for (int step = 0; step < 3; ++step) {
    const double slope = found.variance / (found.mean * found.temperature);
    const double change = std::log(capacity_ * wanted / found.mean) / std::max(slope, 0.3);
    if (std::abs(change) < tolerance) {
      break;
    }
    found = sample(found.temperature * std::exp(std::clamp(change, -0.3, 0.3)), f);
  }
  return found;
}

double HeatBalance::wall_temperature(const Flux& flux) const {
  const double own = temperature_of(flux);
  if (!(own > coldest_ && own < hottest_)) {
    return std::max(own, 0.0);
  }
  std::vector<double> f(weights_.size());
  return fit(flux, f).temperature;
}

void HeatBalance::impose(const Fit& fit, const Flux& flux, std::span<double> f,
                         std::span<double> r) const {
  const double slope = (flux.energy - fit.mean * flux.mass) / fit.variance;
  const double temperature = fit.temperature;
  const double mean = fit.mean - rotational_capacity_ * temperature;
  for (std::size_t j = 0; j < r.size(); ++j) {
    r[j] = temperature * f[j] * (flux.mass + slope * (energies_[j] - mean + temperature));
  }
  for (std::size_t j = 0; j < f.size(); ++j) {
    f[j] *= flux.mass + slope * (energies_[j] - mean);
  }
}

bool has_shadow(std::span<const double> pressures) {
  constexpr double least_share = 1e-4;
  return !pressures.empty() &&
         std::ranges::min(pressures) < least_share * std::ranges::max(pressures);
}

}  // namespace bifikin::detail
