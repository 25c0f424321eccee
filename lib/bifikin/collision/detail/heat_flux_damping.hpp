#pragma once

#include <functional>
#include <memory>
#include <utility>

#include "bifikin/collision/detail/relaxation.hpp"
#include "bifikin/collision/detail/shakhov_term.hpp"
#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {

/// Another operator, less γ M (c·q)/(5pT) (|c|²/T - 5). The heat flux q then decays faster by the
/// rate γ, as inelastic collisions make it do. The invariants and the equilibria stay.
class HeatFluxDamping final : public CollisionOperator {
 public:
  using Rate = std::function<double(const GasState&)>;

  HeatFluxDamping(VelocityGrid grid, std::shared_ptr<CollisionOperator> plain, Rate rate)
      : plain_(std::move(plain)), term_(std::move(grid), std::move(rate)) {}

  void evaluate_cells(const Matrix& f, Indices cells, Matrix& q) override {
    plain_->evaluate_cells(f, cells, q);
    term_.add_to(f, cells, q);
  }
  [[nodiscard]] double penalty_rate(const GasState& gas) const override {
    return plain_->penalty_rate(gas);
  }
  [[nodiscard]] CollisionCost cost() const override { return plain_->cost(); }

 private:
  class Term final : public Relaxation {
   public:
    Term(VelocityGrid grid, Rate rate)
        : Relaxation(std::move(grid)), rate_(std::move(rate)), scratch_(this->grid().size()) {}

    [[nodiscard]] double penalty_rate(const GasState& gas) const override { return rate_(gas); }
    void add_to(const Matrix& f, Indices cells, Matrix& q) {
      prepare();
      scratch_.for_each(cells.size(), [&](std::size_t k, std::span<double> term) {
        evaluate(f.row(cells[k]), term);
        add_scaled(1, term, q.row(k));
      });
    }

   private:
    void relax(const Maxwellian& equilibrium, std::span<double> gap) const override {
      for_each_shakhov_term(grid(), equilibrium, gap, rate_(equilibrium.gas()),
                            [=](std::size_t j, double term) { gap[j] = term; });
      equilibrium.remove_moments(gap);
    }

    Rate rate_;
    Workspace scratch_;
  };

  std::shared_ptr<CollisionOperator> plain_;
  Term term_;
};

}  // namespace bifikin::detail
