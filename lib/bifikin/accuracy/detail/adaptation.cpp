#include "bifikin/accuracy/detail/adaptation.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "bifikin/accuracy/detail/budget.hpp"
#include "bifikin/accuracy/detail/marking.hpp"
#include "bifikin/fidelity/detail/correction.hpp"
#include "bifikin/steady/detail/element_watch.hpp"
#include "bifikin/support/detail/memory.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// The share of the accuracy for the profile on a line.
constexpr double profile_share = 0.4;

/// A trial that stalls above this residual tells nothing.
constexpr double telling_residual = 0.05;

/// A refinement that leaves more than this share of the distance from its trial has failed.
constexpr double most_left = 0.6;
constexpr std::size_t most_levels = 10;
constexpr std::size_t most_ordinates = 100'000;

constexpr std::array variables{Approximation::polar, Approximation::azimuth, Approximation::speed};

bool may_refine(const Discretisation& discretisation) {
  return !discretisation.flow().is_mesh_fixed && discretisation.level() < most_levels;
}

/// The angle of the ordinates in the plane, if it has needed more values than a smooth f does.
std::optional<std::size_t> angle_of_rays(const Discretisation& discretisation) {
  const OrdinatePlan& plan = discretisation.plan();
  const std::size_t angle = plan.sphere.pole == 2 ? 1 : 0;
  const bool has_rays = discretisation.flow().mesh.dimensions() == 2 &&
                        discretisation.iteration().optical_thickness() < 3 &&
                        plan.refinement.at(angle) > discretisation.flow().fineness;
  return has_rays ? std::optional(angle) : std::nullopt;
}

}  // namespace

Adaptation::Adaptation(Discretisation& discretisation, OutputErrors& errors, Settings settings,
                       PhaseClock& clock)
    : discretisation_(&discretisation),
      errors_(&errors),
      settings_(std::move(settings)),
      clock_(&clock) {}

double Adaptation::solve(const Discretisation::Trial& trial) {
  const auto outcome =
      discretisation_->solve(trial, {}, {budget::measuring_residual(settings_.accuracy)}, *clock_);
  sweeps_ += outcome.sweeps;
  if (outcome.residual < budget::passable_residual(settings_.accuracy)) {
    return 0;
  }
  ++stalls_;
  return outcome.residual;
}

double Adaptation::trial_bytes(std::size_t ordinates, double growth) const {
  const double parts = discretisation_->flow().mesh.dimensions() == 2 ? 4 : 2;
  const double fields = (angle_of_rays(*discretisation_) ? 1.5 : 1) + 2 / parts;
  return discretisation_->bytes(ordinates, fields, parts * growth);
}

bool Adaptation::fits(const Discretisation::Trial& trial) const {
  const std::size_t ordinates = trial.iteration->ordinates().size();
  const double growth = static_cast<double>(trial.flow->mesh.cells()) /
                        static_cast<double>(discretisation_->flow().mesh.cells());
  return std::max(settings_.bytes(ordinates, growth), trial_bytes(ordinates, growth)) <
         memory_available();
}

OutputErrors::Worst Adaptation::mesh_excess(const Outputs& outputs) const {
  const bool awaits_cube = settings_.is_corrected && !errors_->has(Approximation::cube);
  const double accuracy = awaits_cube && discretisation_->flow().mesh.dimensions() == 2
                              ? std::max(settings_.accuracy, budget::first_accuracy)
                              : settings_.accuracy;
  // The error of sampling is still to come, unless it is among the others.
  const bool awaits_samples = settings_.is_corrected && !errors_->has(Approximation::sampling);
  const double whole =
      awaits_cube ? budget::before_cube : budget::whole - (awaits_samples ? budget::sampling : 0);
  const double own = awaits_cube ? budget::mesh : budget::mesh_after_cube;
  return errors_->excess(outputs, Approximation::mesh, own * accuracy, whole * accuracy);
}

bool Adaptation::wants_finer_mesh(const Outputs& outputs) const {
  return errors_->relative(outputs, {}).ratio > budget::whole * settings_.accuracy &&
         may_refine(*discretisation_) && mesh_excess(outputs).ratio > 1;
}

