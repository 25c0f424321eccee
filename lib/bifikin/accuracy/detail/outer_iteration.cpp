#include "bifikin/accuracy/detail/outer_iteration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "bifikin/accuracy/detail/budget.hpp"
#include "bifikin/accuracy/detail/cube_trial.hpp"
#include "bifikin/steady/detail/collision_cube.hpp"
#include "bifikin/steady/detail/collision_rates.hpp"
#include "bifikin/support/detail/memory.hpp"
#include "bifikin/support/detail/state.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// The residual to which a gas on the way is solved.
constexpr double rough_residual = 1e-2;
constexpr double most_cube_levels = 3;
/// The corrections without a gain after which the iteration has stalled.
constexpr double most_idle_corrections = 15;
/// After a correction the residual is lowered by this factor. s is out of date by about as much.
constexpr double correction_reduction = 0.1;

/// The corrections that are mixed. Each takes as much memory as f, so the largest flows do without.
std::size_t correction_depth(std::size_t values) {
  return values > 16'000'000 ? 0 : std::clamp<std::size_t>(12'000'000 / values, 3, 30);
}

std::span<double> values_of(OrdinateField& field) {
  return {field.rows().data(), field.rows().rows() * field.rows().stride()};
}

/// Calls visit for each number of a status that is saved, apart from its stage.
template <class Status, class Visit>
void for_each_number(Status& status, const Visit& visit) {
  for (auto* number :
       {&status.residual, &status.inner_residual, &status.continuation.reached,
        &status.continuation.trial, &status.least_residual, &status.idle_steps, &status.direct,
        &status.change, &status.error, &status.corrections, &status.collision_work, &status.sweeps,
        &status.cube_level, &status.cube_excess, &status.stalled_trials}) {
    visit(*number);
  }
}

}  // namespace

OuterIteration::OuterIteration(const SteadyFlow& flow, const Settings& settings)
    : settings_(settings),
      cube_(collision_cube(flow, 0)),
      collisions_(flow.collisions.operator_on(cube_)),
      model_({flow.velocity_dimensions, flow.symmetry}, model_rates(flow, collisions_.get(), cube_),
             flow.unit),
      discretisation_(flow, model_) {}

double OuterIteration::residual() const {
  return is_corrected() && !correction_ ? 1.0 : status_.residual;
}

double OuterIteration::bytes() const {
  return bytes_for(discretisation_.plan().ordinates().size(), cube_);
}

void OuterIteration::restart() {
  status_ = {};
  errors_ = {};
  correction_.reset();
  best_.reset();
  s_ = {};
  discretisation_.restart();
  look();
}

void OuterIteration::look() {
  PhaseClock unused;
  iteration().sweep(s_, unused);
  solution_.emplace(iteration());
}

double OuterIteration::bytes_for(std::size_t ordinates, const VelocityGrid& cube,
                                 double growth) const {
  // g on these ordinates and on finer ones; or g, and three values of s with their mixing.
  const auto nodes = static_cast<std::size_t>(growth * static_cast<double>(flow().mesh.nodes()));
  const auto mixed = static_cast<double>(correction_depth(nodes * ordinates));
  const double fields = !is_corrected() ? 2.5 : mixed > 0 ? 5.5 + 1.5 * mixed : 3;
  return discretisation_.bytes(ordinates, fields, growth) +
         (is_corrected() ? growth * DefectCorrection::bytes(flow(), cube) : 0);
}

double OuterIteration::peak_bytes(std::size_t ordinates, const VelocityGrid& cube,
                                  double growth) const {
  // The trial of a finer cube holds g and s on the present ordinates and on finer ones.
  const auto finer = is_corrected() ? finer_cube(flow(), cube) : std::nullopt;
  return std::max(bytes_for(ordinates, cube, growth),
                  finer ? discretisation_.bytes(ordinates, 5, growth) +
                              growth * DefectCorrection::bytes(flow(), *finer)
                        : 0.0);
}

std::optional<Approximation> OuterIteration::unmeasured() const {
  if (!errors_.has(Approximation::mesh)) {
    return Approximation::mesh;
  }
  return is_corrected() && !errors_.has(Approximation::cube) ? std::optional(Approximation::cube)
                                                             : std::nullopt;
}

