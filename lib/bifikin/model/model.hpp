#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "bifikin/collision/collision_operator.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin {

/// The accurate value of a stage, in the form base + c R. All is cheap but the collision operator
/// in the correction R = Q(argument) - penalty.
struct Split {
  Split(std::size_t cells, std::size_t velocities)
      : base(cells, velocities),
        argument(cells, velocities),
        penalty(cells, velocities),
        rate(cells, 1.0),
        weight(cells),
        retention(cells, 1.0),
        leak(cells, 0.0) {}

  Matrix base;
  Matrix argument;
  /// λ (equilibrium - argument).
  Matrix penalty;
  /// λ and c, by cell. Q is not evaluated where c is zero.
  std::vector<double> rate;
  std::vector<double> weight;
  /// By cell, the share of an error in c R that is still there one step later, and the share that
  /// has passed into the conserved moments for good. The defaults say that errors never fade.
  std::vector<double> retention;
  std::vector<double> leak;
};

/// Integrals over space and velocity, and the smallest value of f.
struct Totals {
  double mass = 0;
  double momentum_x = 0;
  double energy = 0;
  /// ∫∫|f - equilibrium| dv dx.
  double nonequilibrium = 0;
  double min_f = 0;
};

/// A kinetic equation, its time scheme and its current solution.
///
/// A step has one or more stages. For each, a fidelity method calls begin_stage, forms the stage's
/// value from predict, split or both, and hands it to finish_stage.
class Model {
 public:
  Model() = default;
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  [[nodiscard]] virtual std::size_t stages() const { return 1; }
  virtual void begin_stage(std::size_t stage, double dt) = 0;

  /// Writes the cheap value of the stage, with relaxation in place of collisions. `low` has the
  /// shape of the distribution.
  virtual void predict(Matrix& low) = 0;

  /// The parts of the accurate value, valid until finish_stage.
  virtual const Split& split() = 0;
  /// Gives `value`, which has the shape of the distribution, the base of the split. A model may
  /// swap the two to save the copy, and then forms its base again if split is called.
  virtual void take_base(Matrix& value) { value = split().base; }
  virtual CollisionOperator& collisions() = 0;

  /// Removes from an approximate c R in one cell the moments that collisions conserve. Called after
  /// split, from many threads.
  virtual void conserve(std::size_t cell, std::span<double> correction) const = 0;

  /// Takes the stage's value, and may swap it for another matrix of that shape. Any call of a step
  /// may throw Breakdown, naming the cell; the solution then stays that of the last whole step.
  virtual void finish_stage(Matrix& value) = 0;

  /// f after the last whole step.
  [[nodiscard]] virtual const Matrix& distribution() const = 0;
  [[nodiscard]] virtual Totals totals() const = 0;
  /// The moments that collisions conserve, one row a cell. `time.steady` watches them.
  [[nodiscard]] virtual const Matrix& conserved_moments() const = 0;
  /// The columns of profile.csv.
  [[nodiscard]] virtual Table profile() const = 0;

  /// Adds the arrays from which restore continues bit for bit.
  virtual void save(State& state) const = 0;
  /// Throws InputError if an array is missing or has another shape.
  virtual void restore(const State& state) = 0;
};

}  // namespace bifikin
