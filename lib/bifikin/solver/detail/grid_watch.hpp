#pragma once

#include <optional>
#include <string>

#include "bifikin/setup/detail/problem.hpp"

namespace bifikin::detail {

class RayEffects;

/// Follows how hot, fast and cold the gas gets, and judges the velocity grid by that and by the
/// geometry.
class GridWatch {
 public:
  /// Its gas is in the initial state. It must outlive this object.
  explicit GridWatch(const Problem& problem);

  /// Takes in the gas after a step.
  void observe();
  /// A message if the grid has ever fallen short, with a grid that would do.
  [[nodiscard]] std::optional<std::string> warning(bool is_at_start) const;
  /// Such as "set velocity.points = 32 and velocity.limit = 8".
  [[nodiscard]] std::string cure(const RayEffects* rays = nullptr) const;

  void save(State& state) const;
  void restore(const State& state);

 private:
  [[nodiscard]] std::optional<std::string> judge(bool is_at_start) const;

  const Problem* problem_;
  /// Starts with the terms of the initial data and the ends, which a cell's moments may not show.
  GasRange seen_;
  /// The warning for the present gas, once it has been asked for. Tracing rays takes a while.
  mutable std::optional<std::optional<std::string>> verdict_;
};

}  // namespace bifikin::detail
