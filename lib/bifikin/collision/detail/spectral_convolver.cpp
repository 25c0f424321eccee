#include "bifikin/collision/detail/spectral_convolver.hpp"

#include <algorithm>
#include <cassert>
#include <mutex>
#include <stdexcept>

#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/matrix.hpp"

namespace bifikin::detail {
namespace {

/// A process has one FFTW planner, which serves one thread at a time. This has FFTW lock it for a
/// host's threads too, and comes before main(), since none of them may be planning meanwhile.
[[gnu::constructor]] void lock_planner_for_all() {
  fftw_make_planner_thread_safe();
}

/// For our own threads, since that call does nothing if the host links FFTW's OpenMP library.
std::mutex& planner_mutex() {
  static std::mutex mutex;
  return mutex;
}

/// Rounds up to an odd number of cache lines, so that strided passes use all sets of the cache.
std::size_t padded(std::size_t doubles) {
  return (block_count(doubles, lane_count) | 1U) * lane_count;
}

fftw_complex* as_complex(double* values) {
  return reinterpret_cast<fftw_complex*>(values);
}

/// A loop of FFTW's guru interface, with strides in doubles.
fftw_iodim loop(std::size_t count, std::size_t input_stride, std::size_t output_stride) {
  return {static_cast<int>(count), static_cast<int>(input_stride / 2),
          static_cast<int>(output_stride / 2)};
}

std::size_t opposite_mode(std::size_t mode, std::size_t points) {
  return mode == 0 ? 0 : points - mode;
}

void add_real_times_imaginary(const double* complex, std::span<double> sum) {
#pragma omp simd
  for (std::size_t i = 0; i < sum.size(); ++i) {
    sum[i] += complex[2 * i] * complex[2 * i + 1];
  }
}

}  // namespace

void Convolver::DestroyPlan::operator()(fftw_plan plan) const {
  const std::scoped_lock lock(planner_mutex());
  fftw_destroy_plan(plan);
}

Convolver::Convolver(const VelocityGrid& grid)
    : points_(grid.points()),
      planes_(grid.dimensions() == 3 ? points_ : 1),
      row_stride_(padded(2 * points_)),
      plane_stride_(padded(points_ * row_stride_)),
      spectrum_size_(padded((planes_ / 2 + 1) * points_ * points_)),
      forward_(plan_passes(FFTW_FORWARD)),
      backward_(plan_passes(FFTW_BACKWARD)) {}

std::size_t Convolver::scratch_size() const {
  return (2 + planes_) * plane_stride_ + 2 * spectrum_size_;
}

Convolver::Buffers Convolver::divide(std::span<double> scratch) const {
  assert(scratch.size() >= scratch_size());
  double* const start = scratch.data();
  double* const spectrum = start + (2 + planes_) * plane_stride_;
  return {start, start + plane_stride_, start + 2 * plane_stride_, spectrum,
          spectrum + spectrum_size_};
}

Convolver::Passes Convolver::plan_passes(int sign) const {
  Matrix scratch(1, scratch_size());
  const Buffers buffers = divide(scratch.row(0));
  const auto plan = [sign](fftw_iodim transform, fftw_iodim batch, double* input, double* output) {
    const std::scoped_lock lock(planner_mutex());
    fftw_plan made = fftw_plan_guru_dft(1, &transform, 1, &batch, as_complex(input),
                                        as_complex(output), sign, FFTW_ESTIMATE);
    if (made == nullptr) {
      throw std::runtime_error("FFTW could not plan a transform for the spectral operator");
    }
    return made;
  };
  const fftw_iodim along_row = loop(points_, 2, 2);
  const fftw_iodim over_rows = loop(points_, row_stride_, row_stride_);
  const fftw_iodim over_planes = loop(planes_, plane_stride_, row_stride_);
  Passes passes;
  passes.turn.reset(plan(loop(points_, row_stride_, 2), loop(points_, 2, row_stride_),
                         buffers.sheet, buffers.spare));
  passes.columns.reset(plan(over_rows, along_row, buffers.spare, buffers.sheet));
  passes.slab.reset(plan(over_planes, along_row, buffers.volume, buffers.sheet));
  return passes;
}

void Convolver::transform_sheet(const Passes& passes, std::size_t plane,
                                const Buffers& buffers) const {
  fftw_execute_dft(passes.turn.get(), as_complex(buffers.sheet), as_complex(buffers.spare));
  fftw_execute_dft(passes.turn.get(), as_complex(buffers.spare),
                   as_complex(buffers.volume + plane * plane_stride_));
}

// Calls consume(start, values) for every row of the finished transform, where `start` is the number
// of the row's first point on the grid.
template <class Consumer>
void Convolver::transform_slabs(const Passes& passes, const Buffers& buffers,
                                const Consumer& consume) const {
  for (std::size_t row = 0; row < points_; ++row) {
    double* slab = buffers.volume + row * row_stride_;
    if (planes_ > 1) {
      fftw_execute_dft(passes.slab.get(), as_complex(slab), as_complex(buffers.sheet));
      slab = buffers.sheet;
    }
    for (std::size_t plane = 0; plane < planes_; ++plane) {
      consume((plane * points_ + row) * points_, slab + plane * row_stride_);
    }
  }
}

void Convolver::load(std::span<const double> f, std::span<double> scratch) const {
  const Buffers buffers = divide(scratch);
  const std::size_t n = points_;
  const double normalisation = 1 / static_cast<double>(f.size());
  for (std::size_t plane = 0; plane < planes_; ++plane) {
    for (std::size_t row = 0; row < n; ++row) {
      const double* const values = &f[(plane * n + row) * n];
      double* const target = buffers.sheet + row * row_stride_;
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i) {
        target[2 * i] = normalisation * values[i];
        target[2 * i + 1] = 0;
      }
    }
    transform_sheet(forward_, plane, buffers);
  }
  const std::size_t kept = (planes_ / 2 + 1) * n * n;
  transform_slabs(forward_, buffers, [&](std::size_t start, const double* modes) {
    if (start < kept) {
#pragma omp simd
      for (std::size_t i = 0; i < n; ++i) {
        buffers.real[start + i] = modes[2 * i];
        buffers.imaginary[start + i] = modes[2 * i + 1];
      }
    }
  });
}

