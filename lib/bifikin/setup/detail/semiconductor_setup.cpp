#include "bifikin/setup/detail/semiconductor_setup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string_view>
#include <vector>

#include "bifikin/case/detail/case_values.hpp"
#include "bifikin/model/detail/semiconductor_model.hpp"
#include "bifikin/setup/detail/initial_data.hpp"

namespace bifikin::detail {
namespace {

/// The default step, as a share of the stability limit.
constexpr double default_step_share = 0.5;

/// Values of σ that must be equal may differ by this share of its largest value.
constexpr double symmetry_tolerance = 1e-10;

/// Φ' at the cell centres, to fourth order, from Φ at the faces. Unlike a pointwise derivative it
/// sees a jump in Φ, and it reads Φ inside the domain only.
std::vector<double> sample_field(const Case& setup, const SpaceGrid& space) {
  const std::size_t cells = space.cells();
  std::vector<Point> faces(cells + 1);
  for (std::size_t i = 0; i <= cells; ++i) {
    faces[i][0] =
        std::lerp(space.left(), space.right(), static_cast<double>(i) / static_cast<double>(cells));
  }
  const auto potential = sample_at(setup, "model.potential", setup.model.potential, faces);
  const auto mean = [&](std::size_t i) {
    return (potential[i + 1] - potential[i]) / space.spacing();
  };
  std::vector<double> field(cells);
  for (std::size_t i = 0; i < cells; ++i) {
    field[i] = mean(i);
    if (cells >= 3) {
      const std::size_t inner = std::clamp<std::size_t>(i, 1, cells - 2);
      field[i] -= (mean(inner - 1) - 2 * mean(inner) + mean(inner + 1)) / 24;
    }
  }
  return field;
}

Matrix checked_cross_section(const Case& setup, std::span<const double> v) {
  constexpr std::string_view key = "model.cross_section";
  Matrix sigma = sample_cross_section(setup, v);
  const auto quote = [&](std::size_t k, std::size_t l) {
    return fmt::format("{:.12g} at v = {:.4g}, w = {:.4g}", sigma(k, l), v[k], v[l]);
  };
  double largest = 0;
  for (std::size_t k = 0; k < v.size(); ++k) {
    const auto row = sigma.row(k);
    if (const auto lowest = std::ranges::min_element(row); *lowest < 0) {
      reject(setup, key, "must not be negative, but is " + quote(k, lowest - row.begin()));
    }
    largest = std::max(largest, std::ranges::max(row));
  }
  const std::size_t last = v.size() - 1;
  for (std::size_t k = 0; k <= last; ++k) {
    for (std::size_t l = 0; l <= last; ++l) {
      const auto require_equal = [&](std::size_t m, std::size_t n, std::string_view symmetry) {
        if (std::abs(sigma(k, l) - sigma(m, n)) > symmetry_tolerance * largest) {
          reject(setup, key,
                 fmt::format("must be symmetric {}, but is {} and {}", symmetry, quote(k, l),
                             quote(m, n)));
        }
      };
      require_equal(l, k, "in v and w to conserve mass");
      require_equal(last - k, last - l, "under (v, w) -> (-v, -w) for the even-odd scheme");
    }
  }
  return sigma;
}

/// The grid must hold the background Maxwellian, whatever the initial data.
void check_background(const Case& setup, const VelocityGrid& velocity) {
  double temperature = 0;
  for (const double v : velocity.axis()) {
    temperature += velocity.weight() * v * v * std::exp(-v * v / 2);
  }
  temperature /= std::sqrt(2 * std::numbers::pi);
  if (std::abs(temperature - 1) > 0.01) {
    reject(setup, velocity.spacing() > 1 ? "velocity.points" : "velocity.limit",
           fmt::format("the grid gives the background Maxwellian a temperature of {:.3g} instead "
                       "of 1; use a limit of at least 4 and twice as many points as the limit",
                       temperature));
  }
}

double inflow_density(const Case& setup, std::string_view key, const Boundary& end) {
  if (end.gas.velocity != Velocity{} || end.gas.temperature != 1) {
    reject(setup, key, "carriers flow in at rest with temperature 1; give only the density");
  }
  return end.gas.density;
}

InflowDensities inflow_densities(const Case& setup) {
  if (setup.space.left.type == Boundary::Type::periodic) {
    return std::nullopt;
  }
  return std::array{inflow_density(setup, "space.left", setup.space.left),
                    inflow_density(setup, "space.right", setup.space.right)};
}

}  // namespace

std::unique_ptr<Model> make_semiconductor_model(Case& setup, const SpaceGrid& space,
                                                const VelocityGrid& velocity) {
  check_background(setup, velocity);
  const auto knudsen =
      sample_at(setup, "model.knudsen", setup.model.knudsen, Mesh(space).centres());
  auto model = std::make_unique<SemiconductorModel>(
      space, velocity,
      SemiconductorData{.knudsen = knudsen.front(),
                        .field = sample_field(setup, space),
                        .cross_section = checked_cross_section(setup, velocity.axis()),
                        .inflow = inflow_densities(setup),
                        .initial = sample_initial(SampledCase(setup), velocity)});
  const double limit = model->step_limit();
  if (!setup.time.step) {
    setup.time.step = default_step_share * limit;
  } else if (*setup.time.step > limit) {
    reject(setup, "time.step",
           fmt::format("{:g} is above the stability limit {:.4g} for this Knudsen number, grid and "
                       "field; use {:.2g}, or leave the key out",
                       *setup.time.step, limit, default_step_share * limit));
  }
  return model;
}

}  // namespace bifikin::detail
