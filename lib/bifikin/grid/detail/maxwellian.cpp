#include "bifikin/grid/detail/maxwellian.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "bifikin/grid/detail/lines.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// The means of c, c², c³ and c⁴ under one factor, with c = v - u.
struct AxisMeans {
  double first = 0;
  double second = 0;
  double third = 0;
  double fourth = 0;
};

/// The coefficients of β·c + γ|c|², or the two moments that go with them.
struct Quadratic {
  Velocity linear{};
  double square = 0;
};

AxisMeans axis_means(std::span<const double> axis, std::span<const double> factor, double centre) {
  std::array<Lanes, 5> sums{};
  for (std::size_t k = 0; k < axis.size(); k += lane_count) {
    const Lanes c = load(axis, k) - centre;
    Lanes term = load(factor, k);
    for (Lanes& total : sums) {
      total += term;
      term = term * c;
    }
  }
  const double scale = 1 / sum(sums[0]);
  return {scale * sum(sums[1]), scale * sum(sums[2]), scale * sum(sums[3]), scale * sum(sums[4])};
}

/// Solves Cov(c, |c|²) x = target. The axes are independent, so the matrix is an arrow.
Quadratic solve_covariance(std::span<const AxisMeans> means, const Quadratic& target) {
  Velocity coupling{};
  Quadratic x{.square = target.square};
  double pivot = 0;
  for (std::size_t a = 0; a < means.size(); ++a) {
    const AxisMeans& mean = means[a];
    const double variance = mean.second - mean.first * mean.first;
    const double covariance = mean.third - mean.first * mean.second;
    coupling[a] = covariance / variance;
    x.linear[a] = target.linear[a] / variance;
    x.square -= coupling[a] * target.linear[a];
    pivot += mean.fourth - mean.second * mean.second - coupling[a] * covariance;
  }
  x.square /= pivot;
  for (std::size_t a = 0; a < means.size(); ++a) {
    x.linear[a] -= coupling[a] * x.square;
  }
  return x;
}

/// exp(β c + γ c²) up to a constant. The ratio of neighbours is a geometric sequence, so three
/// exponentials serve the whole axis; going outwards from the centre keeps the bulk accurate.
void tabulate(const VelocityGrid& grid, double centre, double beta, double gamma,
              std::span<double> factor) {
  const double h = grid.spacing();
  const auto nearest = static_cast<std::size_t>(
      std::clamp((centre + grid.limit()) / h, 0.0, static_cast<double>(factor.size() - 1)));
  const double slope = h * (beta + 2 * gamma * (grid.axis()[nearest] - centre));
  const double bend = std::exp(2 * gamma * h * h);
  factor[nearest] = 1;
  double ratio = std::exp(gamma * h * h + slope);
  for (std::size_t k = nearest + 1; k < factor.size(); ++k, ratio *= bend) {
    factor[k] = factor[k - 1] * ratio;
  }
  ratio = std::exp(gamma * h * h - slope);
  for (std::size_t k = nearest; k-- > 0; ratio *= bend) {
    factor[k] = factor[k + 1] * ratio;
  }
}

}  // namespace

void add_sampled_maxwellian(const VelocityGrid& grid, const GasState& gas, std::span<double> f) {
  const auto axis = grid.axis();
  const std::size_t last = grid.dimensions() - 1;
  const auto gaussian = [&](std::size_t a, std::size_t k) {
    const double c = axis[k] - gas.velocity[a];
    return std::exp(-c * c / (2 * gas.temperature)) /
           std::sqrt(2 * std::numbers::pi * gas.temperature);
  };
  std::vector<double> along_line(axis.size());
  for (std::size_t k = 0; k < axis.size(); ++k) {
    along_line[k] = gaussian(last, k);
  }
  for_each_line(grid, [&](const Line& line) {
    double scale = gas.density;
    for (std::size_t a = 0; a < last; ++a) {
      scale *= gaussian(a, line.position[a]);
    }
    add_scaled(scale, along_line, f.subspan(line.first, axis.size()));
  });
}

Maxwellian::Maxwellian(const VelocityGrid& grid)
    : grid_(&grid), factors_(grid.dimensions() * grid.points()) {}

std::span<const double> Maxwellian::factor(std::size_t axis) const {
  return std::span(factors_).subspan(axis * grid_->points(), grid_->points());
}

