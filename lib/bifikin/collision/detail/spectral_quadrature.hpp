#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "bifikin/grid/grids.hpp"

namespace bifikin::detail {

struct QuadratureNode {
  double position = 0;
  double weight = 0;
};

/// The Gauss rule for ∫₀¹ t^power g(t) dt, with power > -1.
std::vector<QuadratureNode> gauss_rule(std::size_t nodes, double power);

/// A unit vector e, which also stands for -e, and its share of the half circle or half sphere.
struct Direction {
  Velocity axis{};
  double weight = 0;
};

/// The number of directions in use: the default, or the smallest rule with at least as many as
/// requested. Rules have 4m directions in 2V and 4m² in 3V, with m ≥ 2, and integrate polynomials
/// up to degree 8m - 1 and 4m - 1. Throws InputError past `max_directions`.
std::size_t direction_count(std::size_t dimensions, std::optional<std::size_t> requested);

inline constexpr std::size_t max_directions = 1024;

/// A quarter of the rule of `count` directions. In 3V these are the directions of the first octant,
/// Gauss points in e_x times equal steps around the x axis, and the rest are their mirror images in
/// x and y. In 2V they are equal steps up to 45°, and the rest are their mirror images and the
/// perpendiculars of both.
std::vector<Direction> generating_directions(std::size_t dimensions, std::size_t count);

}  // namespace bifikin::detail
