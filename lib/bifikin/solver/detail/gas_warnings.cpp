#include "bifikin/solver/detail/gas_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "bifikin/case/detail/real_gas.hpp"
#include "bifikin/case/detail/surroundings.hpp"
#include "bifikin/text/detail/table_reader.hpp"
#include "bifikin/transport/detail/end.hpp"
#include "bifikin/transport/detail/heat_balance.hpp"

namespace bifikin::detail {
namespace {

/// Gas with a smaller share of all collisions does not count. A thin jet cools without bound.
constexpr double negligible_collisions = 0.02;
/// Beyond this Knudsen number the viscosity does not matter.
constexpr double collisionless_knudsen = 100;

struct Sample {
  double temperature;
  double pressure;
  /// That of rotation, or else the same. Vibration follows it at best.
  double inner_temperature;
  /// Its collisions, as ρ² times its volume.
  double weight;
};

/// The one with the least key, once those with the least share of the collisions are passed over.
template <class Key>
Sample extreme_of(std::vector<Sample> samples, const Key& key) {
  std::ranges::sort(samples, {}, key);
  double passed = 0;
  for (const Sample& sample : samples) {
    passed += negligible_collisions * sample.weight;
  }
  return *std::find_if(samples.begin(), samples.end() - 1,
                       [&](const Sample& sample) { return (passed -= sample.weight) < 0; });
}

/// The gas that leaves each face of an end with a temperature of the end's own.
struct Emitted {
  Sample gas;
  bool is_closed;
};

std::vector<Emitted> emitted_by_ends(const Problem& problem, std::span<const Sample> cells) {
  const Mesh& mesh = problem.phase.mesh;
  const double per_kelvin = gas_constant(problem.setup);
  const double highest = std::ranges::max(cells, {}, &Sample::pressure).pressure;
  std::vector<Emitted> all;
  for (std::size_t n = 0; n < mesh.boundaries(); ++n) {
    const VaryingEnd boundary(problem.setup, n);
    for (const BoundaryFace& face : mesh.ends()) {
      if (face.boundary != n) {
        continue;
      }
      const Boundary end = boundary.at(face.centre, 0);
      Sample gas = cells[face.cell];
      // That of a wall which finds its own shows in the gas beside it, if there is any.
      if (has_temperature(end)) {
        gas.temperature = gas.inner_temperature = end.gas.temperature / per_kelvin;
      } else if (has_shadow(std::array{gas.pressure, highest})) {
        continue;
      }
      if (emits_gas(end) && end.sticking < 1 && gas.temperature > 0) {
        all.push_back({gas, is_closed(end)});
      }
    }
  }
  return all;
}

/// The least and the most of one temperature. Ends count however small, since a hot bead or a cold
/// finger sets its own heat flow.
std::array<double, 2> range_of(double Sample::*temperature, const std::vector<Sample>& samples,
                               std::span<const Emitted> ends) {
  double least = extreme_of(samples, [&](auto& at) { return at.*temperature; }).*temperature;
  double most = extreme_of(samples, [&](auto& at) { return -(at.*temperature); }).*temperature;
  for (const Emitted& end : ends) {
    least = std::min(least, end.gas.*temperature);
    most = std::max(most, end.gas.*temperature);
  }
  return {least, most};
}

std::optional<std::string> rotation_warning(const NamedGas& gas, double coldest, double hottest) {
  const auto [least, most] = gas.molecules.range;
  if (hottest > 1.01 * most) {
    return fmt::format(
        "the molecules reach {:.4g} K, and above {:g} K those of {} vibrate{}. bifikin lets them "
        "only rotate, so it underrates the heat that they store and conduct",
        hottest, most, gas.name,
        hottest > gas.molecules.dissociation
            ? fmt::format("; from about {:g} K on they dissociate", gas.molecules.dissociation)
            : "");
  }
  if (coldest < 0.99 * least && least > gas.range[0]) {
    return fmt::format(
        "the molecules reach {:.4g} K, and below {:g} K the rotation of {} freezes. bifikin keeps "
        "it, so it overrates the heat that they store and conduct",
        coldest, least, gas.name);
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> pulled_rotation_warning(const Solution& solution, double accuracy) {
  const SourceIteration& iteration = solution.iteration();
  const SteadyFlow& flow = iteration.flow();
  if (!flow.rotation || flow.force.empty()) {
    return std::nullopt;
  }
  // The force changes that heat flux by the energy which a particle gains in one flight, over T.
  double missed = 0;
  for (std::size_t node = 0; node < flow.mesh.nodes(); ++node) {
    const Target& target = iteration.targets()[node];
    const double speed = std::sqrt(target.frame.temperature);
    missed += flow.mesh.share(node) * length_of(solution.rotation(node).heat_flux) *
              length_of(flow.force[node]) / (speed * (target.collision_rate + speed / flow.width));
  }
  const double share =
      missed / (flow.mesh.total_volume() * flow.unit.density *
                std::pow(flow.unit.temperature, 1.5) * (iteration.drive().all + least_flux));
  if (share < accuracy / 2) {
    return std::nullopt;
  }
  return fmt::format(
      "model.force changes the speed of a molecule markedly between collisions. The steady solver "
      "leaves out what that does to the rotational temperature and to the heat flux of rotation, "
      "which may be {:.2g}% of the fluxes and is not in their error bars. A march has it",
      100 * share);
}

std::vector<std::string> gas_warnings(const Problem& problem, const Table& profile) {
  const Case& setup = problem.setup;
  const NamedGas* const gas = named_gas(setup);
  const auto temperature = find_column(profile, "temperature");
  const auto pressure = find_column(profile, "pressure");
  if (gas == nullptr || !problem.rarefaction || !temperature || !pressure) {
    return {};
  }
  const std::size_t inner = find_column(profile, "rotational_temperature").value_or(*temperature);
  std::vector<Sample> samples;
  for (std::size_t i = 0; i < profile.values.rows(); ++i) {
    const auto row = profile.values.row(i);
    const double density = row[*temperature] > 0 ? row[*pressure] / row[*temperature] : 0.0;
    samples.push_back({row[*temperature], row[*pressure], row[inner],
                       density * density * problem.phase.mesh.volumes()[i]});
  }
  const std::vector<Emitted> ends = emitted_by_ends(problem, samples);
  std::erase_if(samples, [](const Sample& at) { return !(at.temperature > 0); });
  if (samples.empty()) {
    return {};
  }
  std::vector<std::string> found;
  const auto [coldest, hottest] = range_of(&Sample::temperature, samples, ends);
  if (const bool is_cold = coldest < 0.99 * gas->range[0];
      (is_cold || hottest > 1.01 * gas->range[1]) &&
      problem.rarefaction->knudsen < collisionless_knudsen) {
    found.push_back(fmt::format(
        "the gas reaches {:.4g} K, but the viscosity of {} is known only from {:g} to {:g} K. "
        "Beyond that it follows T^{:g}, which may be off by several percent{}",
        is_cold ? coldest : hottest, gas->name, gas->range[0], gas->range[1], gas->omega,
        hottest > 8000 ? ", and so hot a gas would ionise" : ""));
  }

  const auto [least, most] = range_of(&Sample::inner_temperature, samples, ends);
  if (const auto warning = gas->rotates() ? rotation_warning(*gas, least, most) : std::nullopt) {
    found.push_back(*warning);
  }

  const auto saturation = [&](const Sample& at) {
    return at.pressure / std::max(gas->vapour_pressure(at.temperature), 1e-300);
  };
  Sample wettest = extreme_of(samples, [&](const Sample& at) { return -saturation(at); });
  for (const Emitted& end : ends) {
    // A wall with a sticking is meant to take up gas.
    if (end.is_closed && saturation(end.gas) > saturation(wettest)) {
      wettest = end.gas;
    }
  }
  if (saturation(wettest) > 1) {
    found.push_back(fmt::format(
        "{} would condense where it has {:.3g} Pa at {:.4g} K, since its vapour pressure there is "
        "about {:.2g} Pa. bifikin keeps it a gas; for a wall that freezes it out, set its sticking",
        gas->name, wettest.pressure, wettest.temperature,
        gas->vapour_pressure(wettest.temperature)));
  }
  return found;
}

}  // namespace bifikin::detail
