#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <vector>

#include "density_checks.hpp"

namespace bifikin::testing {
namespace {

double potential(double x) {
  return std::exp(-50 * std::numbers::e * (0.25 - x) * (0.25 - x));
}

double maxwellian(double v) {
  return std::exp(-v * v / 2) / std::sqrt(2 * std::numbers::pi);
}

template <class Function>
double integral(double from, double to, const Function& function) {
  constexpr int nodes = 400;
  const double width = (to - from) / nodes;
  double sum = 0;
  for (int node = 0; node < nodes; ++node) {
    sum += width * function(from + (node + 0.5) * width);
  }
  return sum;
}

/// D = ∫v²M/μ for the cross-section of Test I(a).
double diffusivity() {
  return integral(-8, 8, [](double v) {
    const double frequency = integral(-8, 8, [v](double w) {
      const double gap = v * v - w * w;
      return maxwellian(w) * (1 + maxwellian(v) * std::exp(-(gap + 1) * (gap + 1)) +
                              maxwellian(w) * std::exp(-(gap - 1) * (gap - 1)));
    });
    return v * v * maxwellian(v) / frequency;
  });
}

/// ∂tρ = D ∂x(e^Φ ∂x(e^-Φ ρ)) from ρ = 1, by compact finite volumes on a fine periodic grid whose
/// centres include those of 50 and 150 cells.
class DriftDiffusion {
 public:
  explicit DriftDiffusion(double end) {
    const double d = diffusivity();
    const int steps = static_cast<int>(end * d / (0.4 * dx * dx));
    std::vector<double> at_centre(cells);
    std::vector<double> at_left_face(cells);
    for (std::size_t i = 0; i < cells; ++i) {
      at_centre[i] = std::exp(-potential((static_cast<double>(i) + 0.5) * dx));
      at_left_face[i] =
          std::exp(potential(static_cast<double>(i) * dx)) * d * end / steps / dx / dx;
    }
    std::vector<double> flux(cells + 1);
    for (int step = 0; step < steps; ++step) {
      for (std::size_t i = 0, left = cells - 1; i < cells; left = i++) {
        flux[i] = at_left_face[i] * (at_centre[left] * density_[left] - at_centre[i] * density_[i]);
      }
      flux.back() = flux.front();
      for (std::size_t i = 0; i < cells; ++i) {
        density_[i] += flux[i] - flux[i + 1];
      }
    }
  }

  double operator()(double x) const { return density_[static_cast<std::size_t>(x / dx)]; }

 private:
  static constexpr std::size_t cells = 1350;
  static constexpr double dx = 1.0 / cells;
  std::vector<double> density_ = std::vector<double>(cells, 1.0);
};

BOOST_AUTO_TEST_CASE(the_semiconductor_tends_to_drift_diffusion) {
  const DriftDiffusion exact(0.1);
  for (const std::string method : {"high", "bi"}) {
    const auto error = [&](double knudsen, double cells) {
      return mean_density_error(
          solved(semiconductor_case({"method.fidelity=" + method, set("model.knudsen", knudsen),
                                     set("space.cells", cells)})),
          exact);
    };
    BOOST_TEST_INFO_SCOPE(method);
    const double limit = error(1e-8, 150);
    BOOST_TEST(limit < 6e-4);
    // Second order would give 9.
    BOOST_TEST(error(1e-8, 50) / limit > 8);
    BOOST_TEST(error(0.1, 150) > 10 * limit);
  }
}

// e^Φ M is a steady state at every ε. Its error is of second order in Δx and Δv together.
BOOST_AUTO_TEST_CASE(the_semiconductor_settles_at_the_boltzmann_distribution) {
  const double mass = integral(0, 1, [](double x) { return std::exp(potential(x)); });
  for (const double knudsen : {0.1, 1e-8}) {
    const auto error = [&](double cells) {
      return mean_density_error(
          solved(semiconductor_case({set("model.knudsen", knudsen), set("space.cells", cells),
                                     set("velocity.points", cells * 2 / 3), "time.end=0.6"})),
          [&](double x) { return std::exp(potential(x)) / mass; });
    };
    BOOST_TEST_INFO_SCOPE("Knudsen number " << knudsen);
    const double fine = error(150);
    BOOST_TEST(fine < 1e-3);
    BOOST_TEST(error(75) / fine > 3);
  }
}

}  // namespace
}  // namespace bifikin::testing
