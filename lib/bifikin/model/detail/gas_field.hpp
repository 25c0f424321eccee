#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "bifikin/grid/detail/maxwellian.hpp"
#include "bifikin/model/model.hpp"
#include "bifikin/support/detail/parallel.hpp"

namespace bifikin::detail {

/// A distribution together with its moments and Maxwellians.
///
/// At the edge of a vacuum a cell may be empty, or hold only the fastest particles, which no
/// Maxwellian on the grid resembles. Such a cell gets an empty Maxwellian, and does not collide.
class GasField {
 public:
  /// `densest` is the largest density of the problem, beside which a cell is judged to be thin. The
  /// grids must outlive this object, which is empty until it takes values.
  GasField(const SpaceGrid& space, const VelocityGrid& velocity, double densest);

  /// What to do about negative values of f.
  enum class Negatives {
    keep,
    /// Shrink them until no cell has enough to outweigh the gas of the thinnest.
    shrink
  };

  /// Swaps `values` with the present f. If a cell of them has no Maxwellian and is not thin, throws
  /// Breakdown and stays as it was. The workspace holds a row of f.
  void take(Matrix& values, Negatives negatives, Workspace& workspace);

  /// Fits the Maxwellian of the values of one cell, which have this gas's moments. Throws Breakdown
  /// if there is none and the cell is not thin.
  void fit(const GasState& gas, std::span<const double> values, std::size_t cell,
           Maxwellian& equilibrium) const;

  [[nodiscard]] const Matrix& f() const { return f_; }
  [[nodiscard]] const Maxwellian& equilibrium(std::size_t cell) const {
    return present_.equilibria[cell];
  }
  /// Mass, the three components of momentum, and energy, by cell.
  [[nodiscard]] const Matrix& moments() const { return present_.moments; }
  [[nodiscard]] Totals totals() const;
  [[nodiscard]] Table profile() const;

 private:
  /// How the f of a cell departs from a Maxwellian.
  struct Departure {
    /// ∫|f - M| dv.
    double distance = 0;
    double smallest = 0;
    /// ∫max(-f, 0) dv.
    double negative_mass = 0;
  };
  struct Analysis {
    Analysis(std::size_t cells, const VelocityGrid& velocity);

    std::vector<Maxwellian> equilibria;
    Matrix moments;
    std::vector<Departure> departures;
  };

  void analyse(std::span<const double> f, std::size_t cell, std::span<double> scratch);
  void shrink_negatives(Matrix& values, Workspace& workspace);

  const SpaceGrid* space_;
  const VelocityGrid* velocity_;
  double densest_;
  Matrix f_;
  Analysis present_;
  Analysis incoming_;
};

}  // namespace bifikin::detail
