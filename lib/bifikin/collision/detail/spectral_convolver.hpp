#pragma once

#include <fftw3.h>

#include <cstddef>
#include <memory>
#include <span>

#include "bifikin/grid/grids.hpp"

namespace bifikin::detail {

/// Two real, even Fourier multipliers at all modes, in the order of FFTW.
struct MultiplierPair {
  std::span<const double> first;
  std::span<const double> second;
  /// Reads the tables mirrored along the third axis from the end (v_x in 3V; none in 2V).
  bool mirror_planes = false;
  /// Reads the tables mirrored along the second axis from the end.
  bool mirror_rows = false;
};

/// Periodic convolutions of a real function on a 2V or 3V grid, two in each complex transform.
///
/// The grid is a stack of planes of rows; in 2V there is one plane. FFTW transforms one plane or
/// one slab across the planes at a time, so that forming its input and using its output happen in
/// the first-level cache. Plans are chosen without timing, so results repeat.
///
/// Methods work in the caller's cache-aligned scratch memory, and threads may share an object.
class Convolver {
 public:
  explicit Convolver(const VelocityGrid& grid);

  /// In doubles.
  [[nodiscard]] std::size_t scratch_size() const;

  /// Keeps the spectrum of f in the scratch memory, for the methods below.
  void load(std::span<const double> f, std::span<double> scratch) const;

  /// sum += (first ∗ f)(second ∗ f).
  void add_product(const MultiplierPair& pair, std::span<double> sum,
                   std::span<double> scratch) const;

  /// As add_product for the pair and for its mirror image in v_x, if f = a(v_x) g(v_y, v_z) with
  /// a > 0. The two then share the transforms within the planes.
  void add_products_of_separable(const MultiplierPair& pair, std::span<double> sum,
                                 std::span<double> scratch) const;

  /// sum += factor (multiplier ∗ f).
  void add_scaled(std::span<const double> multiplier, std::span<const double> factor,
                  std::span<double> sum, std::span<double> scratch) const;

 private:
  struct DestroyPlan {
    void operator()(fftw_plan plan) const;
  };
  using Plan = std::unique_ptr<fftw_plan_s, DestroyPlan>;

  /// Transforms of one sign along one axis. Two turns transform a plane.
  struct Passes {
    Plan turn;     ///< the columns of a plane → the rows of another, FFTW's fastest layout
    Plan columns;  ///< the columns of the spare sheet → those of the sheet
    Plan slab;     ///< the same row of all planes of the volume → sheet
  };

  /// The parts of the scratch memory. The first three hold complex numbers, in padded rows.
  struct Buffers {
    double* sheet;
    double* spare;
    double* volume;
    /// The spectrum's planes up to N_v/2, which determine the others.
    double* real;
    double* imaginary;
  };

  [[nodiscard]] Buffers divide(std::span<double> scratch) const;
  [[nodiscard]] Passes plan_passes(int sign) const;
  void transform_sheet(const Passes& passes, std::size_t plane, const Buffers& buffers) const;
  template <class Consumer>
  void transform_slabs(const Passes& passes, const Buffers& buffers, const Consumer& consume) const;
  void multiply_plane(const MultiplierPair& pair, std::size_t plane, std::size_t spectrum_plane,
                      double sign, const Buffers& buffers) const;
  void multiply_and_invert_planes(const MultiplierPair& pair, bool separable,
                                  const Buffers& buffers) const;
  void scale_slab(std::size_t row, bool mirror, const Buffers& buffers) const;

  std::size_t points_;
  std::size_t planes_;
  /// Distances in doubles.
  std::size_t row_stride_;
  std::size_t plane_stride_;
  std::size_t spectrum_size_;
  Passes forward_;
  Passes backward_;
};

}  // namespace bifikin::detail
