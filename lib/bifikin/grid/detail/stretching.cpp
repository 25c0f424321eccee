#include "bifikin/grid/detail/stretching.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace bifikin::detail {
namespace {

/// sin²θ by cell, moved and scaled to run from 0 to 1. Empty if all cells have the same.
std::vector<double> levels_of(std::size_t cells, Narrow narrow) {
  const double wide_at = static_cast<double>(cells) / (narrow == Narrow::both ? 2 : 1);
  std::vector<double> levels(cells);
  for (std::size_t i = 0; i < cells; ++i) {
    const std::size_t from_right = cells - 1 - i;
    const std::size_t depth = narrow == Narrow::left    ? i
                              : narrow == Narrow::right ? from_right
                                                        : std::min(i, from_right);
    const double angle = std::numbers::pi / 2 * (static_cast<double>(depth) + 0.5) / wide_at;
    levels[i] = std::sin(angle) * std::sin(angle);
  }
  const double lowest = std::ranges::min(levels);
  const double range = std::ranges::max(levels) - lowest;
  if (range == 0) {
    return {};
  }
  std::ranges::for_each(levels, [=](double& level) { level = (level - lowest) / range; });
  return levels;
}

}  // namespace

SpaceGrid stretched_grid(double left, double right, std::size_t cells, double stretch,
                         Narrow narrow) {
  if (stretch == 1) {
    return {left, right, cells};
  }
  std::vector<double> faces{0};
  for (const double level : levels_of(cells, narrow)) {
    faces.push_back(faces.back() + std::pow(stretch, level));
  }
  std::ranges::for_each(faces, [=, length = faces.back()](double& face) {
    face = std::lerp(left, right, face / length);
  });
  return SpaceGrid::with_faces(std::move(faces));
}

SpaceGrid stretched_grid(std::span<const Break> breaks, std::size_t cells, double stretch,
                         double most_growth) {
  struct Part {
    double length;
    Narrow narrow;
    double stretch = 1;
    /// Its length in narrowest cells, and its cells.
    double need = 0;
    std::size_t cells = 1;

    /// How far its widest cell is from a narrow end.
    [[nodiscard]] double depth() const { return narrow == Narrow::both ? length / 2 : length; }
  };
  std::vector<Part> parts;
  for (std::size_t k = 0; k + 1 < breaks.size(); ++k) {
    parts.push_back({breaks[k + 1].at - breaks[k].at, narrow_between(breaks[k], breaks[k + 1])});
  }
  const double deepest = std::ranges::max(parts, {}, &Part::depth).depth();
  for (Part& part : parts) {
    part.stretch = 1 + (stretch - 1) * part.depth() / deepest;
    // The mean of exp(a sin²θ) is exp(a/2) I₀(a/2), and the series of I₀ begins like this.
    const double half = std::log(part.stretch) / 2;
    part.need = part.length / (std::exp(half) * std::pow(1 + half * half / 8, 2));
  }
  for (std::size_t given = parts.size(); given < cells; ++given) {
    ++std::ranges::max_element(parts, {}, [](const Part& part) {
        return part.need / (static_cast<double>(part.cells) + 0.5);
      })->cells;
  }
  std::vector<double> faces{breaks.front().at};
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const Part& part = parts[k];
    const double allowed = stretch_for_growth(part.cells, most_growth, part.narrow);
    const SpaceGrid own = stretched_grid(breaks[k].at, breaks[k + 1].at, part.cells,
                                         std::min(part.stretch, allowed), part.narrow);
    faces.insert(faces.end(), own.faces().begin() + 1, own.faces().end());
  }
  // Equal cells whose faces meet all the breaks stay equal to the last bit.
  const SpaceGrid equal(faces.front(), faces.back(), cells);
  const auto is_close = [&](double a, double b) {
    return std::abs(a - b) < 1e-9 * equal.spacing();
  };
  return std::ranges::equal(faces, equal.faces(), is_close) ? equal : SpaceGrid::with_faces(faces);
}

double stretch_for_growth(std::size_t cells, double growth, Narrow narrow) {
  const std::vector<double> levels = levels_of(cells, narrow);
  double steepest = 0;
  for (std::size_t i = 1; i < levels.size(); ++i) {
    steepest = std::max(steepest, std::abs(levels[i] - levels[i - 1]));
  }
  return levels.empty() ? 1.0 : std::pow(growth, 1 / steepest);
}

}  // namespace bifikin::detail
