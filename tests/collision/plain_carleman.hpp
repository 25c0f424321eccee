#pragma once

#include <fftw3.h>

#include <algorithm>
#include <complex>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "bifikin/collision/detail/spectral_kernel.hpp"
#include "bifikin/collision/detail/spectral_quadrature.hpp"
#include "bifikin/grid/grids.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::testing {

/// Every direction of the rule of `count` directions.
inline std::vector<detail::Direction> all_directions(std::size_t dimensions, std::size_t count) {
  std::vector<detail::Direction> all;
  for (const auto& [e, weight] : detail::generating_directions(dimensions, count)) {
    for (const double sign : {1.0, -1.0}) {
      all.push_back({{sign * e[0], e[1], e[2]}, weight});
      all.push_back(
          {dimensions == 2 ? Velocity{e[1], sign * e[0], 0} : Velocity{sign * e[0], -e[1], e[2]},
           weight});
    }
  }
  return all;
}

/// The Carleman sum as textbooks give it, with stored multipliers and two complex transforms a
/// direction. It is the oracle of the tuned sum, and the benchmark's baseline.
class PlainCarleman {
 public:
  /// `planning` is FFTW_ESTIMATE, or FFTW_MEASURE to let FFTW time its plans.
  PlainCarleman(const detail::Molecules& molecules, const VelocityGrid& grid,
                std::size_t directions, unsigned planning = FFTW_ESTIMATE)
      : size_(grid.size()),
        along_(directions, size_),
        across_(directions, size_),
        loss_(size_),
        spectrum_(size_),
        first_(size_),
        second_(size_),
        forward_(plan(grid, FFTW_FORWARD, planning)),
        backward_(plan(grid, FFTW_BACKWARD, planning)) {
    const detail::CarlemanKernel kernel(molecules, grid);
    const std::vector<detail::Direction> all = all_directions(grid.dimensions(), directions);
    for (std::size_t i = 0; i < directions; ++i) {
      for (std::size_t mode = 0; mode < size_; ++mode) {
        const std::complex<double> multipliers = kernel.multipliers(all[i].axis, mode);
        along_(i, mode) = kernel.prefactor() * all[i].weight * multipliers.real();
        across_(i, mode) = multipliers.imag();
        loss_[mode] += along_(i, mode) * across_(i, mode);
      }
    }
  }

  void evaluate(std::span<const double> f, std::span<double> q) {
    std::ranges::transform(f, spectrum_.begin(),
                           [this](double value) { return value / static_cast<double>(size_); });
    fftw_execute_dft(forward_.get(), raw(spectrum_), raw(spectrum_));
    convolve(loss_, first_);
    for (std::size_t j = 0; j < size_; ++j) {
      q[j] = -f[j] * first_[j].real();
    }
    for (std::size_t i = 0; i < along_.rows(); ++i) {
      convolve(along_.row(i), first_);
      convolve(across_.row(i), second_);
      for (std::size_t j = 0; j < size_; ++j) {
        q[j] += first_[j].real() * second_[j].real();
      }
    }
  }

 private:
  using Complex = std::complex<double>;
  using Array = std::vector<Complex, detail::CacheAlignedAllocator<Complex>>;
  using Plan = std::unique_ptr<fftw_plan_s, decltype(&fftw_destroy_plan)>;

  static fftw_complex* raw(Array& values) { return reinterpret_cast<fftw_complex*>(values.data()); }

  Plan plan(const VelocityGrid& grid, int sign, unsigned planning) {
    const std::vector<int> shape(grid.dimensions(), static_cast<int>(grid.points()));
    return {fftw_plan_dft(static_cast<int>(shape.size()), shape.data(), raw(first_), raw(first_),
                          sign, planning),
            &fftw_destroy_plan};
  }

  void convolve(std::span<const double> multiplier, Array& result) {
    for (std::size_t mode = 0; mode < size_; ++mode) {
      result[mode] = multiplier[mode] * spectrum_[mode];
    }
    fftw_execute_dft(backward_.get(), raw(result), raw(result));
  }

  std::size_t size_;
  Matrix along_;
  Matrix across_;
  std::vector<double> loss_;
  Array spectrum_;
  Array first_;
  Array second_;
  Plan forward_;
  Plan backward_;
};

}  // namespace bifikin::testing
