#pragma once

#include <cstddef>
#include <random>
#include <span>
#include <vector>

#include "bifikin/fidelity/detail/method.hpp"

namespace bifikin::detail {

/// One stage of `adaptive` while it is being solved: the cells whose correction c R matters, the
/// error of each, and the work done. Those cells are numbered by k, from 0 to size().
class AdaptiveStage {
 public:
  AdaptiveStage(std::size_t cells, std::size_t velocities, const CollisionCost& cost);

  /// Starts a stage in which errors e, in ℓ¹ over velocity, are acceptable if Σ price e ≤ 1.
  /// `value` holds the base, and stays so in cells near enough to equilibrium for c R to be
  /// dropped.
  void open(Model& model, const Split& split, std::span<const double> scales,
            std::span<const double> prices, Matrix& value, PhaseClock& clock, std::size_t seed);

  [[nodiscard]] const Split& split() const { return *split_; }
  [[nodiscard]] std::size_t size() const { return cells_.size(); }
  [[nodiscard]] std::size_t cell(std::size_t k) const { return cells_[k]; }
  /// The price of an error, such that these cells together may spend 1.
  [[nodiscard]] double price(std::size_t k) const { return prices_[cells_[k]] / allowance_; }
  /// The error that the cell could make if all spent alike.
  [[nodiscard]] double equal_share(std::size_t k) const {
    return 1 / (price(k) * static_cast<double>(size()));
  }
  /// ‖c penalty‖₁, which is of the size of ‖c R‖₁.
  [[nodiscard]] double scale(std::size_t k) const { return scales_[cells_[k]]; }
  [[nodiscard]] bool is_whole(std::size_t k) const { return is_whole_[k] != 0; }
  /// A number in [0, 1), from a sequence that depends on the seed alone.
  double random();

  /// Up to two cells that are not whole: one where errors are expected, by their present estimates,
  /// and one where they could hide.
  Indices cells_to_check();

  [[nodiscard]] double error(std::size_t k) const { return errors_[cells_[k]]; }
  /// Records the estimated error of a cell that is not whole.
  void set_error(std::size_t k, double error);
  /// The dearest cells while the errors cost too much, and otherwise none. Each call names more.
  Indices cells_to_refine();

  /// c R at these velocities, in all cells.
  const Matrix& evaluate_at(Indices velocities);
  /// c R in these cells, which thereby get their exact value. The caller may overwrite it.
  Matrix& evaluate_whole(Indices ks);
  /// Gives the cells that are not whole their exact value.
  void evaluate_rest();
  /// Gives the cells that are not whole the value base + coefficients · basis, made conservative.
  void reconstruct(const Matrix& coefficients, const Matrix& basis);
  /// The same in a third of the passes over memory, if the rows of the basis are conservative.
  void reconstruct_directly(const Matrix& coefficients, const Matrix& basis);
  /// Removes the moments that round-off leaves in a combination of corrections near this cell's.
  void conserve(std::size_t k, std::span<double> correction) const;

  /// By cell of the grid.
  [[nodiscard]] std::span<const double> errors() const { return errors_; }
  [[nodiscard]] std::size_t whole_cells() const { return whole_cells_; }
  /// The collision work, in whole cells.
  [[nodiscard]] double collision_work() const { return collision_work_; }

 private:
  void drop_cells_near_equilibrium();
  /// Lists one more cell that is not whole, with a chance in proportion to price times size.
  void draw_cell(std::span<const double> sizes);

  CollisionCost cost_;
  Model* model_ = nullptr;
  const Split* split_ = nullptr;
  Matrix* value_ = nullptr;
  PhaseClock* clock_ = nullptr;
  std::span<const double> scales_;
  std::span<const double> prices_;
  double allowance_ = 1;
  std::mt19937_64 engine_;

  std::vector<double> errors_;
  std::vector<std::size_t> cells_;
  std::vector<char> is_whole_;
  std::vector<std::size_t> ranked_;
  std::vector<std::size_t> batch_;
  std::size_t whole_cells_ = 0;
  double collision_work_ = 0;
  Matrix samples_;
  Matrix rows_;
};

/// A way to approximate c R in the cells of a stage from a part of the collision work.
class Sampler {
 public:
  Sampler() = default;
  Sampler(const Sampler&) = delete;
  Sampler& operator=(const Sampler&) = delete;
  virtual ~Sampler() = default;

  /// Gives every cell of the stage its value and its error, within the budget.
  virtual void approximate(AdaptiveStage& stage) = 0;
  /// The number of basis vectors learned.
  [[nodiscard]] virtual std::size_t rank() const = 0;
  /// The velocities sampled in all cells, apart from random checks.
  [[nodiscard]] virtual Indices points() const { return {}; }
  virtual void forget() = 0;

  virtual void save(State& state) const = 0;
  virtual void restore(const State& state) = 0;
};

}  // namespace bifikin::detail
