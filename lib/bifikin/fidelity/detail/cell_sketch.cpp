#include "bifikin/fidelity/detail/cell_sketch.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "bifikin/fidelity/detail/adaptive_constants.hpp"
#include "bifikin/support/detail/random.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

/// Adds the values, with random signs, cyclically into `sums`. That keeps inner products on
/// average.
void count_sketch(std::span<const double> values, std::span<const double> signs,
                  std::span<double> sums) {
  std::ranges::fill(sums, 0.0);
  for (std::size_t first = 0; first < values.size(); first += sums.size()) {
    const std::size_t count = std::min(sums.size(), values.size() - first);
#pragma omp simd
    for (std::size_t j = 0; j < count; ++j) {
      sums[j] += signs[first + j] * values[first + j];
    }
  }
}

/// The same for a vector that fits in registers.
template <std::size_t Length>
std::array<double, Length> short_count_sketch(std::span<const double> values,
                                              std::span<const double> signs) {
  std::array<Lanes, Length / lane_count> sums{};
  for (std::size_t first = 0; first < values.size();) {
    for (Lanes& total : sums) {
      if (first < values.size()) {
        total += load(signs, first) * load(values, first);
      }
      first += lane_count;
    }
  }
  return std::bit_cast<std::array<double, Length>>(sums);
}

}  // namespace

CellSketch::CellSketch(const PhaseSpace& phase)
    : length_(
          std::min(phase.velocities(), for_speed::longest_sketch.at(phase.mesh.dimensions() - 1))),
      signs_(2, phase.velocities()),
      features_(std::min(for_speed::fourier_features, length_), state_length + 2) {
  std::mt19937_64 engine(phase.velocities());
  const auto within = [&](double bound) { return bound * (2 * uniform(engine) - 1); };
  for (std::size_t row = 0; row < signs_.rows(); ++row) {
    std::ranges::generate(signs_.row(row), [&] { return std::copysign(1.0, within(1)); });
  }
  for (std::size_t feature = 0; feature < features_.rows(); ++feature) {
    std::ranges::generate(features_.row(feature),
                          [&] { return within(for_speed::state_frequency); });
    features_(feature, state_length) = within(for_speed::distance_frequency);
    features_(feature, state_length + 1) = within(std::numbers::pi);
  }
}

std::pair<CellSketch::StateSketch, double> CellSketch::sketch_state(const Corrections& source,
                                                                    std::size_t cell) const {
  const double rate = source.rate[cell];
  StateSketch state = short_count_sketch<state_length>(source.argument.row(cell), signs_.row(1));
  const StateSketch penalty =
      short_count_sketch<state_length>(source.penalty.row(cell), signs_.row(1));
  add_scaled(0.5 / rate, penalty, state);
  const double distance = norm(penalty) / (rate * norm(state));
  std::ranges::for_each(state, [rate](double& value) { value /= rate; });
  return {state, distance};
}

double CellSketch::unit(const Corrections& source, std::size_t cell) const {
  return norm(sketch_state(source, cell).first) / std::sqrt(double{state_length});
}

void CellSketch::write(const Corrections& source, std::size_t cell, double unit,
                       std::span<double> sketch) const {
  const auto [state, distance] = sketch_state(source, cell);
  count_sketch(source.penalty.row(cell), signs_.row(0), sketch);
  const double weight = source.weight[cell];
  const double state_weight = weight / unit;
  for (std::size_t j = 0; j < sketch.size(); ++j) {
    sketch[j] *= weight + state_weight * state[j % state_length];
  }

  const double amplitude =
      for_speed::feature_amplitude * norm(sketch) / std::sqrt(double{for_speed::fourier_features});
  const double level = std::log(distance + for_speed::least_distance);
  for (std::size_t feature = 0; feature < features_.rows(); ++feature) {
    const auto frequencies = features_.row(feature);
    sketch[feature] += amplitude * std::cos(dot(state, frequencies) / unit +
                                            frequencies[state_length] * level + frequencies.back());
  }
}

}  // namespace bifikin::detail
