#include "bifikin/collision/detail/spectral_quadrature.hpp"

#include <fmt/format.h>
#include <lapacke.h>

#include <cmath>
#include <numbers>
#include <stdexcept>

#include "bifikin/support/errors.hpp"

namespace bifikin::detail {
namespace {

using std::numbers::pi;

constexpr std::size_t default_directions_2v = 16;
constexpr std::size_t default_directions_3v = 36;

/// The centre of part i when [0, span] is cut into equal parts.
double midpoint(std::size_t i, std::size_t parts, double span) {
  return span * (static_cast<double>(i) + 0.5) / static_cast<double>(parts);
}

}  // namespace

// Golub and Welsch: the nodes are the eigenvalues of the recurrence matrix of the Jacobi
// polynomials P^(0, power), here moved from [-1, 1] to [0, 1].
std::vector<QuadratureNode> gauss_rule(std::size_t nodes, double power) {
  std::vector<double> diagonal(nodes, power / (power + 2));
  std::vector<double> beside(nodes);
  for (std::size_t i = 1; i < nodes; ++i) {
    const auto k = static_cast<double>(i);
    const double s = 2 * k + power;
    diagonal[i] = power * power / (s * (s + 2));
    beside[i - 1] = 2 * k * (k + power) / (s * std::sqrt(s * s - 1));
  }
  std::vector<double> vectors(nodes * nodes);
  const auto order = static_cast<lapack_int>(nodes);
  if (LAPACKE_dstev(LAPACK_COL_MAJOR, 'V', order, diagonal.data(), beside.data(), vectors.data(),
                    order) != 0) {
    throw std::runtime_error("LAPACK found no nodes for a Gauss rule");
  }
  std::vector<QuadratureNode> rule(nodes);
  for (std::size_t i = 0; i < nodes; ++i) {
    const double first = vectors[i * nodes];
    rule[i] = {(1 + diagonal[i]) / 2, first * first / (power + 1)};
  }
  return rule;
}

std::size_t direction_count(std::size_t dimensions, std::optional<std::size_t> requested) {
  if (!requested) {
    return dimensions == 2 ? default_directions_2v : default_directions_3v;
  }
  if (*requested > max_directions) {
    throw InputError(fmt::format("the spectral operator takes at most {} directions, not {}",
                                 max_directions, *requested));
  }
  for (std::size_t m = 2;; ++m) {
    const std::size_t count = dimensions == 2 ? 4 * m : 4 * m * m;
    if (count >= *requested) {
      return count;
    }
  }
}

std::vector<Direction> generating_directions(std::size_t dimensions, std::size_t count) {
  const std::size_t quarter = count / 4;
  std::vector<Direction> directions;
  if (dimensions == 2) {
    for (std::size_t i = 0; i < quarter; ++i) {
      const double angle = midpoint(i, quarter, pi / 4);
      directions.push_back(
          {{std::cos(angle), std::sin(angle), 0}, pi / static_cast<double>(count)});
    }
    return directions;
  }
  // The integrand is even in e_x once summed over the mirror images, so take t = e_x².
  const auto steps = static_cast<std::size_t>(std::lround(std::sqrt(quarter)));
  for (const auto& [t, weight] : gauss_rule(steps, -0.5)) {
    const double sine = std::sqrt(1 - t);
    for (std::size_t i = 0; i < steps; ++i) {
      const double angle = midpoint(i, steps, pi / 2);
      directions.push_back({{std::sqrt(t), sine * std::cos(angle), sine * std::sin(angle)},
                            weight * pi / static_cast<double>(4 * steps)});
    }
  }
  return directions;
}

}  // namespace bifikin::detail
