#include <algorithm>
#include <cmath>

#include "bifikin/steady/detail/wall_law.hpp"
#include "bifikin/transport/detail/heat_balance.hpp"

namespace bifikin::detail {
namespace {

/// The unknowns are the mass and the energy that arrive. Until the ordinates hold the temperature
/// that it needs, the wall falls short of its heat flux.
class HeatFluxLaw final : public EndLaw {
 public:
  explicit HeatFluxLaw(const WallPlace& place)
      : count_(place.ordinates.size()),
        taken_(place.end.heat_flux.value_or(0) / place.end.accommodation),
        unit_{effusion(place.flow.unit),
              2 * effusion(place.flow.unit) * place.flow.unit.temperature},
        balance_(
            place.ordinates.dimensions(), place.flow.rotational_freedom(),
            std::pow(place.ordinates.speeds()[2] / 2, 2),
            std::pow((place.ordinates.top_speed() - length_of(place.end.gas.velocity)) / 3.5, 2)) {
    const Quadrature& rule = place.ordinates.rule();
    for (std::size_t j = 0; j < rule.size(); ++j) {
      balance_.add(std::pow(distance_between(rule[j], place.end.gas.velocity), 2) / 2,
                   -inner(rule[j], place.normal) * rule.weights()[j]);
    }
  }

  [[nodiscard]] std::size_t size() const override { return 2; }
  [[nodiscard]] double temperature(std::span<const double> unknowns) const override {
    return balance_.wall_temperature(wanted(unknowns));
  }
  void observe(std::span<const double> f, std::span<double> unknowns) const override {
    const auto [mass, energy] = balance_.arriving(f.first(count_), f.subspan(count_));
    unknowns[0] = mass / unit_.mass;
    unknowns[1] = energy / unit_.energy;
  }
  void emit(std::span<const double> unknowns, std::span<double> f) const override {
    const HeatBalance::Flux flux = balance_.within_range(wanted(unknowns));
    balance_.impose(balance_.fit(flux, f.first(count_)), flux, f.first(count_), f.subspan(count_));
  }
  void respond(std::span<const double> unknowns, std::span<const double> change,
               std::span<double> f) const override {
    const HeatBalance::Flux flux = wanted(unknowns);
    const HeatBalance::Fit fit = balance_.fit(flux, f.first(count_));
    const double mass = change[0] * unit_.mass;
    const bool is_held = balance_.within_range(flux).energy != flux.energy;
    balance_.impose(fit, {mass, is_held ? fit.mean * mass : change[1] * unit_.energy},
                    f.first(count_), f.subspan(count_));
  }

 private:
  [[nodiscard]] HeatBalance::Flux wanted(std::span<const double> unknowns) const {
    return {unknowns[0] * unit_.mass, unknowns[1] * unit_.energy - taken_};
  }

  /// The values of one component.
  std::size_t count_;
  /// The heat flux over the accommodation.
  double taken_;
  HeatBalance::Flux unit_;
  HeatBalance balance_;
};

}  // namespace

std::unique_ptr<EndLaw> make_heat_flux_law(const WallPlace& place) {
  return std::make_unique<HeatFluxLaw>(place);
}

}  // namespace bifikin::detail
