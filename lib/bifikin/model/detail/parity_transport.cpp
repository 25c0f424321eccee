#include "bifikin/model/detail/parity_transport.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace bifikin::detail {

ParityTransport::ParityTransport(const SpaceGrid& space, const VelocityGrid& velocity,
                                 std::vector<double> field, std::span<const double> equilibrium,
                                 const InflowDensities& inflow)
    : cells_(space.cells()),
      dx_(space.spacing()),
      dv_(velocity.spacing()),
      speeds_(velocity.axis().begin(), velocity.axis().end()),
      field_(std::move(field)),
      inflow_(2, velocity.size()) {
  for (std::size_t i = 0; i < cells_; ++i) {
    stencils_.push_back({i, (i + cells_ - 1) % cells_, (i + 1) % cells_, 2 * dx_});
  }
  if (!inflow) {
    return;
  }
  const std::size_t left_end = cells_;
  const std::size_t right_end = cells_ + 1;
  stencils_.front().left = left_end;
  stencils_.front().width -= dx_ / 2;
  stencils_.back().right = right_end;
  stencils_.back().width -= dx_ / 2;
  stencils_.push_back({0, left_end, 0, dx_ / 2});
  stencils_.push_back({cells_ - 1, cells_ - 1, right_end, dx_ / 2});
  for (std::size_t end = 0; end < 2; ++end) {
    std::ranges::transform(equilibrium, inflow_.row(end).begin(),
                           [density = (*inflow)[end]](double m) { return density * m; });
  }
}

double ParityTransport::of_odd(const Matrix& j, std::size_t cell, std::span<double> result) const {
  const Stencil& stencil = stencils_[cell];
  const auto centre = j.row(cell);
  apply(j.row(stencil.left), centre, j.row(stencil.right), 2 * dx_, field_[cell], result);
  return field_[cell] * (centre.back() - centre.front()) / 2;
}

double ParityTransport::of_even(const Matrix& r, std::size_t site, std::span<double> result) const {
  const Stencil& stencil = stencils_[site];
  const auto side = [&](std::size_t row) {
    return row < cells_ ? r.row(row) : inflow_.row(row - cells_);
  };
  apply(side(stencil.left), r.row(stencil.cell), side(stencil.right), stencil.width,
        field_[stencil.cell], result);
  const int ends = (stencil.left >= cells_ ? 1 : 0) + (stencil.right >= cells_ ? 1 : 0);
  return ends / stencil.width;
}

double ParityTransport::largest_wavenumber() const {
  // The half cell at an inflow end carries a mode whose squared wavenumber is 4/3 of the largest
  // periodic one on a long grid, and twice that in a single cell.
  const double squared = sites() == cells_ ? 1 : (4 + 2 / static_cast<double>(cells_)) / 3;
  return std::sqrt(squared) / dx_;
}

double ParityTransport::largest_field() const {
  const auto [lowest, highest] = std::ranges::minmax(field_);
  return std::max(-lowest, highest);
}

void ParityTransport::apply(std::span<const double> left, std::span<const double> centre,
                            std::span<const double> right, double width, double field,
                            std::span<double> result) const {
  const double in_x = 1 / width;
  const double in_v = field / (2 * dv_);
  const auto at = [&](std::size_t k, double step_in_v) {
    return in_x * speeds_[k] * (right[k] - left[k]) + in_v * step_in_v;
  };
  const std::size_t last = speeds_.size() - 1;
  result[0] = at(0, centre[1]);
#pragma omp simd
  for (std::size_t k = 1; k < last; ++k) {
    result[k] = at(k, centre[k + 1] - centre[k - 1]);
  }
  result[last] = at(last, -centre[last - 1]);
}

}  // namespace bifikin::detail
