#pragma once

#include <optional>
#include <string>

#include "bifikin/grid/grids.hpp"
#include "bifikin/io/case.hpp"
#include "bifikin/model/model.hpp"

namespace bifikin::detail {

/// Follows the highest temperature of a run with the spectral operator, whose rates are accurate
/// only while the velocity box is several thermal speeds wide.
class BoxWatch {
 public:
  /// The grid must outlive this object.
  BoxWatch(const Case& setup, const VelocityGrid& velocity, Model& model);

  void observe(const Model& model);
  /// A message if the gas has ever been too hot for the box.
  [[nodiscard]] std::optional<std::string> warning() const;

  void save(State& state) const;
  void restore(const State& state);

 private:
  const VelocityGrid* velocity_;
  bool is_spectral_;
  double hottest_ = 0;
};

}  // namespace bifikin::detail
