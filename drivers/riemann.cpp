// Test II, section 5.2.1: a Riemann problem for the Boltzmann equation. Its tables give figures
// 5.7 (moments), 5.8 (|γ| over time), 5.9 (error against Γmax) and 5.10 (where γ lies).

#include "paper/experiment.hpp"

using namespace bifikin;
using namespace bifikin::paper;

int main(int argc, char** argv) {
  const Plan plan{.name = "riemann",
                  .purpose = "Test II: bi against high for a shock tube.",
                  .case_file = "riemann.toml",
                  .knudsen = {1, 1e-4, 1e-8},
                  .caps = {5, 8, 10, 12, 15, 20, 25, 30, 35, 40, 50}};
  return run_experiment(argc, argv, plan, [](Experiment& experiment) {
    compare_and_sweep(experiment);

    // The paper shows γ at the smallest Knudsen number, at t = 0.15 of 0.2.
    Case earlier = experiment.cases().back();
    earlier.time.end *= 0.75;
    experiment.snapshot(Run(earlier, Fidelity::bi), {0.25, 0.5, 0.75});
  });
}
