#include "bifikin/model/detail/semiconductor_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>

#include "bifikin/support/detail/dense.hpp"
#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/detail/state.hpp"
#include "bifikin/support/errors.hpp"

namespace bifikin::detail {
namespace {

/// Central differences undershoot ahead of a front. Past this share of the largest density, the
/// solution is not resolved.
constexpr double tolerated_undershoot = 1e-3;

/// An odd part of σ below this share of the collision frequency is round-off in its formula.
constexpr double negligible_odd_part = 1e-12;

}  // namespace

SemiconductorModel::SemiconductorModel(const SpaceGrid& space, const VelocityGrid& velocity,
                                       SemiconductorData data)
    : space_(space),
      velocity_(velocity),
      knudsen_(data.knudsen),
      scattering_(velocity, data.cross_section),
      rate_(scattering_.penalty_rate({})),
      transport_(space, velocity, std::move(data.field), scattering_.equilibrium(), data.inflow),
      split_(space.cells(), velocity.size()),
      odd_(transport_.sites(), velocity.size()),
      distribution_(std::move(data.initial)),
      density_(space.cells(), 1),
      cell_totals_(space.cells()),
      transported_(space.cells(), velocity.size()),
      next_density_(space.cells()),
      next_odd_(odd_) {
  split_odd_collisions();
  const std::size_t last = velocity.size() - 1;
  for (std::size_t site = 0; site < transport_.sites(); ++site) {
    const std::size_t cell = transport_.cell_of(site);
    const auto f = distribution_.row(cell);
    for (std::size_t k = 0; k <= last; ++k) {
      even()(cell, k) = (f[k] + f[last - k]) / 2;
      odd_(site, k) = (f[k] - f[last - k]) / (2 * knudsen_);
    }
  }
  parallel_for(space.cells(), [&](std::size_t cell) { assemble(cell); });
}

/// The gain from j is explicit. It is penalised by a rate that bounds it, which keeps the step
/// limit that of a cross-section with no such gain.
void SemiconductorModel::split_odd_collisions() {
  const auto frequency = scattering_.frequency();
  const std::size_t size = frequency.size();
  const auto full_gain = [&](std::size_t k, std::size_t l) {
    return scattering_.matrix()(k, l) + (k == l ? frequency[k] : 0);
  };
  Matrix gain(size, size);
  odd_loss_.assign(frequency.begin(), frequency.end());
  std::vector<double> bound(size);
  for (std::size_t k = 0; k < size; ++k) {
    for (std::size_t l = 0; l < size; ++l) {
      gain(k, l) = (full_gain(k, l) - full_gain(k, size - 1 - l)) / 2;
      bound[l] += std::abs(gain(k, l));
    }
  }
  if (std::ranges::max(bound) <= negligible_odd_part * rate_) {
    return;
  }
  for (std::size_t k = 0; k < size; ++k) {
    gain(k, k) += bound[k];
    odd_loss_[k] += bound[k];
  }
  odd_gain_ = std::move(gain);
  gained_ = odd_;
}

double SemiconductorModel::mass_of(std::span<const double> values) const {
  const std::size_t size = values.size();
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t k = 0; k < size; ++k) {
    sum += values[k];
  }
  return sum * velocity_.weight();
}

/// An initial j of size 1/ε dies within a time ε²/μ. Carried for a whole step, it would move mass
/// by Δt/ε. Relaxed once beforehand, it moves as much in all as the initial layer does.
void SemiconductorModel::damp_initial_current() {
  const double epsilon2 = knudsen_ * knudsen_;
  for (std::size_t site = 0; site < transport_.sites(); ++site) {
    for (std::size_t k = 0; k < velocity_.size(); ++k) {
      next_odd_(site, k) = odd_(site, k) * epsilon2 / (epsilon2 + scattering_.frequency()[k] * dt_);
    }
  }
}

void SemiconductorModel::begin_stage(std::size_t /*stage*/, double dt) {
  dt_ = dt;
  if (!started_) {
    damp_initial_current();
  }
  const auto equilibrium = scattering_.equilibrium();
  parallel_for(space_.cells(), [&](std::size_t cell) {
    const auto r = even().row(cell);
    const auto moved = transported_.row(cell);
    // What leaves the velocity grid returns in equilibrium.
    const double lost = transport_.of_odd(started_ ? odd_ : next_odd_, cell, moved);
#pragma omp simd
    for (std::size_t k = 0; k < r.size(); ++k) {
      moved[k] = r[k] - dt * (moved[k] - lost * equilibrium[k]);
    }
    next_density_[cell] = mass_of(moved);
  });
}

/// (r - Δt T j + κρ'M)/(1 + κ), with κ = λΔt/ε².
void SemiconductorModel::relax(std::size_t cell, std::span<double> relaxed) const {
  const double share = rate_ * dt_ / (knudsen_ * knudsen_ + rate_ * dt_);
  const double density = next_density_[cell];
  const auto equilibrium = scattering_.equilibrium();
  const auto moved = transported_.row(cell);
#pragma omp simd
  for (std::size_t k = 0; k < moved.size(); ++k) {
    relaxed[k] = moved[k] + share * (density * equilibrium[k] - moved[k]);
  }
}

void SemiconductorModel::predict(Matrix& low) {
  parallel_for(space_.cells(), [&](std::size_t cell) { relax(cell, low.row(cell)); });
}

