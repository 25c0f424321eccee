#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "bifikin/model/detail/gas_field.hpp"
#include "bifikin/model/model.hpp"
#include "bifikin/transport/detail/transport.hpp"

namespace bifikin::detail {

struct BoltzmannProblem {
  SpaceGrid space;
  VelocityGrid velocity;
  Boundary left;
  Boundary right;
  /// ε, by cell.
  std::vector<double> knudsen;
  /// The order in time, 1 or 2.
  std::size_t order = 1;
};

/// ∂t f + v_x ∂x f = Q(f)/ε, by IMEX schemes that take the penalty P = λ(M - f) implicitly and
/// R = Q - P explicitly (Filbet and Jin 2010; Dimarco and Pareschi 2013). With S = Δt P/ε and
/// E = Δt (R/ε - v_x ∂x f):
///
///   order 1:  f₁ = f + S₁,             f' = f + E₁ + S'
///   order 2:  f₁ = f + S₁,             f₂ = f - S₁ + S₂,
///             f₃ = f + E₂ + S₃,        f' = (f + f₃ + E₃ + S₂)/2 - S₃ + S'
///
/// The second is DP2-A(2,4,2) with γ = 1, which stays stable for collision rates up to 5λ. Each E
/// makes a stage. Both schemes conserve mass, momentum and energy, and become schemes of the same
/// order for the Euler equations as ε → 0.
class BoltzmannModel final : public Model {
 public:
  /// Throws Breakdown if a cell of the initial data has no Maxwellian.
  BoltzmannModel(BoltzmannProblem problem, std::unique_ptr<CollisionOperator> collisions,
                 Matrix initial);

  [[nodiscard]] std::size_t stages() const override { return problem_.order; }
  void begin_stage(std::size_t stage, double dt) override;
  void predict(Matrix& low) override;
  const Split& split() override;
  void take_base(Matrix& value) override;
  CollisionOperator& collisions() override { return *collisions_; }
  void conserve(std::size_t cell, std::span<double> correction) const override;
  void finish_stage(Matrix& value) override;

  [[nodiscard]] const Matrix& distribution() const override { return now_.f(); }
  [[nodiscard]] Totals totals() const override { return now_.totals(); }
  [[nodiscard]] const Matrix& conserved_moments() const override { return now_.moments(); }
  [[nodiscard]] Table profile() const override { return now_.profile(); }
  void save(State& state) const override;
  void restore(const State& state) override;

 private:
  /// f in the first stage, and f₃ in the second.
  [[nodiscard]] const GasField& source() const { return stage_ == 0 ? now_ : *midway_; }
  /// k = λΔt/ε.
  [[nodiscard]] double stiffness(std::size_t cell, const Maxwellian& equilibrium) const;
  /// Solves y = values + S(y) in place, and returns the k that it used.
  double relax(std::size_t cell, std::span<double> values, std::span<double> scratch);
  void form_argument(std::size_t cell, std::span<double> scratch);
  void form_base(std::size_t cell, std::span<double> scratch);
  void describe_memory(std::size_t cell, double k);

  BoltzmannProblem problem_;
  std::unique_ptr<CollisionOperator> collisions_;
  Transport transport_;
  Workspace workspace_;
  GasField now_;
  std::optional<GasField> midway_;
  std::vector<Maxwellian> stage_equilibria_;
  /// Made on first use, since `low` of order 1 needs none.
  std::optional<Split> split_;
  bool split_is_current_ = false;
  std::size_t stage_ = 0;
  double dt_ = 0;
};

}  // namespace bifikin::detail
