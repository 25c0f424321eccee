#pragma once

#include <fmt/format.h>

#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "shipped_cases.hpp"

namespace bifikin::testing {

using Overrides = std::vector<std::string>;

/// An override that gives a key this number.
inline std::string set(std::string_view key, double value) {
  return fmt::format("{}={}", key, value);
}

/// Test I(a) by `high`, with the default step in place of the paper's.
inline Case semiconductor_case(Overrides overrides) {
  overrides.insert(overrides.begin(), "method.fidelity=high");
  Case setup = shipped("semiconductor", overrides);
  setup.time.step.reset();
  return setup;
}

/// The case with inflow of these densities at its ends.
inline Case between(double left, double right, Case setup) {
  setup.space.left = {.type = Boundary::Type::inflow, .gas = {.density = left}};
  setup.space.right = {.type = Boundary::Type::inflow, .gas = {.density = right}};
  return setup;
}

/// The density by cell, which both equations have as the second column of their profile.
inline std::vector<double> densities(const Simulation& simulation) {
  const Matrix values = simulation.profile().values;
  std::vector<double> density(values.rows());
  for (std::size_t cell = 0; cell < density.size(); ++cell) {
    density[cell] = values(cell, 1);
  }
  return density;
}

/// The mean over cells of |ρ - exact(x)|.
template <class Exact>
double mean_density_error(const Simulation& simulation, const Exact& exact) {
  const std::vector<double> density = densities(simulation);
  double sum = 0;
  for (std::size_t cell = 0; cell < density.size(); ++cell) {
    sum += std::abs(density[cell] - exact(simulation.space().centres()[cell]));
  }
  return sum / static_cast<double>(density.size());
}

}  // namespace bifikin::testing
