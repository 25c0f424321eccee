#include "bifikin/steady/detail/angular_derivative.hpp"

#include <algorithm>
#include <complex>
#include <numbers>

namespace bifikin::detail {
namespace {

/// The imaginary part of a polynomial at x + i·step·a is step times its derivative along a, to
/// round-off.
constexpr double step = 1e-100;
using Complex = std::complex<double>;

}  // namespace

Monomials turned_monomials(const Velocity& direction) {
  const auto [x, y, z] = direction;
  Monomials turned{};
  std::ranges::transform(monomials_of<Complex>(x, {y, step * z * z}, {z, -step * y * z}, 1),
                         turned.begin(), [](const Complex& value) { return value.imag() / step; });
  return turned;
}

AngularDerivative::AngularDerivative(const Ordinates& ordinates, std::size_t order)
    : order_(order), cones_(ordinates.angles(0).size()), rows_(ordinates.directions().size()) {
  const std::size_t halves = ordinates.sphere().quadrants[1] / 2;
  const std::size_t count = ordinates.angles(1).size() / halves;
  mean_gap_ = std::numbers::pi / static_cast<double>(count);
  for (std::size_t cone = 0; cone < cones_.size(); ++cone) {
    for (std::size_t half = 0; half < halves; ++half) {
      for (std::size_t k = 0; k < count; ++k) {
        cones_[cone].push_back((half == 0 ? count - 1 - k : count + k) * cones_.size() + cone);
      }
      add_half(ordinates, std::span(cones_[cone]).last(count));
    }
  }
}

void AngularDerivative::add_half(const Ordinates& ordinates, std::span<const std::size_t> half) {
  const auto unit = [&](std::size_t m) { return ordinates.directions()[half[m]]; };
  const auto weight = [&](std::size_t m) { return ordinates.tests(half[m])[0]; };
  // The factor on the f of direction m - k in the flux that leaves m. It is the flux that the exact
  // derivative of Lagrange's polynomial in e_y sums to.
  const auto flux = [&](std::size_t m, std::size_t k) {
    const std::size_t terms = std::min(m + 1, order_);
    double sum = 0;
    for (std::size_t j = 0; j <= m && k < terms && m + 1 < half.size(); ++j) {
      const auto [x, y, z] = unit(j);
      Complex lagrange = 1;
      for (std::size_t other = 0; other < terms; ++other) {
        const double node = unit(m - other)[1];
        lagrange *= other == k ? 1 : Complex(y - node, step * z * z) / (unit(m - k)[1] - node);
      }
      sum += weight(j) * (lagrange.imag() / step - y * lagrange.real());
    }
    return sum;
  };
  for (std::size_t m = 0; m < half.size(); ++m) {
    Row& row = rows_[half[m]];
    row.of_monomials = turned_monomials(unit(m));
    row.count = std::min(m, order_);
    for (std::size_t k = 1; k <= row.count; ++k) {
      row.earlier.at(k - 1) = half[m - k];
      row.factors.at(k - 1) = (flux(m, k) - flux(m - 1, k - 1)) / weight(m);
      row.own -= row.factors.at(k - 1);
    }
  }
}

}  // namespace bifikin::detail
