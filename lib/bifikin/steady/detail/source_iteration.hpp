#pragma once

#include <optional>
#include <span>
#include <vector>

#include "bifikin/steady/detail/ends.hpp"
#include "bifikin/steady/detail/moment_system.hpp"
#include "bifikin/steady/detail/rotational_model.hpp"
#include "bifikin/steady/detail/sweep.hpp"
#include "bifikin/support/detail/phase_clock.hpp"

namespace bifikin::detail {

/// Round-off allows a flow to count as no weaker than this.
inline constexpr double least_strength = 1e-7;
/// In the units of the flow, what round-off may do to a flux, and the least that it leaves right.
inline constexpr double flux_round_off = 1e-13;
inline constexpr double least_flux = 100 * flux_round_off;

/// The map x → G(x) whose fixed point solves v·∇f = Q̃(f) + F + s on one set of ordinates. The
/// iterate x is not f, but what a sweep needs: the model's unknowns by node, then those of the
/// ends.
class SourceIteration {
 public:
  /// The flow and the model must outlive this object.
  SourceIteration(const SteadyFlow& flow, const KineticModel& model, Ordinates ordinates);
  SourceIteration(const SourceIteration&) = delete;
  SourceIteration& operator=(const SourceIteration&) = delete;

  [[nodiscard]] const SteadyFlow& flow() const { return *flow_; }
  [[nodiscard]] const KineticModel& model() const { return *model_; }
  [[nodiscard]] const Ordinates& ordinates() const { return ordinates_; }
  [[nodiscard]] const Ends& ends() const { return ends_; }

  /// Null unless the gas rotates.
  [[nodiscard]] const RotationalModel* rotation() const {
    return rotation_ ? &*rotation_ : nullptr;
  }

  /// Those of the model, then those of rotation.
  [[nodiscard]] static std::size_t unknowns_by_node(const SteadyFlow& flow,
                                                    const HermiteBasis& basis) {
    return basis.size() + (flow.rotation ? RotationalModel::size_for(basis) : 0);
  }
  [[nodiscard]] std::size_t unknowns_by_node() const {
    return unknowns_by_node(*flow_, model_->basis());
  }
  /// The length of x, the model's unknowns of one node, and those of the ends.
  [[nodiscard]] std::size_t size() const { return gas_size() + ends_.size(); }
  template <class Value>
  [[nodiscard]] std::span<Value> of_node(std::size_t node, std::span<Value> x) const {
    return all_of_node(node, x).first(model_->basis().size());
  }
  template <class Value>
  [[nodiscard]] std::span<Value> of_ends(std::span<Value> x) const {
    return x.subspan(gas_size());
  }
  /// The iterate for the first guess of the flow, or for one on other ordinates or elements.
  [[nodiscard]] std::vector<double> first_iterate() const;
  [[nodiscard]] std::vector<double> iterate_from(const SourceIteration& other,
                                                 std::span<const double> x) const;

  /// Makes x the present iterate, in a gas that collides `share` times as often as the flow's.
  void load(std::span<const double> x, double share);
  [[nodiscard]] std::span<const double> iterate() const { return x_; }
  [[nodiscard]] double share() const { return share_; }
  [[nodiscard]] std::span<const Target> targets() const { return targets_; }
  /// The mean free paths along the extent of the gas.
  [[nodiscard]] double optical_thickness() const;

  /// Gives the ends that send f back what a sweep brings them, and leaves all else as it is.
  void reflect_once();
  /// Finds the f of the present iterate, and the G(x) of plain source iteration.
  void sweep(const OrdinateField& s, PhaseClock& clock);
  /// Adds the synthetic correction to G(x).
  void accelerate(const MomentSystem& system);
  /// Adds a multiple of a source to the rows that a node has in that system. It is given by its
  /// moments for f, and for r if there is one.
  void add_tested(std::size_t node, double factor, const Monomials& of_f, const Monomials& of_r,
                  std::span<double> rows) const;
  /// Gives G(x) the mass that the flow must have, and returns it.
  [[nodiscard]] std::vector<double> image() const;
  /// g = f - E.
  [[nodiscard]] const OrdinateField& departure() const { return sweep_.departure(); }

  /// For the true gas of a node, which must rotate.
  [[nodiscard]] RotationalState rotational_state(std::size_t node, const GasState& gas) const {
    return rotation()->state_of(targets_[node], gas, rotational_moments_[node]);
  }

