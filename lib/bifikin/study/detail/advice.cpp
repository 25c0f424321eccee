#include "bifikin/study/detail/advice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "bifikin/grid/detail/moments.hpp"
#include "bifikin/io/detail/case_values.hpp"

namespace bifikin::detail {

std::string_view likely_cause_of_breakdown(const Case& setup) {
  if (setup.method.fidelity == Fidelity::bi) {
    return setup.method.max_points
               ? "too few selected velocities; raise method.max_points, or use \"adaptive\""
               : "\"bi\" cannot represent this solution; lower method.threshold, or use "
                 "\"adaptive\"";
  }
  if (setup.model.equation == Equation::semiconductor) {
    return "central differences do not resolve the potential or a front; smooth any jump in them, "
           "or raise space.cells and velocity.points";
  }
  return "the gas became too thin, cold or fast for the grids; raise velocity.points or "
         "velocity.limit, or lower time.step";
}

std::optional<std::string> stiff_step_warning(const Case& setup, const SpaceGrid& space,
                                              const VelocityGrid& velocity, Model& model) {
  const bool fluxes_matter = setup.time.steady || setup.space.left.type == Boundary::Type::wall ||
                             setup.space.right.type == Boundary::Type::wall;
  if (!fluxes_matter || setup.model.equation != Equation::boltzmann || setup.time.order != 1 ||
      setup.method.fidelity == Fidelity::low) {
    return std::nullopt;
  }
  const auto knudsen = sample_in_x(setup, "model.knudsen", setup.model.knudsen, space.centres());
  double stiffness = 0;
  for (std::size_t i = 0; i < space.cells(); ++i) {
    const GasState gas = gas_state(velocity, moments_of(velocity, model.distribution().row(i)));
    const double rate = model.collisions().penalty_rate(gas) / knudsen[i];
    stiffness = std::max(stiffness, rate * setup.time.step.value_or(0));
  }
  if (stiffness < 0.05) {
    return std::nullopt;
  }
  return fmt::format(
      "a step spans {:.2g} collision times, and with time.order = 1 stress and heat flux are off "
      "by about that share. Set time.order = 2, or lower time.step",
      stiffness);
}

}  // namespace bifikin::detail
