#pragma once

#include "bifikin/selection/detail/greedy_selection.hpp"

namespace bifikin::detail {

/// The paper's empirical error bound (its section 4.3). The subspaces U_L and U_H are spanned by
/// all points but the last, which is the test point: with all of γ, R_e would be 0/0 there.
class ErrorBound {
 public:
  ErrorBound(std::size_t cells, std::size_t max_points);

  /// 𝓔 = max d^L(v)/‖f_L(v)‖ · (1 + R_e(v_end)), from the accurate values at γ.
  double estimate(const GreedySelection& selection, const Matrix& high_at_points);

 private:
  /// The accurate columns, one a row.
  Matrix columns_;
  Matrix coefficients_;
};

/// What 𝓔 assumes, measured from the accurate values at all velocities.
struct BoundAssumptions {
  double similarity = 0;      ///< R_s
  double in_plane_ratio = 0;  ///< max R_e
};

/// Needs at least two points.
BoundAssumptions measure_assumptions(const GreedySelection& selection, const Matrix& low,
                                     const Matrix& high);

/// max ‖f(v) - reference(v)‖/‖reference(v)‖ over the significant columns.
double largest_column_error(const Matrix& f, const Matrix& reference);

}  // namespace bifikin::detail
