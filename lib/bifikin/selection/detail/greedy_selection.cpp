#include "bifikin/selection/detail/greedy_selection.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "bifikin/support/detail/parallel.hpp"
#include "bifikin/support/detail/vectors.hpp"

namespace bifikin::detail {
namespace {

// Offsets in a panel's record.
constexpr std::size_t first_column = 0;
constexpr std::size_t known_components = 1;
constexpr std::size_t initial_norms = lane_count;
constexpr std::size_t previous_norms = 2 * lane_count;
constexpr std::size_t present_norms = 3 * lane_count;
constexpr std::size_t components = 4 * lane_count;

/// Columns are dealt to threads in runs of this many, so that each gets both bulk and tails.
constexpr std::size_t run_length = 4 * lane_count;

// Offsets in a candidate.
constexpr std::size_t candidate_distance = 0;
constexpr std::size_t candidate_column = 1;
constexpr std::size_t candidate_residual = 2;

bool is_better(std::span<const double> candidate, std::span<const double> other) {
  return std::pair(-candidate[candidate_distance], candidate[candidate_column]) <
         std::pair(-other[candidate_distance], other[candidate_column]);
}

void reserve_with_gap(Matrix& matrix, std::size_t rows, std::size_t columns) {
  matrix.reserve(rows + prefetch_gap / std::max(columns, lane_count), columns);
}

/// The inner products of a vector with the eight columns of a panel.
Lanes components_along(std::span<const double> direction, const double* panel) {
  return sum_terms(direction.size(),
                   [=](std::size_t i) { return direction[i] * load(panel + i * lane_count); });
}

}  // namespace

void GreedySelection::reserve(std::size_t rows, std::size_t columns) {
  const std::size_t most = std::min(rows, columns);
  points_.reserve(most);
  shares_.resize(thread_count());
  for (std::size_t thread = 0; thread < shares_.size(); ++thread) {
    // A thread has the most columns in the smallest team that it is part of.
    const std::size_t panels =
        block_count(columns, run_length * (thread + 1)) * run_length / lane_count;
    Share& share = shares_[thread];
    reserve_with_gap(share.panels, panels, rows * lane_count);
    reserve_with_gap(share.records, panels, components + most * lane_count);
    share.active.reserve(panels);
    share.basis.reserve(most, rows);
    share.factor.reserve(most, most);
  }
  nominated_.resize(shares_.size());
  candidates_.reserve(2 * shares_.size(), candidate_residual + rows + most);
}

void GreedySelection::select(const Matrix& a, double threshold, std::size_t max_points) {
  const std::size_t most = std::min({max_points, a.rows(), a.columns()});
  reserve(a.rows(), a.columns());
  columns_ = a.columns();
  points_.clear();
  candidates_.reshape(2 * shares_.size(), candidate_residual + a.rows() + most);
  for (Share& share : shares_) {
    share.panels.reshape(0, a.rows() * lane_count);
    share.records.reshape(0, components + most * lane_count);
    share.active.clear();
    share.relative_distance = 0;
    share.basis.reshape(0, a.rows());
    share.factor.reshape(0, most);
  }
  std::ranges::for_each(nominated_, [](Milestone& count) { count.reach(0); });
  on_team([&] { select_on_thread(a, threshold, most); });
}

void GreedySelection::select_on_thread(const Matrix& a, double threshold, std::size_t most) {
  [[maybe_unused]] const FlushDenormals flush;
  const auto threads = static_cast<std::size_t>(omp_get_num_threads());
  const std::size_t thread = thread_index();
  Share& share = shares_[thread];
  load_panels(a, thread, threads, share);

  double significant_norm = 0;
  for (std::size_t rank = 0; rank < most; ++rank) {
    const std::size_t first = rank % 2 * threads;
    nominate(share, candidates_.row(first + thread));
    const auto round = static_cast<std::uint32_t>(rank + 1);
    nominated_[thread].reach(round);
    for (std::size_t other = 0; other < threads; ++other) {
      nominated_[other].await(round);
      // Asking for the whole candidate at once costs one trip between the cores, not two.
      for (std::size_t j = 0; j < candidate_residual + a.rows() + rank; j += lane_count) {
        __builtin_prefetch(&candidates_(first + other, j));
      }
    }
    auto best = candidates_.row(first);
    for (std::size_t other = first + 1; other < first + threads; ++other) {
      best = is_better(candidates_.row(other), best) ? candidates_.row(other) : best;
    }
    const double distance = best[candidate_distance];
    if (!(distance > 0) || !std::isfinite(distance) || (rank > 0 && distance < threshold)) {
      break;
    }
    if (rank == 0) {
      constexpr double round_off = 8 * std::numeric_limits<double>::epsilon();
      threshold = std::max(threshold, round_off * round_off * distance);
      significant_norm = significant_share * significant_share * distance;
    }
    if (thread == 0) {
      points_.push_back(static_cast<std::size_t>(best[candidate_column]));
    }
    append(best, share);
    // Distances only fall, so a panel of tails that is below the threshold is done with.
    std::erase_if(share.active, [&](std::size_t panel) {
      const auto record = share.records.row(panel);
      return std::ranges::max(record.subspan(present_norms, lane_count)) < threshold &&
             std::ranges::max(record.subspan(initial_norms, lane_count)) <= significant_norm;
    });
    for (const std::size_t panel : share.active) {
      deflate(share, panel);
    }
  }
  share.relative_distance = largest_relative_distance(share, significant_norm);
}

void GreedySelection::load_panels(const Matrix& a, std::size_t thread, std::size_t threads,
                                  Share& share) {
  const auto first_of = [&](std::size_t panel) {
    const std::size_t own = panel * lane_count;
    return (own / run_length * threads + thread) * run_length + own % run_length;
  };
  while (first_of(share.active.size()) < a.columns()) {
    share.active.push_back(share.active.size());
  }
  share.panels.reshape(share.active.size(), share.panels.columns());
  share.records.reshape(share.active.size(), share.records.columns());
  for (const std::size_t panel : share.active) {
    const std::size_t first = first_of(panel);
    double* residual = share.panels.row(panel).data();
    Lanes norms{};
    for (std::size_t i = 0; i < a.rows(); ++i) {
      __builtin_prefetch(&a.row(i)[std::min(first_of(panel + 4), a.columns() - 1)], 0, 2);
      const Lanes values = load(a.row(i), first);
      store(residual + i * lane_count, values);
      norms += values * values;
    }
    share.records(panel, first_column) = static_cast<double>(first);
    share.records(panel, known_components) = 0;
    for (const std::size_t offset : {initial_norms, previous_norms, present_norms}) {
      store(&share.records(panel, offset), norms);
    }
  }
}

void GreedySelection::nominate(const Share& share, std::span<double> candidate) {
  double distance = 0;
  std::size_t place = 0;
  for (const std::size_t panel : share.active) {
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      if (share.records(panel, present_norms + lane) > distance) {
        distance = share.records(panel, present_norms + lane);
        place = panel * lane_count + lane;
      }
    }
  }
  candidate[candidate_distance] = distance;
  if (distance > 0) {
    const std::size_t panel = place / lane_count;
    const std::size_t lane = place % lane_count;
    candidate[candidate_column] = share.records(panel, first_column) + static_cast<double>(lane);
    auto next = candidate.begin() + candidate_residual;
    for (std::size_t i = 0; i < share.basis.columns(); ++i) {
      *next++ = share.panels(panel, i * lane_count + lane);
    }
    for (std::size_t k = 0; k < share.basis.rows(); ++k) {
      *next++ = share.records(panel, components + k * lane_count + lane);
    }
  }
}

