#include "bifikin/steady/detail/harmonic_filter.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "bifikin/collision/detail/spectral_quadrature.hpp"
#include "bifikin/steady/detail/cube_restriction.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

constexpr std::size_t shell_count = 32;
constexpr std::size_t margin = 2;

Rule midpoints(std::size_t count, double length) {
  const double step = length / static_cast<double>(count);
  Rule rule{{}, std::vector(count, step)};
  while (rule.nodes.size() < count) {
    rule.nodes.push_back((static_cast<double>(rule.nodes.size()) + 0.5) * step);
  }
  return rule;
}

/// On each shell, the rule is exact up to the degree 7.
Ordinates shells_of(const Sphere& sphere, double limit) {
  Rule polar;
  for (const auto& [position, weight] : gauss_rule(4, 0)) {
    polar.nodes.push_back(std::acos(1 - position));
    polar.weights.push_back(weight / std::sin(polar.nodes.back()));
  }
  return {sphere, polar, midpoints(2, std::numbers::pi / 2), midpoints(shell_count, limit)};
}

}  // namespace

HarmonicFilter::HarmonicFilter(const HermiteBasis& basis, const Sphere& sphere, double limit)
    : shells_(shells_of(sphere, limit)),
      polynomials_(shell_count + 2 * margin),
      values_(shells_.size()) {
  for (std::size_t k = 0; k < basis.heat(); ++k) {
    if (k != basis.energy()) {
      harmonics_.push_back(basis[k]);
    }
  }
}

void HarmonicFilter::fit(const CubeSpline& spline) {
  spline.evaluate(shells_.rule(), {}, 1, values_);
  std::ranges::fill(polynomials_, Monomials{});
  for (const Monomials& harmonic : harmonics_) {
    std::array<double, shell_count> amounts{};
    double square = 0;
    for (std::size_t d = 0; d < shells_.directions().size(); ++d) {
      const double test = paired(harmonic, shells_.tests(d));
      add_scaled(test, shells_.along(d, std::span(values_)), amounts);
      square += test * test / shells_.tests(d)[0];
    }
    for (std::size_t shell = 0; shell < shell_count; ++shell) {
      add_scaled(amounts.at(shell) / square, harmonic, polynomials_[margin + shell]);
    }
  }
  // So far they take a direction. Over the power of the radius, they are smooth and even in it.
  for (std::size_t shell = 0; shell < shell_count; ++shell) {
    const double radius = shells_.speeds()[shell];
    const std::array powers{1.0, radius, radius * radius, 1.0};
    for (std::size_t m = 0; m < monomial_count; ++m) {
      polynomials_[margin + shell][m] /= powers.at(monomial_degrees.at(m));
    }
  }
  std::ranges::reverse_copy(std::span(polynomials_).subspan(margin, margin), polynomials_.begin());
}

void HarmonicFilter::evaluate(const Quadrature& rule, const Velocity& origin, double scale,
                              std::span<double> values) const {
  for (std::size_t j = 0; j < rule.size(); ++j) {
    const Velocity c = moved({}, 1 / scale, moved(rule[j], -1, origin));
    const double place = length_of(c) / shells_.top_speed() * shell_count + margin - 0.5;
    values[j] = 0;
    if (place < margin + shell_count - 0.5) {
      const auto first = static_cast<std::size_t>(place) - 1;
      const std::array weights = lagrange_weights(place - std::floor(place));
      const Monomials monomials = monomials_of(c[0], c[1], c[2], 1.0);
      for (std::size_t k = 0; k < weights.size(); ++k) {
        values[j] += weights.at(k) * paired(polynomials_[first + k], monomials);
      }
    }
  }
}

}  // namespace bifikin::detail