bool Adaptation::of_mesh(const Solution& solution) {
  const SteadyFlow& flow = discretisation_->flow();
  if (trial_bytes(solution.iteration().ordinates().size(), 1) > memory_available()) {
    return true;
  }
  const std::vector<std::size_t> all = index_range(flow.simplices.cells.size());
  // Where rays matter, a finer mesh alone would resolve them rather than the flow.
  const std::optional<std::size_t> rays = angle_of_rays(*discretisation_);
  Discretisation::Trial trial = discretisation_->on_finer_mesh(all, solution.iteration(), rays);
  const double unsolved = solve(trial);
  if (!(unsolved < telling_residual)) {
    return true;
  }
  const Solution finer(*trial.iteration);
  const Outputs outputs(solution);
  const Outputs reference(finer);
  errors_->set(Approximation::mesh, outputs.distances(reference, budget::mesh_safety, unsolved));
  auto [output, excess] = mesh_excess(outputs);
  if (flow.mesh.dimensions() == 1) {
    // The fluxes through a shock say nothing of its structure, and elements cost little here.
    excess =
        std::max({excess, profile_distance(solution, finer) / (profile_share * settings_.accuracy),
                  unresolved_element(solution) ? 2.0 : 0.0});
  }
  if (excess <= 1 || unsolved > 0 || !may_refine(*discretisation_)) {
    return true;
  }
  // Halving leaves about a sixth of an error. The aim is 0.7 of what is allowed, since each level
  // costs a trial.
  const double share = std::clamp((1 - 0.7 / excess) / 0.85, 0.6, 0.95);
  Discretisation::Trial next = discretisation_->on_finer_mesh(
      marked_for(error_indicators(solution, finer, outputs.boundary_of(output)), share),
      *trial.iteration);
  if (!fits(next) || solve(next) != 0) {
    return true;
  }
  // The trial is finer than the new mesh too, so it may spare that one a trial of its own.
  Outputs now{Solution(*next.iteration)};
  if (now.distances(reference, 1)[output] > most_left * outputs.distances(reference, 1)[output] &&
      flow.mesh.dimensions() == 2 && fits(trial)) {
    // The indicators have missed what matters to this flux.
    next = std::move(trial);
    now = reference;
  }
  std::vector<double> errors = now.distances(reference, 1);
  add_scaled(1, outputs.distances(reference, budget::mesh_safety - 1), errors);
  errors_->set(Approximation::mesh, std::move(errors));
  const bool is_done = flow.mesh.dimensions() == 2 && !rays && mesh_excess(now).ratio <= 1;
  for (const Approximation variable : variables) {
    if (!is_done && variable != Approximation::speed) {
      errors_->set(variable, {});
    }
  }
  discretisation_->adopt(std::move(next));
  return is_done;
}

bool Adaptation::of_ordinates(const Solution& solution) {
  const Outputs outputs(solution);
  for (std::size_t k = 0; k < 2; ++k) {
    if (discretisation_->plan().sphere.quadrants.at(k) == 0) {
      errors_->set(variables.at(k), std::vector<double>(outputs.size()));
    }
  }
  const auto excess = [&] {
    const auto [output, ratio] = errors_->relative(outputs, {variables.front(), variables.back()});
    return OutputErrors::Worst{output, ratio / (budget::ordinates * settings_.accuracy)};
  };
  const auto largest = [&] {
    return std::ranges::max(variables, {}, [&, output = excess().output](Approximation each) {
      return errors_->sum(output, {each, each});
    });
  };
  const auto is_measured = [&](Approximation each) { return errors_->has(each); };
  const auto* unmeasured = std::ranges::find_if_not(variables, is_measured);
  const Approximation which = unmeasured != variables.end() ? *unmeasured : largest();

  Discretisation::Trial trial = discretisation_->on_finer_ordinates(
      static_cast<std::size_t>(std::ranges::find(variables, which) - variables.begin()));
  const double unsolved = std::min(solve(trial), 1.0);
  errors_->set(which, outputs.distances(Outputs(Solution(*trial.iteration)),
                                        budget::ordinate_safety, unsolved));
  const bool is_wanted = excess().ratio > 1 && which == largest();
  if (is_wanted && unsolved == 0 && trial.iteration->ordinates().size() < most_ordinates &&
      fits(trial)) {
    errors_->set(which, {});
    discretisation_->adopt(std::move(trial));
    return false;
  }
  return std::ranges::all_of(variables, is_measured) && (excess().ratio <= 1 || is_wanted);
}

}  // namespace bifikin::detail
