#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "bifikin/accuracy/detail/adaptation.hpp"
#include "bifikin/accuracy/detail/continuation.hpp"
#include "bifikin/accuracy/detail/discretisation.hpp"
#include "bifikin/accuracy/detail/output_errors.hpp"
#include "bifikin/steady/detail/defect_correction.hpp"

namespace bifikin::detail {

/// Takes a flow to its steady state in steps, each of which solves the model's equation once.
/// docs/steady.md describes the stages.
class OuterIteration {
 public:
  enum class Stage {
    /// Reaches the model's solution, if need be through gases that collide less often.
    continuation,
    /// Measure the errors of the ordinates and of the mesh, and refine them if need be.
    ordinates,
    mesh,
    /// Updates the source s, which turns the model into Q.
    correction,
    /// Tries a finer cube for Q, and goes back to correct on that if need be. Otherwise it goes
    /// back to the start, once, if the cube leaves too little of the accuracy for the mesh.
    cube,
    /// Holds s, and meets the residual.
    conclusion,
    steady
  };

  struct Settings {
    double residual = 0;
    double accuracy = 0;
    /// If it is set, Q is sampled, and evaluated no more once f is this near to its limit.
    std::optional<double> tolerance{};
  };

  /// Where the iteration stands. All but `sampling` is saved.
  struct Status {
    Stage stage = Stage::continuation;
    /// That of the whole equation as far as it is known, and that of the model's with the present
    /// s.
    double residual = 1;
    double inner_residual = 1;
    /// Within the stage: the last residual that was a marked gain, and the steps since.
    double least_residual = HUGE_VAL;
    double idle_steps = 0;
    Continuation continuation{};
    /// How often the cube of Q has been refined, and its last error over what is allowed.
    double cube_level = 0;
    double cube_excess = HUGE_VAL;
    /// The trials of the mesh or the ordinates that have stalled.
    double stalled_trials = 0;
    /// The last change of f by a correction, and the estimated distance of f from its limit. Both
    /// are relative to the strength of the flow.
    double change = HUGE_VAL;
    double error = 0;
    /// The share of that strength which lies in g, on which s acts directly.
    double direct = 1;
    /// The steps from the first correction on, their evaluations of Q in all nodes, and all sweeps.
    double corrections = 0;
    double collision_work = 0;
    double sweeps = 0;
    /// Of the last step.
    DefectCorrection::Report sampling{};
  };

  /// The flow must outlive this object. It takes little memory, and has no solution until it is
  /// restarted or restored.
  OuterIteration(const SteadyFlow& flow, const Settings& settings);

  /// The memory that it takes on its present ordinates.
  [[nodiscard]] double bytes() const;
  /// Returns the cause if there is no way on. The solution is then the best that there is.
  std::optional<std::string> step(std::size_t seed, PhaseClock& clock);

  /// That of the whole equation. It is 1 until s has been evaluated.
  [[nodiscard]] double residual() const;
  [[nodiscard]] const Status& status() const { return status_; }
  [[nodiscard]] const Solution& solution() const { return *solution_; }
  /// How often the mesh has been refined.
  [[nodiscard]] std::size_t level() const { return discretisation_.level(); }
  /// The errors of the solution's outputs, as far as they are measured.
  [[nodiscard]] OutputErrors errors() const;
  /// The mesh or the cube, if its error is not among those.
  [[nodiscard]] std::optional<Approximation> unmeasured() const;

  /// Starts again from the first guess of the flow.
  void restart();
  void save(Snapshot& snapshot) const;
  void restore(const State& state);

 private:
  std::optional<std::string> approach(PhaseClock& clock);
  void adapt(PhaseClock& clock);
  std::optional<std::string> correct(std::size_t seed, PhaseClock& clock);
  void settle_cube(std::size_t seed, PhaseClock& clock);
  void conclude(PhaseClock& clock);

  /// Takes note of the residual of a step. After too many without a gain, it goes back to the best.
  bool has_stalled();
  InnerIteration::Outcome solve(const InnerIteration::Aim& aim, PhaseClock& clock);
  [[nodiscard]] Adaptation adaptation(PhaseClock& clock);
  /// The present cube once it has been tried, and before that the one that suits the gas.
  [[nodiscard]] VelocityGrid wanted_cube() const;
  void use(const VelocityGrid& cube);
  void begin_corrections();
  /// Measures the error of the cube, and is true if it goes on with a finer one.
  bool try_finer_cube(std::size_t seed, PhaseClock& clock);
  [[nodiscard]] InnerIteration::Aim aim_of_correction() const;
  /// True if a correction has been solved for, and has hardly changed them.
  [[nodiscard]] bool have_outputs_settled() const;
  /// Finds the error of `adaptive`, after a correction that has changed s by `defect`.
  void estimate_error(double defect, std::span<const double> start, const Outputs& before);
  [[nodiscard]] const SteadyFlow& flow() const { return discretisation_.flow(); }
  [[nodiscard]] SourceIteration& iteration() const { return discretisation_.iteration(); }
  [[nodiscard]] bool is_corrected() const { return collisions_ || !flow().force.empty(); }
  /// Sweeps the present iterate, for its solution alone.
  void look();
  [[nodiscard]] double bytes_for(std::size_t ordinates, const VelocityGrid& cube,
                                 double growth = 1) const;
  /// The same with the trial of the cube.
  [[nodiscard]] double peak_bytes(std::size_t ordinates, const VelocityGrid& cube,
                                  double growth = 1) const;
  [[nodiscard]] double flow_tolerance() const;

  Settings settings_;
  VelocityGrid cube_;
  std::shared_ptr<CollisionOperator> collisions_;
  KineticModel model_;
  Discretisation discretisation_;
  OutputErrors errors_;
  std::optional<DefectCorrection> correction_;
  std::optional<Anderson> mixing_;
  OrdinateField s_;
  std::optional<Solution> solution_;
  Status status_;

  struct Best {
    double residual;
    std::vector<double> iterate;
    OrdinateField s;
  };
  /// The start of the correction that found the least residual. It is not saved, and not kept
  /// where there is no room for mixing.
  std::optional<Best> best_;
};

}  // namespace bifikin::detail
