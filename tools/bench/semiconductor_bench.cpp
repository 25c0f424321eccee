// Where `bi` begins to save time on the semiconductor model: Test I(a) with more and more
// velocities, at the default step and on one thread.

#include <omp.h>

#include <ctime>

#include "density_checks.hpp"

using namespace bifikin;
using namespace bifikin::testing;

namespace {

double cpu_time(const Case& setup) {
  Simulation run(setup);
  const std::clock_t start = std::clock();
  run.run();
  return static_cast<double>(std::clock() - start);
}

}  // namespace

int main() {
  omp_set_num_threads(1);
  fmt::print("Test I(a): CPU time of high over that of bi\n  {:9}", "N_v");
  const std::vector<double> sizes{100, 200, 400};
  for (const double points : sizes) {
    fmt::print("{:8}", points);
  }
  for (const double knudsen : {1.0, 0.1, 1e-3}) {
    fmt::print("\n  ε = {:<5}", knudsen);
    for (const double points : sizes) {
      const Case high =
          semiconductor_case({set("model.knudsen", knudsen), set("velocity.points", points)});
      const Case bi = with_method(high, Fidelity::bi);
      fmt::print("{:8.2f}", cpu_time(high) / cpu_time(bi));
    }
  }
  fmt::print("\n");
}
