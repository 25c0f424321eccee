#include "bifikin/selection/detail/greedy_selection.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "bifikin/support/detail/dense.hpp"
#include "bifikin/support/detail/lanes.hpp"
#include "bifikin/support/detail/parallel.hpp"

namespace bifikin::detail {
namespace {

// Offsets in a panel's record.
constexpr std::size_t initial_norms = 0;
constexpr std::size_t previous_norms = lane_count;
constexpr std::size_t present_norms = 2 * lane_count;
constexpr std::size_t components = 3 * lane_count;

double largest_of(Lanes x) {
  double largest = x[0];
  for (std::size_t lane = 1; lane < lane_count; ++lane) {
    largest = std::max(largest, x[lane]);
  }
  return largest;
}

/// Deals the panels out in turn, shifted by one each round, so that every thread keeps the same
/// ones and gets its share of both bulk and tails.
template <class Body>
void for_each_panel(std::size_t panels, const Body& body) {
  const std::size_t threads = thread_count();
  parallel_for(threads, [&](std::size_t thread) {
    std::size_t seat = thread;
    for (std::size_t first = 0; first + seat < panels; first += threads) {
      body(first + seat);
      seat = seat + 1 == threads ? 0 : seat + 1;
    }
  });
}

}  // namespace

void GreedySelection::select(const Matrix& a, double threshold, std::size_t max_points) {
  const std::size_t most = std::min({max_points, a.rows(), a.columns()});
  points_.clear();
  points_.reserve(most);
  basis_.reserve(most, a.rows());
  factor_.reserve(most, most);
  basis_.reshape(0, a.rows());
  factor_.reshape(0, most);
  records_.reshape(block_count(a.columns(), lane_count), components + most * lane_count);
  load_panels(a);

  while (points_.size() < most) {
    std::size_t best = 0;
    for (std::size_t panel = 1; panel < largest_.rows(); ++panel) {
      best = largest_(panel, 0) > largest_(best, 0) ? panel : best;
    }
    const double distance = largest_(best, 0);
    if (!(distance > 0) || !std::isfinite(distance)) {
      break;
    }
    if (points_.empty()) {
      constexpr double round_off = 8 * std::numeric_limits<double>::epsilon();
      threshold = std::max(threshold, round_off * round_off * distance);
      significant_norm_ = significant_share * significant_share * distance;
    } else if (distance < threshold) {
      break;
    }
    const auto norms = records_.row(best).subspan(present_norms, lane_count);
    append(best * lane_count + (std::ranges::max_element(norms) - norms.begin()));
    deflate(threshold);
  }
}

void GreedySelection::load_panels(const Matrix& a) {
  panels_.reshape(records_.rows(), a.rows() * lane_count);
  largest_.reshape(records_.rows(), 2);
  for_each_panel(panels_.rows(), [&](std::size_t panel) {
    double* residual = panels_.row(panel).data();
    Lanes norms{};
    for (std::size_t i = 0; i < a.rows(); ++i) {
      const Lanes values = load(a.row(i), panel * lane_count);
      store(residual + i * lane_count, values);
      norms += values * values;
    }
    for (const std::size_t offset : {initial_norms, previous_norms, present_norms}) {
      store(&records_(panel, offset), norms);
    }
    largest_(panel, 0) = largest_(panel, 1) = largest_of(norms);
  });
}

void GreedySelection::append(std::size_t column) {
  const std::size_t rank = points_.size();
  const std::size_t panel = column / lane_count;
  const std::size_t lane = column % lane_count;
  points_.push_back(column);
  basis_.reshape(rank + 1, basis_.columns());
  factor_.reshape(rank + 1, factor_.columns());
  const auto direction = basis_.row(rank);
  for (std::size_t i = 0; i < direction.size(); ++i) {
    direction[i] = panels_(panel, i * lane_count + lane);
  }
  // A second orthogonalisation keeps the basis orthonormal however small the residual is.
  for (std::size_t k = 0; k < rank; ++k) {
    factor_(k, rank) = dot(basis_.row(k), direction);
  }
  for (std::size_t k = 0; k < rank; ++k) {
    add_scaled(-factor_(k, rank), basis_.row(k), direction);
    factor_(k, rank) += records_(panel, components + k * lane_count + lane);
  }
  const double length = norm(direction);
  factor_(rank, rank) = length;
  std::ranges::for_each(direction, [length](double& value) { value /= length; });
}

void GreedySelection::deflate(double threshold) {
  const std::size_t last = points_.size() - 1;
  const auto direction = basis_.row(last);
  for_each_panel(panels_.rows(), [&](std::size_t panel) {
    // Distances only fall, so a panel of tails that is below the threshold is done with.
    if (largest_(panel, 0) < threshold && largest_(panel, 1) <= significant_norm_) {
      return;
    }
    double* residual = panels_.row(panel).data();
    const Lanes along = sum_terms(direction.size(), [&](std::size_t i) {
      return direction[i] * load(residual + i * lane_count);
    });
    Lanes norms = sum_terms(direction.size(), [&](std::size_t i) {
      const Lanes rest = load(residual + i * lane_count) - direction[i] * along;
      store(residual + i * lane_count, rest);
      return rest * rest;
    });
    double* record = records_.row(panel).data();
    store(record + components + last * lane_count, along);
    store(record + previous_norms, load(record + present_norms));
    store(record + present_norms, norms);
    largest_(panel, 0) = largest_of(norms);
  });
}

void GreedySelection::project(const Matrix& a, Matrix& coefficients) const {
  multiply(basis_, a, coefficients);
  solve_upper(factor_, coefficients);
}

double GreedySelection::relative_distance_before_last() const {
  const std::size_t distances = points_.size() > 1 ? previous_norms : present_norms;
  double largest = 0;
  for (std::size_t panel = 0; panel < records_.rows(); ++panel) {
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      const double norm = records_(panel, initial_norms + lane);
      if (norm > significant_norm_) {
        largest = std::max(largest, records_(panel, distances + lane) / norm);
      }
    }
  }
  return std::sqrt(largest);
}

}  // namespace bifikin::detail
