#pragma once

#include <array>
#include <cstddef>

// The constants of `adaptive`. docs/adaptive.md gives the method and defines its terms.
namespace bifikin::detail {

/// These bear on whether the tolerance is kept. `make check-adaptive` must pass after a change.
namespace for_accuracy {

/// Q is no larger than about the penalty, so ‖R‖ ≤ 2 ‖penalty‖ bounds the error of leaving R out.
inline constexpr double correction_bound = 2;
/// Error estimates are multiplied by this. They come from few samples, and enrichment stops at the
/// first that is low enough, so they are biased low.
inline constexpr double safety_factor = 2;
/// The share of the tolerance that is planned for. The rest is for rates that change, and for a run
/// that stops early or is extended.
inline constexpr double planned_share = 0.9;
/// An error that is small beside all the gas may swamp a thin cell. So in a cell below this share
/// of the mean density, errors count as if the cell were scaled up to it.
inline constexpr double density_floor = 0.1;
/// The relative error of the collision term is limited to √tolerance, but to no less than this: at
/// tighter tolerances the budget itself is the stricter limit.
inline constexpr double least_relative_error = 1e-3;

/// The random velocities at which the interpolation error is estimated. Twelve give the estimate a
/// spread well within the safety factor. A first stage takes more, since it may be the only one.
inline constexpr std::size_t test_velocities = 12;
inline constexpr std::size_t first_test_velocities = 24;
/// The test velocities are drawn again if snapshots show this many times the estimated error.
inline constexpr double largest_underestimate = 2;

/// The calibration κ is the ratio of true error to error indicator. It decays by this factor a
/// stage, down to a least value, so that a few well fitted snapshots cannot lower it at once.
inline constexpr double calibration_decay = 0.8;
inline constexpr double least_calibration = 0.5;
/// κ is the largest ratio among the snapshots, or their mean in a batch of at least this many: a
/// maximum grows with the sample, while only the sum of the errors counts. A stage that has used
/// the mean ends with as many test cells.
inline constexpr std::size_t snapshots_for_mean = 12;
/// A sketch in the span of the basis may still give a wrong correction. This share of the local
/// tolerance is added to the error indicator, so that κ can express such an error.
inline constexpr double indicator_floor = 0.03;

}  // namespace for_accuracy

/// These bear only on speed. Errors are estimated whatever their values.
namespace for_speed {

/// A sampler's own operations for each cell and velocity: some passes, and more for each vector of
/// its basis. They are weighed against the operations that the operator states.
inline constexpr double fixed_overhead = 60;
inline constexpr double overhead_per_vector = 6;
/// A basis needs some tens of vectors, so sampling is tried only if this many cost less than Q, and
/// there are cells to spare beyond the two test cells.
inline constexpr double least_affordable_rank = 48;
inline constexpr std::size_t fewest_cells = 4;
/// Limits on memory. A basis of sketches must also be far smaller than a sketch is long, or it
/// would span every sketch. Both are given for one and for two dimensions of space.
inline constexpr double most_interpolation_points = 1000;
inline constexpr std::array<double, 2> most_basis_vectors{160, 480};

/// Sampling pays if it costs less than this share of evaluating all cells. Once its excess adds up
/// to one such evaluation, it is suspended for some stages, and twice as many each time.
inline constexpr double break_even_share = 0.9;
inline constexpr std::size_t shortest_backoff = 8;
inline constexpr std::size_t longest_backoff = 256;

/// The part of a stage's budget that screened cells may use, unless all cells can be screened.
inline constexpr double screened_share = 0.1;
/// Enrichment takes two snapshots at a time, one for each of two threads, and two more for each
/// this many that it has taken. The work is then within a quarter of the least, in few batches.
inline constexpr std::size_t batch_growth = 8;
/// Each batch also costs a pass over all cells, so it takes two more for each this many of those.
inline constexpr std::size_t cells_for_a_pair = 384;
/// The residual of a snapshot joins the basis if it is above this share of the local tolerance. An
/// interpolation point costs Q in every cell, and a basis vector of sketches only an inner product.
inline constexpr double interpolation_threshold = 0.25;
inline constexpr double sketch_threshold = 0.06;

/// The interpolation basis is compressed after this many stages, which spreads the cost of that.
/// Earlier corrections and residuals are discounted by the forgetting factor.
inline constexpr std::size_t stages_between_compressions = 4;
inline constexpr double forgetting_factor = 0.6;
/// The share of a stage's budget that compression may lose. A loss saves interpolation points, but
/// is made up later by snapshots. So the share is the first constant over the cost of a snapshot in
/// points, within the bounds of the other two.
inline constexpr double compression_scale = 3;
inline constexpr double least_compression_share = 0.3;
inline constexpr double most_compression_share = 0.7;

/// The basis of sketches restarts once a stage costs this many times the mean since the last
/// restart. The margin keeps a flow that has settled from restarting by chance.
inline constexpr double restart_margin = 1.05;
/// Each product with the basis reads all of it, which costs as much as this many cells. So a
/// shorter gap between active cells is filled with zeros, and does not start another product.
inline constexpr std::size_t longest_gap = 16;

/// The length of a sketch: three times the largest basis, and a prime, so that it does not line up
/// with the axes of a grid. At 127 the collision work grows up to twelvefold.
inline constexpr std::array<std::size_t, 2> longest_sketch{509, 1439};
/// The random Fourier features of a sketch, and their size relative to it. They are small, so that
/// a fit uses them only for what the tensor product leaves over.
inline constexpr std::size_t fourier_features = 64;
inline constexpr double feature_amplitude = 1e-3;
/// The largest frequencies of those features, in the state (f + M)/2λ and in the logarithm of the
/// distance from equilibrium. Each feature then changes markedly when the state changes by its own
/// size, or the distance by a sixth. Distances below the last constant count as alike.
inline constexpr double state_frequency = 0.3;
inline constexpr double distance_frequency = 12;
inline constexpr double least_distance = 0.01;

}  // namespace for_speed

}  // namespace bifikin::detail