// sheet = (Re f̂ + sign · i Im f̂)(first + i second) on one plane of modes.
void Convolver::multiply_plane(const MultiplierPair& pair, std::size_t plane,
                               std::size_t spectrum_plane, double sign,
                               const Buffers& buffers) const {
  const std::size_t n = points_;
  const std::size_t table_plane = pair.mirror_planes ? opposite_mode(plane, planes_) : plane;
  for (std::size_t row = 0; row < n; ++row) {
    const std::size_t table_row = pair.mirror_rows ? opposite_mode(row, n) : row;
    const double* const first = &pair.first[(table_plane * n + table_row) * n];
    const double* const second = &pair.second[(table_plane * n + table_row) * n];
    const double* const real = buffers.real + (spectrum_plane * n + row) * n;
    const double* const imaginary = buffers.imaginary + (spectrum_plane * n + row) * n;
    double* const target = buffers.sheet + row * row_stride_;
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) {
      const double a = real[i];
      const double b = sign * imaginary[i];
      const double p = first[i];
      const double q = second[i];
      target[2 * i] = a * p - b * q;
      target[2 * i + 1] = a * q + b * p;
    }
  }
}

// f̂(-k) is the conjugate of f̂(k), and reversing k turns a backward transform into a forward one.
// So one plane of the spectrum and of the tables also serves the opposite plane. If f is separable,
// all planes of its spectrum are multiples of the first, and scale_slab supplies the factors.
void Convolver::multiply_and_invert_planes(const MultiplierPair& pair, bool separable,
                                           const Buffers& buffers) const {
  for (std::size_t plane = 0; 2 * plane <= planes_; ++plane) {
    const std::size_t spectrum_plane = separable ? 0 : plane;
    multiply_plane(pair, plane, spectrum_plane, 1, buffers);
    transform_sheet(backward_, plane, buffers);
    if (const std::size_t opposite = opposite_mode(plane, planes_); opposite != plane) {
      multiply_plane(pair, plane, spectrum_plane, -1, buffers);
      transform_sheet(forward_, opposite, buffers);
    }
  }
}

void Convolver::add_product(const MultiplierPair& pair, std::span<double> sum,
                            std::span<double> scratch) const {
  const Buffers buffers = divide(scratch);
  multiply_and_invert_planes(pair, false, buffers);
  transform_slabs(backward_, buffers, [&](std::size_t start, const double* both) {
    add_real_times_imaginary(both, sum.subspan(start, points_));
  });
}

// spare sheet = f̂(k_x, 0, 0)/f̂(0, 0, 0) times this row of plane k_x of the volume, or of -k_x.
void Convolver::scale_slab(std::size_t row, bool mirror, const Buffers& buffers) const {
  const std::size_t n = points_;
  const double inverse_mass = 1 / buffers.real[0];
  for (std::size_t plane = 0; plane < planes_; ++plane) {
    const std::size_t opposite = opposite_mode(plane, planes_);
    const std::size_t mode = std::min(plane, opposite) * n * n;
    const double a = inverse_mass * buffers.real[mode];
    const double b = (plane <= opposite ? inverse_mass : -inverse_mass) * buffers.imaginary[mode];
    const double* const source =
        buffers.volume + (mirror ? opposite : plane) * plane_stride_ + row * row_stride_;
    double* const target = buffers.spare + plane * row_stride_;
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) {
      const double p = source[2 * i];
      const double q = source[2 * i + 1];
      target[2 * i] = a * p - b * q;
      target[2 * i + 1] = a * q + b * p;
    }
  }
}

void Convolver::add_products_of_separable(const MultiplierPair& pair, std::span<double> sum,
                                          std::span<double> scratch) const {
  assert(planes_ == points_);
  const Buffers buffers = divide(scratch);
  multiply_and_invert_planes(pair, true, buffers);
  for (std::size_t row = 0; row < points_; ++row) {
    for (const bool mirror : {false, true}) {
      scale_slab(row, mirror, buffers);
      fftw_execute_dft(backward_.columns.get(), as_complex(buffers.spare),
                       as_complex(buffers.sheet));
      for (std::size_t plane = 0; plane < planes_; ++plane) {
        add_real_times_imaginary(buffers.sheet + plane * row_stride_,
                                 sum.subspan((plane * points_ + row) * points_, points_));
      }
    }
  }
}

void Convolver::add_scaled(std::span<const double> multiplier, std::span<const double> factor,
                           std::span<double> sum, std::span<double> scratch) const {
  const Buffers buffers = divide(scratch);
  multiply_and_invert_planes({multiplier, multiplier}, false, buffers);
  transform_slabs(backward_, buffers, [=, n = points_](std::size_t start, const double* both) {
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i) {
      sum[start + i] += factor[start + i] * both[2 * i];
    }
  });
}

}  // namespace bifikin::detail
