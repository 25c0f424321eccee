#pragma once

#include <optional>
#include <vector>

#include "bifikin/setup/detail/initial_terms.hpp"
#include "bifikin/setup/detail/meshing.hpp"
#include "bifikin/setup/detail/surroundings.hpp"

namespace bifikin::detail {

/// A case with its formulas and tables evaluated on its mesh, once for all steps of the set-up.
/// None of that depends on the velocity grid, which may be filled into the case later.
class SampledCase {
 public:
  /// The case must have valid keys and sizes, and outlive this object. Throws InputError.
  explicit SampledCase(const Case& setup)
      : setup_(&setup), mesh_(mesh_of(setup)), ends_(trial_ends(setup, mesh_)) {}
  SampledCase(const SampledCase&) = delete;
  SampledCase& operator=(const SampledCase&) = delete;

  [[nodiscard]] const Case& setup() const { return *setup_; }
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  /// By trial time.
  [[nodiscard]] const std::vector<std::vector<Boundary>>& ends() const { return ends_; }
  /// The densest gas beyond any end, at any trial time. It is empty if there is none.
  [[nodiscard]] GasState densest_inflow() const {
    GasState densest{0, {}, 0};
    for (const std::vector<Boundary>& ends : ends_) {
      for (const Boundary& end : ends) {
        densest = is_reservoir(end) && end.gas.density > densest.density ? end.gas : densest;
      }
    }
    return densest;
  }
  /// Read on first use, since a case can be checked without its tables. Throws InputError.
  [[nodiscard]] const InitialTerms& initial() const {
    return initial_ ? *initial_ : initial_.emplace(*setup_, mesh_);
  }

 private:
  const Case* setup_;
  Mesh mesh_;
  std::vector<std::vector<Boundary>> ends_;
  mutable std::optional<InitialTerms> initial_;
};

}  // namespace bifikin::detail
