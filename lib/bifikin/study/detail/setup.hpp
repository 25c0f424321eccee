#pragma once

#include <memory>

#include "bifikin/fidelity/detail/method.hpp"
#include "bifikin/io/case.hpp"
#include "bifikin/model/model.hpp"

// From a valid case to the objects that solve it.
namespace bifikin::detail {

/// Also fills in or checks `time.step`. Without `collisions`, the case names the operator.
std::unique_ptr<Model> make_model(Case& setup, const SpaceGrid& space, const VelocityGrid& velocity,
                                  std::unique_ptr<CollisionOperator> collisions);

std::unique_ptr<Method> make_method(const Case& setup, Model& model);

}  // namespace bifikin::detail