OutputErrors OuterIteration::errors() const {
  const Outputs outputs(*solution_);
  OutputErrors all = errors_;
  all.set(Approximation::iteration,
          outputs.iteration_errors(std::max(status_.inner_residual, settings_.residual / 5)));
  std::vector<double> of_mesh = all.part(Approximation::mesh);
  for (std::size_t n = 0; n < of_mesh.size(); ++n) {
    of_mesh[n] += flow().missed_fields * outputs.driven(n);
  }
  all.set(Approximation::mesh, std::move(of_mesh));
  return all;
}

InnerIteration::Outcome OuterIteration::solve(const InnerIteration::Aim& aim, PhaseClock& clock) {
  const InnerIteration::Outcome outcome =
      discretisation_.inner().solve(iteration(), s_, aim, clock);
  status_.sweeps += static_cast<double>(outcome.sweeps);
  status_.residual = status_.inner_residual = outcome.residual;
  return outcome;
}

std::optional<std::string> OuterIteration::approach(PhaseClock& clock) {
  Continuation& way = status_.continuation;
  const std::vector<double> start(iteration().iterate().begin(), iteration().iterate().end());
  const double trial = way.trial;
  iteration().load(start, trial);
  const double thickness = iteration().optical_thickness();
  discretisation_.inner().forget();
  const auto outcome =
      solve({trial < 1 ? rough_residual : budget::measuring_residual(settings_.accuracy)}, clock);
  if (outcome.has_converged ||
      outcome.residual <
          std::max(budget::passable_residual(settings_.accuracy), settings_.residual)) {
    way.succeed();
    status_.residual = std::max(status_.residual, 1 - trial);
    if (discretisation_.extend_plan()) {
      iteration().sweep(s_, clock);
      way.trial = trial;
    } else if (trial == 1) {
      status_.stage = Stage::ordinates;
    }
    return std::nullopt;
  }
  const bool goes_on = way.fail(thickness);
  if (!goes_on && trial == 1) {
    return "stalled";
  }
  discretisation_.inner().reset();
  iteration().load(start, way.reached > 0 ? way.reached : 1.0);
  iteration().sweep(s_, clock);
  status_.residual = 1 - std::min(way.reached, 1 - rough_residual);
  if (goes_on) {
    return std::nullopt;
  }
  return way.reached > 0
             ? fmt::format("got no further than to a gas that collides {:.3g} times as often",
                           way.reached)
             : "stalled";
}

Adaptation OuterIteration::adaptation(PhaseClock& clock) {
  const auto bytes = [this](std::size_t ordinates, double growth) {
    return errors_.has(Approximation::cube) ? bytes_for(ordinates, cube_, growth)
                                            : peak_bytes(ordinates, wanted_cube(), growth);
  };
  return {discretisation_, errors_, {settings_.accuracy, is_corrected(), bytes}, clock};
}

VelocityGrid OuterIteration::wanted_cube() const {
  return errors_.has(Approximation::cube) || !is_corrected()
             ? cube_
             : collision_cube(flow(), collision_points(iteration()));
}

void OuterIteration::adapt(PhaseClock& clock) {
  Adaptation adaptation = this->adaptation(clock);
  const bool is_mesh = status_.stage == Stage::mesh;
  const bool is_done =
      is_mesh ? adaptation.of_mesh(*solution_) : adaptation.of_ordinates(*solution_);
  status_.sweeps += static_cast<double>(adaptation.sweeps());
  status_.stalled_trials += static_cast<double>(adaptation.stalls());
  if (is_mesh && is_done) {
    status_.stage = is_corrected() ? Stage::correction : Stage::conclusion;
  } else {
    // A finer mesh smears the rays less, so it needs the ordinates measured again.
    status_.stage = is_done ? Stage::mesh : Stage::ordinates;
  }
}

void OuterIteration::use(const VelocityGrid& cube) {
  if (cube.points() != cube_.points()) {
    collisions_ = flow().collisions.operator_on(cube);
    cube_ = cube;
  }
}

void OuterIteration::begin_corrections() {
  correction_.emplace(flow(), model_, cube_, collisions_, settings_.tolerance.has_value());
  const Ordinates& ordinates = iteration().ordinates();
  s_ = OrdinateField(ordinates, flow().mesh.nodes());
  // The norm is about that of s over the rate of the unit gas.
  const GasState& unit = flow().unit;
  const double scale =
      1 / (unit.density * std::sqrt(maxwellian_peak(unit.temperature, ordinates.dimensions())) *
           (flow().collisions.rate(unit) / flow().knudsen[0] +
            std::sqrt(unit.temperature) / flow().width));
  std::vector<double> weights(s_.rows().stride());
  for (std::size_t j = 0; j < weights.size(); ++j) {
    weights[j] = scale * std::sqrt(ordinates.rule().weights()[j % ordinates.radial().size()]);
  }
  mixing_.reset();
  if (const std::size_t depth = correction_depth(flow().mesh.nodes() * ordinates.size())) {
    mixing_.emplace(depth, std::move(weights));
  }
}