bool Maxwellian::fit(const GasState& gas) {
  gas_ = gas;
  if (!(gas.density > 0 && gas.temperature > 0 && std::isfinite(gas.density + gas.temperature))) {
    return false;
  }
  constexpr int max_iterations = 200;
  const auto axis = grid_->axis();
  const std::size_t dimensions = grid_->dimensions();
  const auto writable = [&](std::size_t a) {
    return std::span(factors_).subspan(a * axis.size(), axis.size());
  };
  Quadratic exponent{.square = -0.5 / gas.temperature};
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    std::array<AxisMeans, 3> means;
    Quadratic defect;
    for (std::size_t a = 0; a < dimensions; ++a) {
      tabulate(*grid_, gas.velocity[a], exponent.linear[a], exponent.square, writable(a));
      means[a] = axis_means(axis, factor(a), gas.velocity[a]);
      defect.linear[a] = -means[a].first;
      defect.square += gas.temperature - means[a].second;
    }
    const Quadratic step = solve_covariance(std::span(means).first(dimensions), defect);
    const double decrement =
        std::sqrt(std::abs(dot(step.linear, defect.linear) + step.square * defect.square));
    if (!std::isfinite(decrement)) {
      return false;
    }
    if (decrement < 1e-8) {
      // The last step is linear to round-off, and is applied to the values themselves.
      for (std::size_t a = 0; a < dimensions; ++a) {
        const auto values = writable(a);
        for (std::size_t k = 0; k < axis.size(); ++k) {
          const double c = axis[k] - gas.velocity[a];
          values[k] += values[k] * c * (step.linear[a] + step.square * c);
        }
        const double mass = sum_of_magnitudes(values) * grid_->spacing();
        const double scale = (a == 0 ? gas.density : 1.0) / mass;
        std::ranges::for_each(values, [scale](double& value) { value *= scale; });
      }
      return true;
    }
    // The fit minimises a convex function, so steps damped by the Newton decrement are safe.
    const double damping = 1 / (1 + decrement);
    for (std::size_t a = 0; a < dimensions; ++a) {
      exponent.linear[a] += damping * step.linear[a];
    }
    exponent.square += damping * step.square;
  }
  return false;
}

void Maxwellian::clear() {
  gas_ = {0, {}, 0};
  std::ranges::fill(factors_, 0.0);
}

void Maxwellian::fill(std::span<double> values) const {
  const std::size_t last = grid_->dimensions() - 1;
  const auto along_line = factor(last);
  for_each_line(*grid_, [&](const Line& line) {
    double scale = 1;
    for (std::size_t a = 0; a < last; ++a) {
      scale *= factor(a)[line.position[a]];
    }
#pragma omp simd
    for (std::size_t k = 0; k < along_line.size(); ++k) {
      values[line.first + k] = scale * along_line[k];
    }
  });
}

void Maxwellian::remove_moments(std::span<double> r) const {
  const auto axis = grid_->axis();
  const std::size_t last = grid_->dimensions() - 1;
  const Velocity& u = gas_.velocity;

  // The moments of r against 1, c and |c|² - mean|c|², over the density.
  const Moments raw = moments_of(*grid_, r);
  std::array<AxisMeans, 3> means;
  Quadratic target{.square = 2 * raw.energy};
  double mean_square = 0;
  for (std::size_t a = 0; a <= last; ++a) {
    means[a] = axis_means(axis, factor(a), u[a]);
    mean_square += means[a].second;
    target.linear[a] = (raw.momentum[a] - u[a] * raw.mass) / gas_.density;
    target.square += u[a] * (u[a] * raw.mass - 2 * raw.momentum[a]);
  }
  target.square = (target.square - mean_square * raw.mass) / gas_.density;
  const Quadratic x = solve_covariance(std::span(means).first(last + 1), target);

  const auto along_line = factor(last);
  for_each_line(*grid_, [&](const Line& line) {
    double scale = 1;
    double constant = raw.mass / gas_.density - x.square * mean_square;
    for (std::size_t a = 0; a < last; ++a) {
      const double c = axis[line.position[a]] - u[a];
      scale *= factor(a)[line.position[a]];
      constant += c * (x.linear[a] + x.square * c);
    }
    const double centre = u[last];
    const double linear = x.linear[last];
#pragma omp simd
    for (std::size_t k = 0; k < axis.size(); ++k) {
      const double c = axis[k] - centre;
      r[line.first + k] -= scale * along_line[k] * (constant + c * (linear + x.square * c));
    }
  });
}

}  // namespace bifikin::detail
