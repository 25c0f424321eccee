#include "bifikin/solver/detail/error_bars.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "bifikin/case/detail/case_keys.hpp"
#include "bifikin/case/detail/real_gas.hpp"
#include "bifikin/case/detail/surroundings.hpp"
#include "bifikin/solver/detail/loads.hpp"
#include "bifikin/support/detail/memory.hpp"
#include "bifikin/text/detail/text_file.hpp"

namespace bifikin::detail {
namespace {

constexpr auto named_parts = std::to_array<std::pair<const char*, OutputErrors::Range>>(
    {{"mesh", {Approximation::mesh, Approximation::mesh}},
     {"ordinates", {Approximation::polar, Approximation::speed}},
     {"cube", {Approximation::cube, Approximation::cube}},
     {"sampling", {Approximation::sampling, Approximation::sampling}},
     {"iteration", {Approximation::iteration, Approximation::iteration}}});

std::string name_of_output(const Case& setup, const Outputs& outputs, std::size_t n) {
  constexpr std::array columns{"mass_flow", "force_x", "force_y", "force_z", "energy_flow"};
  const auto boundary = outputs.boundary_of(n);
  if (!boundary) {
    return "the flow rate";
  }
  const std::string name = in_quotes(boundary_name(setup, *boundary));
  return outputs.is_temperature(n)
             ? "the warming or cooling of " + name
             : fmt::format("the {} into {}", columns.at((n - Outputs::first_flux) % columns.size()),
                           name);
}

/// What to do about a fixed mesh whose error is this many times too large.
std::string finer_mesh(const Case& setup, double excess) {
  const char* const otherwise =
      setup.space.mesh.empty() ? "Leave out {}, and the solver refines the mesh itself; or set {}"
                               : "Set {1}";
  // Beside a singular corner the error falls hardly faster than the size.
  const double factor = std::clamp(std::pow(2 * excess, 0.85), 1.5, 8.0);
  if (!has_cells(setup)) {
    const std::size_t more = factor > 2.5 ? 2 : 1;
    return fmt::format(fmt::runtime(otherwise), "space.refine",
                       fmt::format("space.refine = {}", setup.space.refine.value_or(0) + more));
  }
  std::string keys;
  std::string values;
  for (const auto& [key, cells] :
       {std::pair{"space.cells", setup.space.cells}, {"space.y.cells", setup.space.y.cells}}) {
    if (cells > 0) {
      const char* const joint = keys.empty() ? "" : " and ";
      keys += fmt::format("{}{}", joint, key);
      values +=
          fmt::format("{}{} = {}", joint, key, std::ceil(factor * static_cast<double>(cells)));
    }
  }
  return fmt::format(fmt::runtime(otherwise), keys, values);
}

std::string advice_for(const Case& setup, const ErrorBars& bars) {
  const auto& [part, size] = bars.parts.front();
  if (part == "mesh" && has_fixed_mesh(setup)) {
    return finer_mesh(setup, size / setup.method.accuracy);
  }
  if (part == "sampling" || part == "iteration") {
    return part == "sampling" ? "Lower method.tolerance" : "Lower method.residual";
  }
  return fmt::format(
      "Nothing finer could be solved within the solver's limits and {} of memory; raise "
      "method.accuracy to accept this",
      format_bytes(memory_available()));
}

}  // namespace

std::optional<ErrorBars> error_bars_of(const Case& setup, const OuterIteration& iteration) {
  if (iteration.status().stage != OuterIteration::Stage::steady || iteration.unmeasured()) {
    return std::nullopt;
  }
  const Solution& solution = iteration.solution();
  const Outputs outputs(solution);
  const OutputErrors measured = iteration.errors();
  std::vector<double> sums;
  for (std::size_t n = 0; n < outputs.size(); ++n) {
    sums.push_back(measured.sum(n, {}));
  }
  const auto [worst, relative] = measured.relative(outputs, {});
  ErrorBars bars{.momentum_y = sums[1], .momentum_z = sums[2], .relative = relative};
  std::vector<Moments> errors;
  for (std::size_t n = 0; n < boundaries_of(setup).size(); ++n) {
    const auto [mass, force, energy] = errors.emplace_back(outputs.fluxes_in(sums, n));
    bars.boundaries.push_back(
        {boundary_name(setup, n), mass, force[0], force[1], energy, force[2]});
    if (const auto error = outputs.temperature_in(sums, n)) {
      bars.boundaries.back().wall_temperature = *error / gas_constant(setup);
    }
  }
  for (std::size_t n = Outputs::first_flux; !outputs.is_temperature(n); ++n) {
    const std::string name = boundary_name(setup, outputs.boundary_of(n).value_or(0));
    if (!outputs.is_judged(n) && sums[n] > relative * outputs.scale(n) &&
        std::ranges::count(bars.unrefined, name) == 0) {
      bars.unrefined.push_back(name);
    }
  }
  bars.bodies = bodies_of(setup, solution, errors);
  bars.conductance = conductance_of(solution, errors);
  for (const auto& [name, range] : named_parts) {
    bars.parts.emplace_back(name, measured.sum(worst, range) / outputs.scale(worst));
  }
  std::ranges::stable_sort(bars.parts, std::greater(),
                           [](const auto& part) { return part.second; });
  return bars;
}

std::optional<std::string> accuracy_warning(const Case& setup, const OuterIteration& iteration) {
  const std::optional<ErrorBars> bars = error_bars_of(setup, iteration);
  if (!bars) {
    const bool is_mesh = iteration.unmeasured() == Approximation::mesh;
    return "the fluxes have no error bars, and may be far off: " +
           (is_mesh && iteration.status().stalled_trials > 0
                ? fmt::format(
                      "the iteration stalled on a finer mesh, as it may where a shock is "
                      "smeared. {}",
                      has_cells(setup) ? "Raise space.cells" : "Set a space.refine of 2 or more")
                : fmt::format("the {} of memory do not hold the trial of a finer {}",
                              format_bytes(memory_available()), is_mesh ? "mesh" : "cube"));
  }
  if (bars->relative <= setup.method.accuracy) {
    return std::nullopt;
  }
  const Outputs outputs(iteration.solution());
  const std::size_t worst = iteration.errors().relative(outputs, {}).output;
  return fmt::format(
      "{} may be off by {:.3g}%, which is above method.accuracy = {:g}. The largest part of that "
      "is from the {}. {}",
      name_of_output(setup, outputs, worst), 100 * bars->relative, setup.method.accuracy,
      bars->parts.front().first, advice_for(setup, *bars));
}

}  // namespace bifikin::detail
