#pragma once

namespace bifikin {

/// The paper's empirical error bound for one `bi` step, beside what it estimates. Subspaces come
/// from the first |γ| - 1 points, and maxima are over velocities whose norm over cells exceeds 1e-3
/// of the largest.
struct ErrorAudit {
  /// R_s: the largest relative distance from the subspace, high over low fidelity.
  double similarity = 0;
  /// max R_e: the in-plane error over the distance from the subspace.
  double in_plane_ratio = 0;
  /// 𝓔, which needs Q at the selected velocities only.
  double bound = 0;
  /// max ‖f_H(v) - f_B(v)‖ / ‖f_H(v)‖.
  double true_error = 0;
};

}  // namespace bifikin