void GreedySelection::append(std::span<const double> candidate, Share& share) {
  Matrix& basis = share.basis;
  Matrix& factor = share.factor;
  const std::size_t rank = basis.rows();
  basis.reshape(rank + 1, basis.columns());
  factor.reshape(rank + 1, factor.columns());
  const auto direction = basis.row(rank);
  std::ranges::copy(candidate.subspan(candidate_residual, direction.size()), direction.begin());
  // A second orthogonalisation keeps the basis orthonormal however small the residual is.
  for (std::size_t k = 0; k < rank; ++k) {
    factor(k, rank) = dot(basis.row(k), direction);
  }
  for (std::size_t k = 0; k < rank; ++k) {
    add_scaled(-factor(k, rank), basis.row(k), direction);
    factor(k, rank) += candidate[candidate_residual + direction.size() + k];
  }
  const double length = norm(direction);
  factor(rank, rank) = length;
  std::ranges::for_each(direction, [length](double& value) { value /= length; });
}

void GreedySelection::deflate(Share& share, std::size_t panel) {
  const std::size_t last = share.basis.rows() - 1;
  const auto direction = share.basis.row(last);
  double* residual = share.panels.row(panel).data();
  const Lanes along = components_along(direction, residual);
  const Lanes norms = sum_terms(direction.size(), [=](std::size_t i) {
    const Lanes rest = load(residual + i * lane_count) - direction[i] * along;
    store(residual + i * lane_count, rest);
    return rest * rest;
  });
  double* record = share.records.row(panel).data();
  store(record + components + last * lane_count, along);
  record[known_components] = static_cast<double>(last + 1);
  store(record + previous_norms, load(record + present_norms));
  store(record + present_norms, norms);
}

