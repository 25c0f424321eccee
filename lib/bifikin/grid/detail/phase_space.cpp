#include "bifikin/grid/detail/phase_space.hpp"

#include <cassert>
#include <cmath>

#include "bifikin/grid/detail/slab_pairs.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {

double PhaseSpace::integral(std::span<const double> by_cell) const {
  return dot(by_cell, mesh.volumes());
}

double l1_norm(const VelocityGrid& grid, std::span<const double> f) {
  // In one dimension a slab is a single velocity, which would fill only one vector lane.
  if (grid.dimensions() == 1) {
    return grid.weight() * sum_of_magnitudes(f);
  }
  const std::span<const double> multiplicity = grid.slab().multiplicity;
  Lanes total{};
  for_each_slab_pair(grid, f, [&](const SlabPair& pair) {
    Lanes part{};
    for_each_lanes(multiplicity.size(), [&](const auto& lanes_of) {
      part += lanes_of(multiplicity) *
              (magnitude(lanes_of(pair.values[0])) + magnitude(lanes_of(pair.values[1])));
    });
    total += pair.share * part;
  });
  return grid.weight() * sum(total);
}

double weighted_distance(const Mesh& mesh, const Matrix& a, const Matrix& reference) {
  const bool is_stretched = mesh.axis(0).is_stretched() || mesh.axis(1).is_stretched();
  if (!is_stretched || a.rows() != reference.rows() || a.columns() != reference.columns()) {
    return relative_distance(a, reference);
  }
  double distance = 0;
  double size = 0;
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t j = 0; j < a.columns(); ++j) {
      distance += mesh.volumes()[i] * std::abs(a(i, j) - reference(i, j));
      size += mesh.volumes()[i] * std::abs(reference(i, j));
    }
  }
  return distance == 0 ? 0 : distance / size;
}

std::vector<Run> runs_along(const VelocityGrid& grid, std::size_t axis) {
  const Slab& slab = grid.slab();
  assert(axis == 0 || (axis == 1 && grid.dimensions() > 1 && !slab.symmetry.even_in_y));
  const std::size_t points = grid.points();
  const std::size_t length = axis == 0 ? slab.size() : slab.size() / points;
  std::vector<Run> runs;
  for (std::size_t n = 0; n * length < grid.size(); ++n) {
    const std::size_t k = n % points;
    runs.push_back({grid.axis()[k], n * length, (n - k + points - 1 - k) * length,
                    std::span(slab.multiplicity).subspan(n * length % slab.size(), length)});
  }
  return runs;
}

}  // namespace bifikin::detail