// The tolerance is relative to f, so a weak flow could bear far more, but its fluxes could not. In
// one dimension there is too little to save to give up any of their accuracy.
double OuterIteration::flow_tolerance() const {
  const double least_share = flow().mesh.dimensions() == 2 ? 0.15 : 1;
  // The default accuracy leaves room for the default tolerance, and a finer one needs as much more.
  // The noise of the samples must also stay below what tells one cube from the next.
  const double level = errors_.has(Approximation::cube) ? 0 : status_.cube_level;
  const double scale = std::min(settings_.accuracy / 0.01, 1.0) * std::pow(0.5, level);
  return scale * settings_.tolerance.value_or(0) /
         std::clamp(2 * iteration().strength(), least_share, 1.0);
}

std::optional<std::string> OuterIteration::correct(std::size_t seed, PhaseClock& clock) {
  if (!correction_) {
    const VelocityGrid cube = wanted_cube();
    if (const double bytes = bytes_for(iteration().ordinates().size(), cube);
        bytes > memory_available()) {
      return fmt::format(
          "needs {} of memory for the collisions, where this machine offers {}, and so ended",
          format_bytes(bytes), format_bytes(memory_available()));
    }
    use(cube);
    begin_corrections();
  }
  // Samples may miss a few nodes that matter, such as those on a wire. s then stagnates at their
  // noise, which the mixing has taken up too.
  const bool is_stagnant = std::fmod(status_.idle_steps, 4) == 3;
  if (is_stagnant) {
    correction_->stop_sampling();
  }
  // Early on, the error of the samples need only be below what the next correction will change.
  const double allowed =
      std::max(flow_tolerance() / 2, 0.04 * std::min(status_.change, 0.3 * status_.direct));
  OrdinateField last = mixing_ ? s_ : OrdinateField();
  status_.sampling =
      correction_->evaluate(iteration(), allowed / std::max(status_.direct, 0.2), seed, s_, clock);
  status_.collision_work += status_.sampling.work;
  const double defect = status_.sampling.defect;
  status_.residual = std::max(defect, status_.inner_residual);
  // The residual is a mean over the gas, in which a small body in a weak stream is lost.
  if (status_.residual < settings_.residual && have_outputs_settled()) {
    status_.stage = errors_.has(Approximation::cube) ? Stage::steady : Stage::cube;
    errors_.set(Approximation::sampling, {});
    look();
    return std::nullopt;
  }

  if (mixing_) {
    if (is_stagnant) {
      mixing_->forget();
    }
    mixing_->mix(values_of(last), values_of(s_));
  }
  std::vector<double> start(iteration().iterate().begin(), iteration().iterate().end());
  const Outputs before(*solution_);
  const double residual = status_.residual;
  const bool has_converged = solve(aim_of_correction(), clock).has_converged;
  status_.residual = std::max(defect, status_.residual);
  solution_.emplace(iteration());
  estimate_error(defect, start, before);
  if (has_converged && status_.error < flow_tolerance() && have_outputs_settled()) {
    status_.stage = errors_.has(Approximation::cube) ? Stage::conclusion : Stage::cube;
  } else if (mixing_ && (!best_ || residual < best_->residual)) {
    best_ = {residual, std::move(start), std::move(last)};
  }
  return std::nullopt;
}

bool OuterIteration::have_outputs_settled() const {
  const OutputErrors::Range own{Approximation::sampling, Approximation::sampling};
  return errors_.has(Approximation::sampling) &&
         errors_.relative(Outputs(*solution_), own).ratio < budget::sampling * settings_.accuracy;
}

InnerIteration::Aim OuterIteration::aim_of_correction() const {
  return {.residual = settings_.residual / 2, .reduction = correction_reduction, .least_cycles = 3};
}

