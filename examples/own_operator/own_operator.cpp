// Two beams relax under a collision operator that is defined here, outside the library.
#include <fmt/format.h>

#include <bifikin/study/simulation.hpp>
#include <memory>
#include <numbers>

namespace {

/// Grazing collisions in 2V: two particles at opposite corners of a smallest square of the grid,
/// upright or on its tip, move to the other two corners. Each such collision conserves mass,
/// momentum and energy, and balances its reverse in a Maxwellian.
class GrazingCollisions final : public bifikin::CollisionOperator {
 public:
  explicit GrazingCollisions(std::size_t points) : points_(points) {}

  void evaluate_cells(const bifikin::Matrix& f, bifikin::Indices cells,
                      bifikin::Matrix& q) override {
    q.fill(0);
#pragma omp parallel for
    for (std::size_t k = 0; k < cells.size(); ++k) {
      add_collisions(f.row(cells[k]), q.row(k));
    }
  }

  /// Each velocity has eight partners, and f is at most ρ/2πT in equilibrium. Twice that rate of
  /// loss covers the fastest decay.
  [[nodiscard]] double penalty_rate(const bifikin::GasState& gas) const override {
    return 16 * gas.density / (2 * std::numbers::pi * gas.temperature);
  }

 private:
  void add_collisions(std::span<const double> f, std::span<double> q) const {
    const auto collide = [&](std::size_t a, std::size_t b, std::size_t c, std::size_t d) {
      const double rate = f[a] * f[b] - f[c] * f[d];
      q[a] -= rate;
      q[b] -= rate;
      q[c] += rate;
      q[d] += rate;
    };
    const std::size_t n = points_;
    for (std::size_t i = 0; i + 1 < n; ++i) {
      for (std::size_t j = 0; j + 1 < n; ++j) {
        const std::size_t v = i * n + j;  // v_x varies slowest
        collide(v, v + n + 1, v + n, v + 1);
        if (i > 0 && j > 0) {
          collide(v - n, v + n, v - 1, v + 1);
        }
      }
    }
  }

  std::size_t points_;
};

bifikin::Case two_beams() {
  bifikin::Case setup;
  setup.model.knudsen = 0.002;
  setup.space.cells = 4;
  setup.velocity = {.dimensions = 2, .points = 20, .limit = 7};
  setup.time.end = 8;
  setup.time.step = 1e-3;
  for (const double speed : {-1.0, 1.0}) {
    setup.initial.emplace_back(bifikin::MaxwellianTerm{
        .density = 0.5, .velocity = {speed, 0.0, 0.0}, .temperature = 0.75});
  }
  setup.method.fidelity = bifikin::Fidelity::high;
  return setup;
}

}  // namespace

int main() try {
  const bifikin::Case setup = two_beams();
  bifikin::Simulation simulation(setup, std::make_unique<GrazingCollisions>(setup.velocity.points));
  while (!simulation.finished()) {
    const bifikin::StepRecord& now = simulation.step();
    if (now.step % 1000 == 0 || simulation.finished()) {
      fmt::print("t = {:.1f}  mass {:.9f}  energy {:.9f}  distance from equilibrium {:.1e}\n",
                 now.time, now.totals.mass, now.totals.energy, now.totals.nonequilibrium);
    }
  }
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
