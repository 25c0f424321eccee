#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "bifikin/grid/grids.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {

/// The densities of the equilibria that flow in at the left and right end. Empty if periodic.
using InflowDensities = std::optional<std::array<double, 2>>;

/// T = v ∂x + Φ' ∂v on the even part r and the odd part j of f = r + εj, by central differences,
/// with zero beyond the velocity grid.
///
/// r has one row a cell. j has one row a *site*: the cells, then one ghost cell at the left and one
/// at the right end if these are inflow ends. Central differences couple r in odd cells to j in
/// even ones and the other way round. Each of these two staggered grids gets the inflow condition
/// r ± εj = ρM of its own, so that no sawtooth survives between them.
class ParityTransport {
 public:
  /// `field` is Φ' by cell, and `equilibrium` is M.
  ParityTransport(const SpaceGrid& space, const VelocityGrid& velocity, std::vector<double> field,
                  std::span<const double> equilibrium, const InflowDensities& inflow);

  [[nodiscard]] std::size_t sites() const { return stencils_.size(); }
  /// The site itself, or the cell next to a ghost cell.
  [[nodiscard]] std::size_t cell_of(std::size_t site) const { return stencils_[site].cell; }

  /// Writes T j in a cell. Returns the mass that the field carries off the velocity grid there.
  double of_odd(const Matrix& j, std::size_t cell, std::span<double> result) const;

  /// Writes T r at a site, but for a term b ε|v| j from the inflow condition, and returns b.
  double of_even(const Matrix& r, std::size_t site, std::span<double> result) const;

  /// A bound on the factor that the difference in x puts on a wave.
  [[nodiscard]] double largest_wavenumber() const;
  /// The largest |Φ'|.
  [[nodiscard]] double largest_field() const;

 private:
  /// The rows on either side of a site. Past the cells, they name ghost cells of j and ends for r.
  struct Stencil {
    std::size_t cell;
    std::size_t left;
    std::size_t right;
    /// The distance between the two values of r.
    double width;
  };

  void apply(std::span<const double> left, std::span<const double> centre,
             std::span<const double> right, double width, double field,
             std::span<double> result) const;

  std::size_t cells_;
  double dx_;
  double dv_;
  std::vector<double> speeds_;
  std::vector<double> field_;
  std::vector<Stencil> stencils_;
  /// ρM at the left and the right end.
  Matrix inflow_;
};

}  // namespace bifikin::detail