  /// The size of ν g at a node among stress and heat flux, over the rate and the density.
  [[nodiscard]] double departure_at(std::size_t node) const;
  /// The mean distance of the gas from uniform equilibrium, in the units of the flow.
  [[nodiscard]] double strength() const;
  /// The distance by which round-off alone moves a dense gas, likewise.
  [[nodiscard]] double round_off() const;
  /// The mean distance of another iterate's gas from the present one, likewise.
  [[nodiscard]] double gas_distance(std::span<const double> other) const;
  /// The mean size of the fluxes into the ends, likewise.
  struct Drive {
    /// Mass, momentum and energy, less the mean pressure.
    double all = 0;
    /// Mass, and what the others might drive along a channel. In a long one that is far less.
    double mass = 0;
  };
  [[nodiscard]] Drive drive() const;
  /// The sum of ‖image - x‖ beyond round-off over the strength, and of what the cells and the ends
  /// fail to conserve over the fluxes that the flow drives into its ends.
  [[nodiscard]] double residual(std::span<const double> image) const;
  /// The inverse pseudo-time step for the moment system.
  [[nodiscard]] double inverse_step() const;

 private:
  [[nodiscard]] std::size_t gas_size() const { return flow_->mesh.nodes() * unknowns_by_node(); }
  template <class Value>
  [[nodiscard]] std::span<Value> all_of_node(std::size_t node, std::span<Value> x) const {
    return x.subspan(node * unknowns_by_node(), unknowns_by_node());
  }
  template <class Value>
  [[nodiscard]] std::span<Value> rotation_of_node(std::size_t node, std::span<Value> x) const {
    return all_of_node(node, x).subspan(model_->basis().size());
  }
  void confine(std::size_t node, std::span<double> x) const;
  /// Without its rates.
  [[nodiscard]] Target target_of(std::size_t node, std::span<const double> x) const;
  /// Changes the unknowns of a node as the sweep asks, and returns its density.
  double refit(std::size_t node);
  /// Adds changes of E, and of the target of r at a fixed density, to G(x).
  void add_to_image(std::size_t node, const Coefficients& change, const Coefficients& rotational);
  /// What the collisions of a node take from mass, momentum and all energy, over the rate.
  [[nodiscard]] Coefficients lost_at(std::size_t node) const;
  /// The right side of the moment system, node after node.
  [[nodiscard]] std::vector<double> moment_residuals() const;
  [[nodiscard]] std::vector<double> gas_from(const SourceIteration& other,
                                             std::span<const double> x) const;
  [[nodiscard]] std::vector<double> with_ends(std::vector<double> gas) const;
  /// The share of a synthetic correction that is applied. A few moments say little about a gas that
  /// is thin or far from equilibrium, and Newton's method little about a long step.
  [[nodiscard]] double trusted_share(std::size_t node, const Coefficients& z) const;
  [[nodiscard]] bool is_closed() const { return flow_->mass && flow_->behind_shock.empty(); }
  /// A closed gas gains mass only by round-off, which the moment system would multiply by 1/λ.
  void remove_mass(std::span<double> residuals) const;
  [[nodiscard]] double imbalance() const;
  [[nodiscard]] double distance_at(std::size_t node, std::span<const double> other) const;
  /// Like gas_distance, but each node counts by its effect on f.
  [[nodiscard]] double felt_distance(std::span<const double> other) const;

  const SteadyFlow* flow_;
  const KineticModel* model_;
  std::optional<RotationalModel> rotation_;
  Ordinates ordinates_;
  Ends ends_;
  Sweep sweep_;

  std::vector<double> x_;
  double share_ = 1;
  std::vector<Target> targets_;
  std::vector<Sweep::Source> sources_;
  std::vector<double> limiting_;
  /// By node, ∫ψ ν g dv over the rate, and the change of y that the sweep asks for.
  std::vector<Coefficients> collisions_;
  std::vector<Coefficients> changes_;
  /// For a gas that rotates, ∫ψ k dv and the change of its target likewise.
  std::vector<Coefficients> rotational_moments_;
  std::vector<Coefficients> rotational_changes_;
  std::vector<double> image_;
  /// That of the f from which the image is formed.
  double mass_ = 0;
};

/// The sum of the sizes of mass, momentum and energy, in the units of the flow.
double size_of(const Moments& moments, const GasState& unit);
/// The mean normal force on a boundary with these fluxes by node. It drives no flow.
double mean_pressure(const SimplexMesh& mesh, std::span<const Moments> fluxes);

}  // namespace bifikin::detail
