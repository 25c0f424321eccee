#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "bifikin/grid/detail/simplex_mesh.hpp"
#include "bifikin/steady/detail/angular_derivative.hpp"
#include "bifikin/steady/detail/kinetic_model.hpp"
#include "bifikin/steady/detail/ordinate_field.hpp"
#include "bifikin/support/detail/parallel.hpp"

namespace bifikin::detail {

/// Solves v·∇f = ν (E - f) + F + s for each ordinate, cell after cell downwind. E is the model's
/// target, F stands for the force, and s is a fixed source.
///
/// The unknown is g = f - E, whose round-off is that of the transport however large ν is. Where a
/// cell's f has both signs, the lesser part can be set to zero and the rest is scaled so that the
/// cell still loses what it gains. The velocities of a fan fill the vector lanes, and the fans are
/// shared among the threads. Around an axis, one thread sweeps all the fans of a cone in turn.
///
/// The component r of a gas that rotates is swept right after f, with its own target and the rate
/// 1/τ. Its source is θ (v·∇f + g/τ), which is local once g is known; see RotationalModel.
class Sweep {
 public:
  /// E and F at a node, as polynomials in v times exp(-|c|²/2), and the rate that multiplies ν.
  struct Source {
    Velocity bulk{};
    double coldness = 1;
    double rate = 0;
    Monomials target{};
    Monomials force{};
    /// For r alone.
    double theta = 0;
  };

  /// The mesh and the ordinates must outlive this object. The order is that of AngularDerivative.
  Sweep(const SimplexMesh& mesh, const Ordinates& ordinates, const RelaxationRates& rates,
        bool has_force, std::size_t components = 1, std::size_t angular_order = 3);

  /// Clears the moments, to which each run adds.
  void begin();
  /// Sweeps these fans, which must make up whole cones. The sources are by component and node.
  /// `entering` has the components by node of the boundary, one after the other. s may be empty.
  /// `limiting` says by cell, from 0 to 1, how far f is given one sign.
  void run(std::span<const std::size_t> fans, std::span<const Source> sources,
           std::span<const double> limiting, const OrdinateField& s, const Matrix& entering);

  [[nodiscard]] const OrdinateField& departure() const { return departures_[0]; }
  /// Like `entering`, on the side of the gas.
  [[nodiscard]] const Matrix& trace() const { return trace_; }
  /// ∫ν g dv with the monomials, over the rate, and ∫g dv.
  [[nodiscard]] Monomials collision_moments(std::size_t node) const;
  [[nodiscard]] double mass(std::size_t node) const;
  /// For a gas that rotates, the moments of g up to its energy, and those of k up to its momentum.
  [[nodiscard]] std::array<Monomials, 2> rotational_moments(std::size_t node) const;

 private:
  template <std::size_t Dimensions, bool IsEven, bool IsAxisymmetric>
  class Kernel;

  const SimplexMesh* mesh_;
  const Ordinates* ordinates_;
  RelaxationRates rates_;
  bool has_force_;
  std::optional<AngularDerivative> turning_;
  std::vector<std::vector<std::uint32_t>> orders_;
  /// By component.
  std::vector<OrdinateField> departures_;
  Matrix trace_;
  /// The moments of fixed groups of fans, so that their sum does not depend on the threads.
  Matrix sums_;
  Workspace workspace_;
};

}  // namespace bifikin::detail
