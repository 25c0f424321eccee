#pragma once

#include <cstddef>
#include <numbers>
#include <numeric>
#include <vector>

#include "bifikin/collision/collision_operator.hpp"

namespace bifikin::testing {

/// The discrete-velocity operator in plain loops: the oracle of the tests and the baseline of the
/// benchmark. It finds its rectangles by search, and visits each once with all cells in a row.
class PlainDvm final : public CollisionOperator {
 public:
  explicit PlainDvm(const VelocityGrid& grid) {
    const int n = static_cast<int>(grid.points());
    const auto on_grid = [n](int x, int y) { return x >= 0 && x < n && y >= 0 && y < n; };
    for (int v = 0; v < n * n; ++v) {
      // Of a rectangle's four sides taken anticlockwise, exactly one has x > 0 and y ≥ 0.
      for (int ux = 1; v / n + ux < n; ++ux) {
        for (int uy = 0; v % n + uy < n; ++uy) {
          const int a = std::gcd(ux, uy);
          for (int b = 1;; ++b) {
            const int x = v / n - b * uy / a;
            const int y = v % n + b * ux / a;
            if (!on_grid(x, y) || !on_grid(x + ux, y + uy)) {
              break;
            }
            rectangles_.push_back({v, v + ux * n + uy, x * n + y, (x + ux) * n + y + uy,
                                   grid.weight() / std::numbers::pi * (1.0 / a + 1.0 / b)});
          }
        }
      }
    }
  }

  [[nodiscard]] std::size_t rectangles() const { return rectangles_.size(); }
  [[nodiscard]] double penalty_rate(const GasState& gas) const override { return gas.density; }

  void evaluate_cells(const Matrix& f, Indices cells, Matrix& q) override {
    const std::size_t count = cells.size();
    f_.resize(f.columns() * count);
    q_.assign(f_.size(), 0.0);
    for (std::size_t k = 0; k < f_.size(); ++k) {
      f_[k] = f(cells[k % count], k / count);
    }
    for (const Rectangle& r : rectangles_) {
      for (std::size_t i = 0; i < count; ++i) {
        const double rate = r.weight * (f_[r.next * count + i] * f_[r.previous * count + i] -
                                        f_[r.corner * count + i] * f_[r.opposite * count + i]);
        q_[r.corner * count + i] += rate;
        q_[r.opposite * count + i] += rate;
        q_[r.next * count + i] -= rate;
        q_[r.previous * count + i] -= rate;
      }
    }
    for (std::size_t k = 0; k < q_.size(); ++k) {
      q(k % count, k / count) = q_[k];
    }
  }

 private:
  struct Rectangle {
    int corner;
    int next;
    int previous;
    int opposite;
    double weight;
  };

  std::vector<Rectangle> rectangles_;
  std::vector<double> f_;
  std::vector<double> q_;
};

}  // namespace bifikin::testing