void OuterIteration::estimate_error(double defect, std::span<const double> start,
                                    const Outputs& before) {
  const double strength = iteration().strength();
  status_.direct = std::min(correction_->departure() / strength, 1.0);
  // f = E + g changes by both of its parts.
  const Outputs outputs(*solution_);
  const double change =
      std::max(defect * status_.direct + iteration().gas_distance(start) / strength,
               outputs.distance(before));
  // What further corrections would still change falls off like a geometric series. One ratio
  // gives its sum only roughly, hence the factor of safety.
  constexpr double safety = 1.5;
  const double ratio =
      change < status_.change ? std::clamp(change / status_.change, 0.3, 0.9) : 0.9;
  const bool is_first = std::exchange(status_.change, change) > 1e299;
  status_.error = status_.sampling.error * status_.direct + safety * change * ratio / (1 - ratio);
  // Each correction draws new samples, so the change of an output shows their noise too.
  // But in a thick gas the first only changes the shape of g, and the fluxes follow in the next.
  if (!is_first || iteration().optical_thickness() < 1) {
    errors_.set(Approximation::sampling, outputs.changes(before, safety * ratio / (1 - ratio)));
  }
}

bool OuterIteration::try_finer_cube(std::size_t seed, PhaseClock& clock) {
  const Outputs outputs(*solution_);
  const std::optional<VelocityGrid> finer = finer_cube(flow(), cube_);
  const double accuracy = settings_.accuracy;
  // In free flight, all that Q does is of the order of the thickness.
  const double thickness = flow().force.empty() ? iteration().optical_thickness() : HUGE_VAL;
  if (!finer || thickness < accuracy / 100) {
    errors_.set(Approximation::cube, outputs.iteration_errors(finer ? thickness : 0));
    return false;
  }
  if (peak_bytes(iteration().ordinates().size(), cube_) > memory_available()) {
    return false;
  }
  // The present corrections give up their memory meanwhile.
  State kept;
  correction_->save(kept);
  const double allowed =
      std::max(flow_tolerance() / 2, accuracy / 4) / std::max(status_.direct, 0.2);
  const CubeTrial::Settings settings{accuracy, status_.cube_level,
                                     correction_->samples() ? std::optional(allowed) : std::nullopt,
                                     seed, aim_of_correction()};
  correction_.reset();
  mixing_.reset();
  CubeTrial tried(discretisation_, s_, outputs, *finer, settings, clock);
  status_.sweeps += static_cast<double>(tried.sweeps);
  errors_.set(Approximation::cube, std::move(tried.errors));

  // A finer mesh makes room at less cost than a finer cube.
  const double excess =
      errors_
          .capped(outputs, Approximation::mesh, flow().is_mesh_fixed ? 1 : budget::mesh * accuracy)
          .excess(outputs, Approximation::cube, budget::cube * accuracy, budget::whole * accuracy)
          .ratio;
  // Where a finer cube has not helped, a still finer one could only seem to, by chance.
  const bool has_gained = excess < 0.8 * std::exchange(status_.cube_excess, excess);
  const bool refines =
      excess > 1 && has_gained && status_.cube_level < most_cube_levels &&
      finer_cube(flow(), *finer) &&
      peak_bytes(tried.trial.iteration->ordinates().size(), *finer) < memory_available();
  // The error of the speeds falls about twice as fast as that of the cube.
  const bool refines_speeds = refines && std::fmod(status_.cube_level, 2) == 0;
  OrdinateField s = std::move(refines_speeds ? tried.s : s_);
  if (refines_speeds) {
    discretisation_.adopt(std::move(tried.trial));
  }
  if (refines) {
    use(*finer);
    errors_.set(Approximation::cube, {});
    ++status_.cube_level;
  }
  begin_corrections();
  if (!refines) {
    correction_->restore(kept);
  }
  s_ = std::move(s);
  return refines;
}

void OuterIteration::settle_cube(std::size_t seed, PhaseClock& clock) {
  if (try_finer_cube(seed, clock)) {
    status_.stage = Stage::correction;
  } else if (errors_.has(Approximation::cube) && errors_.has(Approximation::mesh) &&
             adaptation(clock).wants_finer_mesh(Outputs(*solution_))) {
    // The trials of a mesh solve the model alone.
    correction_.reset();
    mixing_.reset();
    s_ = {};
    errors_.set(Approximation::sampling, {});
    status_.change = HUGE_VAL;
    status_.stage = Stage::continuation;
  } else {
    status_.stage = status_.residual < settings_.residual ? Stage::steady : Stage::conclusion;
  }
}

