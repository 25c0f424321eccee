#include "bifikin/setup/detail/surroundings.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <memory>

#include "bifikin/case/detail/case_keys.hpp"
#include "bifikin/case/detail/surroundings.hpp"
#include "bifikin/support/errors.hpp"

namespace bifikin::detail {
namespace {

std::vector<VaryingEnd> varying_boundaries(const Case& setup, const Mesh& mesh) {
  std::vector<VaryingEnd> all;
  for (std::size_t n = 0; n < mesh.boundaries(); ++n) {
    all.emplace_back(setup, n);
  }
  return all;
}

/// An inflow that is empty at this face and time is a vacuum.
Boundary end_of(std::span<const VaryingEnd> boundaries, const BoundaryFace& face, double time) {
  const Boundary end = boundaries[face.boundary].at(face.centre, time);
  const bool is_empty = end.type == Boundary::Type::inflow && end.gas.density < smallest_scale;
  return is_empty ? Boundary{.type = Boundary::Type::vacuum, .gas = {}} : end;
}

/// The formulas of a case, together with what they refer to.
struct Formulas {
  Formulas(Case given, PhaseSpace grids)
      : setup(std::move(given)),
        phase(std::move(grids)),
        boundaries(varying_boundaries(setup, phase.mesh)),
        force(setup) {}

  [[nodiscard]] Boundary end_at(std::size_t end, double time) const {
    return end_of(boundaries, phase.mesh.ends()[end], time);
  }

  Case setup;
  PhaseSpace phase;
  std::vector<VaryingEnd> boundaries;
  VaryingForce force;
};

/// A formula that fails between the trial times ends the run, with its results so far.
template <class Evaluate>
auto during_run(const Evaluate& evaluate) {
  try {
    return evaluate();
  } catch (const InputError& fault) {
    throw BadSurroundings(fault.what());
  }
}

}  // namespace

Surroundings surroundings_of(const Case& setup, const PhaseSpace& phase) {
  const auto formulas = std::make_shared<Formulas>(setup, phase);
  Surroundings result;
  for (const BoundaryFace& face : phase.mesh.ends()) {
    if (formulas->boundaries[face.boundary].varies()) {
      result.varying_ends.push_back(result.ends.size());
    }
    result.ends.push_back(formulas->end_at(result.ends.size(), 0));
  }
  if (!result.varying_ends.empty()) {
    result.end_at = [formulas](std::size_t end, double time) {
      return during_run([&] { return formulas->end_at(end, time); });
    };
  }
  if (formulas->force.acts()) {
    result.force.resize(phase.cells());
    formulas->force.at(0, phase.mesh.centres(), result.force);
  }
  if (formulas->force.varies()) {
    result.force_at = [formulas](double time, std::span<Velocity> force) {
      const PhaseSpace& grids = formulas->phase;
      during_run([&] { formulas->force.at(time, grids.mesh.centres(), force); });
      for (const auto& [a_x, a_y, a_z] : force) {
        const double limit =
            Acceleration::stable_step(grids.velocity, {std::abs(a_x), std::abs(a_y)});
        if (formulas->setup.time.step > limit) {
          throw BadSurroundings(fmt::format(
              "model.force is too strong for the step at t = {:g}; set time.step = {:.1e} or less",
              time, limit / 2));
        }
      }
    };
  }
  return result;
}

std::vector<std::vector<Boundary>> trial_ends(const Case& setup, const Mesh& mesh) {
  const std::vector<VaryingEnd> boundaries = varying_boundaries(setup, mesh);
  std::vector<std::vector<Boundary>> by_time;
  for (const double time :
       trial_times(setup, std::ranges::any_of(boundaries, &VaryingEnd::varies))) {
    std::vector<Boundary>& ends = by_time.emplace_back();
    for (const BoundaryFace& face : mesh.ends()) {
      ends.push_back(end_of(boundaries, face, time));
    }
  }
  return by_time;
}

}  // namespace bifikin::detail