void GreedySelection::project(Matrix& coefficients) {
  coefficients.reshape(points_.size(), columns_);
  parallel_for(shares_.size(), [&](std::size_t thread) {
    Share& share = shares_[thread];
    for (std::size_t panel = 0; panel < share.panels.rows(); ++panel) {
      project_panel(share, panel, coefficients);
    }
  });
}

// Selection has left most of Qᵀa in this thread's cache, so BLAS would only repeat the work.
void GreedySelection::project_panel(Share& share, std::size_t panel, Matrix& coefficients) {
  const std::size_t rank = share.basis.rows();
  const auto record = share.records.row(panel);
  const auto component = [&](std::size_t k) { return &record[components + k * lane_count]; };
  for (auto k = static_cast<std::size_t>(record[known_components]); k < rank; ++k) {
    store(component(k), components_along(share.basis.row(k), share.panels.row(panel).data()));
  }
  // Back substitution for U c = Qᵀa. The last panel ends in the padding of the rows.
  const auto first = static_cast<std::size_t>(record[first_column]);
  const auto next = static_cast<std::size_t>(
      share.records(std::min(panel + 1, share.records.rows() - 1), first_column));
  const std::size_t stride = share.factor.stride();
  for (std::size_t k = rank; k-- > 0;) {
    __builtin_prefetch(&coefficients(k, next), 1);  // Other threads have read these lines.
    const Lanes solved = 1 / share.factor(k, k) * load(component(k));
    store(&coefficients(k, first), solved);
    const double* above = &share.factor(0, k);
    for (std::size_t j = k; j-- > 0;) {
      store(component(j), load(component(j)) - above[j * stride] * solved);
    }
  }
}

double GreedySelection::largest_relative_distance(const Share& share, double significant_norm) {
  const std::size_t distances = share.basis.rows() > 1 ? previous_norms : present_norms;
  double largest = 0;
  for (std::size_t k = 0; k < share.records.rows() * lane_count; ++k) {
    const auto record = share.records.row(k / lane_count).subspan(k % lane_count);
    if (record[initial_norms] > significant_norm) {
      largest = std::max(largest, record[distances] / record[initial_norms]);
    }
  }
  return std::sqrt(largest);
}

double GreedySelection::relative_distance_before_last() const {
  return std::ranges::max_element(shares_, {}, &Share::relative_distance)->relative_distance;
}

}  // namespace bifikin::detail