const Split& SemiconductorModel::split() {
  std::ranges::fill(split_.weight, dt_ / (knudsen_ * knudsen_ + rate_ * dt_));
  const auto equilibrium = scattering_.equilibrium();
  parallel_for(space_.cells(), [&](std::size_t cell) {
    relax(cell, split_.base.row(cell));
    const double density = density_(cell, 0);
    const auto r = even().row(cell);
    const auto penalty = split_.penalty.row(cell);
#pragma omp simd
    for (std::size_t k = 0; k < r.size(); ++k) {
      penalty[k] = rate_ * (density * equilibrium[k] - r[k]);
    }
  });
  return split_;
}

void SemiconductorModel::conserve(std::size_t /*cell*/, std::span<double> correction) const {
  const double mass = mass_of(correction);
  std::ranges::transform(correction, scattering_.equilibrium(), correction.begin(),
                         [mass](double value, double m) { return value - mass * m; });
}

void SemiconductorModel::finish_stage(Matrix& value) {
  // An approximate r' need not be even.
  parallel_for(space_.cells(), [&](std::size_t cell) {
    const auto r = value.row(cell);
    const std::size_t last = r.size() - 1;
#pragma omp simd
    for (std::size_t k = 0; k < r.size() / 2; ++k) {
      r[k] = r[last - k] = (r[k] + r[last - k]) / 2;
    }
    next_density_[cell] = mass_of(r);
  });
  check_density();

  std::swap(even(), value);
  if (!std::exchange(started_, true)) {
    std::swap(odd_, next_odd_);
  }
  if (odd_gain_.rows() > 0) {
    multiply_transposed(odd_, odd_gain_, gained_);
  }
  parallel_for(transport_.sites(), [&](std::size_t site) {
    advance_odd(site);
    if (site < space_.cells()) {
      assemble(site);
    }
  });
}

void SemiconductorModel::check_density() const {
  const double floor = -tolerated_undershoot * std::max(0.0, std::ranges::max(next_density_));
  for (std::size_t cell = 0; cell < space_.cells(); ++cell) {
    const double density = next_density_[cell];
    if (!std::isfinite(density) || density < floor) {
      throw Breakdown(fmt::format("the density is {:.3g} in cell {} (x = {:.4g})", density, cell,
                                  space_.centres()[cell]));
    }
  }
}

/// (ε² + Δt ν + Δt b ε|v|) j' = ε² j + Δt (G j - T r').
void SemiconductorModel::advance_odd(std::size_t site) {
  const auto force = next_odd_.row(site);
  const double outflow = knudsen_ * transport_.of_even(even(), site, force);
  if (odd_gain_.rows() > 0) {
    std::ranges::transform(force, gained_.row(site), force.begin(), std::minus{});
  }
  const double inertia = knudsen_ * knudsen_ / dt_;
  const auto v = velocity_.axis();
  const auto j = odd_.row(site);
#pragma omp simd
  for (std::size_t k = 0; k < j.size(); ++k) {
    j[k] = (inertia * j[k] - force[k]) / (inertia + odd_loss_[k] + outflow * std::abs(v[k]));
  }
}

/// Forms f = r + εj and its sums over velocity.
void SemiconductorModel::assemble(std::size_t cell) {
  const auto v = velocity_.axis();
  const auto equilibrium = scattering_.equilibrium();
  const auto r = even().row(cell);
  const auto j = odd_.row(cell);
  const auto f = distribution_.row(cell);
  const double epsilon = knudsen_;
  const double density = mass_of(r);
  double current = 0;
  double energy = 0;
  double distance = 0;
  double smallest = r[0] + epsilon * j[0];
#pragma omp simd reduction(+ : current, energy, distance) reduction(min : smallest)
  for (std::size_t k = 0; k < f.size(); ++k) {
    const double value = r[k] + epsilon * j[k];
    f[k] = value;
    current += v[k] * j[k];
    energy += v[k] * v[k] * r[k];
    distance += std::abs(value - density * equilibrium[k]);
    smallest = value < smallest ? value : smallest;
  }
  const double dv = velocity_.weight();
  density_(cell, 0) = density;
  cell_totals_[cell] = {density, epsilon * current * dv, energy * dv / 2, distance * dv, smallest};
}

Totals SemiconductorModel::totals() const {
  const double dx = space_.spacing();
  Totals sum{.min_f = cell_totals_.front().min_f};
  for (const Totals& cell : cell_totals_) {
    sum.mass += dx * cell.mass;
    sum.momentum_x += dx * cell.momentum_x;
    sum.energy += dx * cell.energy;
    sum.nonequilibrium += dx * cell.nonequilibrium;
    sum.min_f = std::min(sum.min_f, cell.min_f);
  }
  return sum;
}

Table SemiconductorModel::profile() const {
  Table table{{"x", "density", "current"}, Matrix(space_.cells(), 3)};
  for (std::size_t cell = 0; cell < space_.cells(); ++cell) {
    table.values(cell, 0) = space_.centres()[cell];
    table.values(cell, 1) = cell_totals_[cell].mass;
    table.values(cell, 2) = cell_totals_[cell].momentum_x / knudsen_;
  }
  return table;
}

void SemiconductorModel::save(State& state) const {
  state["even"] = even();
  state["odd"] = odd_;
  state["started"] = as_row(std::array{started_ ? 1.0 : 0.0});
}

void SemiconductorModel::restore(const State& state) {
  const Matrix& r = stored(state, "even", space_.cells(), velocity_.size());
  const Matrix& j = stored(state, "odd", transport_.sites(), velocity_.size());
  started_ = stored(state, "started", 1, 1)(0, 0) != 0;
  even() = r;
  odd_ = j;
  parallel_for(space_.cells(), [&](std::size_t cell) { assemble(cell); });
}

}  // namespace bifikin::detail
