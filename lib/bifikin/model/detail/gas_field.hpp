#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "bifikin/grid/detail/maxwellian.hpp"
#include "bifikin/model/model.hpp"
#include "bifikin/support/detail/parallel.hpp"

namespace bifikin::detail {

/// Fits the discrete Maxwellian of one cell. Throws Breakdown if there is none.
void fit_equilibrium(const VelocityGrid& grid, const Moments& moments, std::size_t cell,
                     Maxwellian& equilibrium);

/// A distribution together with its moments and Maxwellians.
class GasField {
 public:
  /// The grids must outlive this object, which is empty until it takes values.
  GasField(const SpaceGrid& space, const VelocityGrid& velocity);

  /// Swaps `values` with the present f. If a cell of them has no Maxwellian, throws Breakdown and
  /// stays as it was.
  void take(Matrix& values, Workspace& workspace);

  [[nodiscard]] const Matrix& f() const { return f_; }
  [[nodiscard]] const Maxwellian& equilibrium(std::size_t cell) const {
    return present_.equilibria[cell];
  }
  /// Mass, the three components of momentum, and energy, by cell.
  [[nodiscard]] const Matrix& moments() const { return present_.moments; }
  [[nodiscard]] Totals totals() const;
  [[nodiscard]] Table profile() const;

 private:
  struct Analysis {
    Analysis(std::size_t cells, const VelocityGrid& velocity);

    std::vector<Maxwellian> equilibria;
    Matrix moments;
    /// ∫|f - M| dv and min f, by cell.
    Matrix departures;
  };

  const SpaceGrid* space_;
  const VelocityGrid* velocity_;
  Matrix f_;
  Analysis present_;
  Analysis incoming_;
};

}  // namespace bifikin::detail
