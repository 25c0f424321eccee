#pragma once

#include <string>
#include <vector>

#include "bifikin/io/case.hpp"
#include "bifikin/model/model.hpp"

namespace bifikin::detail {

/// Follows the mass and energy that the ends of a case keep in, which `bi` does not conserve.
class DriftWatch {
 public:
  DriftWatch(const Case& setup, const Totals& initial);

  void observe(const Totals& totals);
  /// One message if either has ever been more than 1e-3 from its initial value.
  [[nodiscard]] std::vector<std::string> warnings() const;

  void save(State& state) const;
  void restore(const State& state);

 private:
  Totals initial_;
  bool keeps_mass_;
  bool keeps_energy_;
  double mass_drift_ = 0;
  double energy_drift_ = 0;
};

}  // namespace bifikin::detail