void OuterIteration::conclude(PhaseClock& clock) {
  if (solve({settings_.residual}, clock).has_converged) {
    status_.stage = Stage::steady;
  }
}

bool OuterIteration::has_stalled() {
  if (status_.residual < 0.9 * status_.least_residual) {
    status_.least_residual = status_.residual;
    status_.idle_steps = 0;
    return false;
  }
  // Without corrections, a step only repeats the last one.
  if (++status_.idle_steps < (status_.stage == Stage::correction ? most_idle_corrections : 3)) {
    return false;
  }
  status_.idle_steps = 0;  // A run that goes on gets new patience.
  if (best_) {
    s_ = std::move(best_->s);
    iteration().load(best_->iterate, 1);
    status_.residual = status_.inner_residual = best_->residual;
    best_.reset();
    mixing_->forget();
    look();
  }
  return true;
}

std::optional<std::string> OuterIteration::step(std::size_t seed, PhaseClock& clock) {
  const Stage stage = status_.stage;
  status_.sampling = {};
  std::optional<std::string> failure;
  switch (stage) {
    case Stage::continuation:
      failure = approach(clock);
      break;
    case Stage::mesh:
    case Stage::ordinates:
      adapt(clock);
      break;
    case Stage::cube:
      settle_cube(seed, clock);
      break;
    case Stage::correction:
      failure = correct(seed, clock);
      break;
    default:
      conclude(clock);
  }
  if (stage != Stage::correction) {
    solution_.emplace(iteration());
  }
  if (correction_ && stage != Stage::cube) {
    ++status_.corrections;
  }
  if (status_.stage != stage) {
    if (mixing_) {
      mixing_->forget();
    }
    best_.reset();
    status_.least_residual = HUGE_VAL;
  }
  if (status_.stage == Stage::steady) {
    discretisation_.inner().forget();
  } else if (stage >= Stage::correction && has_stalled()) {
    failure = "stalled";
  }
  clock.charge(Phase::moments);
  return failure;
}

void OuterIteration::save(Snapshot& snapshot) const {
  State& state = snapshot.small;
  std::vector<double> numbers;
  for_each_number(status_, [&](double number) { numbers.push_back(std::min(number, 1e300)); });
  state["status"] = as_row(numbers);
  state["stage"] = as_row(std::array{static_cast<std::size_t>(status_.stage)});
  errors_.save(state);
  discretisation_.save(snapshot);
  state["cube"] = as_row(std::array{static_cast<double>(cube_.points()), cube_.limit()});
  if (correction_) {
    snapshot.large.emplace("source", LazyArray::of(s_.rows()));
    correction_->save(state);
    if (mixing_) {
      mixing_->save("outer", snapshot);
    }
  }
}

void OuterIteration::restore(const State& state) {
  std::size_t count = 0;
  for_each_number(status_, [&](double /*number*/) { ++count; });
  const double* saved = stored(state, "status", 1, count).data();
  for_each_number(status_, [&](double& number) { number = *saved++; });
  status_.stage = static_cast<Stage>(
      std::min(stored_count(state, "stage"), static_cast<std::size_t>(Stage::steady)));
  discretisation_.restore(state);
  errors_.restore(state, Outputs::count_for(flow()));
  correction_.reset();
  best_.reset();
  s_ = {};
  if (state.contains("cube")) {
    const Matrix& cube = stored(state, "cube", 1, 2);
    if (!(cube(0, 0) >= 4 && cube(0, 0) <= VelocityGrid::max_points && cube(0, 1) > 0)) {
      throw InputError("the saved cube of Q is no grid");
    }
    use(flow().collisions.cube.value_or(
        VelocityGrid(flow().velocity_dimensions, static_cast<std::size_t>(cube(0, 0)), cube(0, 1))
            .folded(flow().symmetry)));
  }
  if (state.contains("source")) {
    begin_corrections();
    s_.rows() = stored(state, "source", s_.rows().rows(), s_.rows().columns());
    correction_->restore(state);
    if (mixing_) {
      mixing_->restore("outer", state, values_of(s_).size());
    }
  }
  // A smaller residual may be asked for now.
  if (status_.stage == Stage::steady && status_.residual >= settings_.residual) {
    status_.stage = correction_ && !settings_.tolerance ? Stage::correction : Stage::conclusion;
  }
  look();
}

}  // namespace bifikin::detail
