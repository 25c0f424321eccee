// Test III, section 5.2.2: two blast waves that run into a cold gas between mirrors.
// Its tables give figures 5.11 (moments), 5.12 (|γ| over time) and 5.13 (error against Γmax).

#include "paper/experiment.hpp"

using namespace bifikin;
using namespace bifikin::paper;

int main(int argc, char** argv) {
  const Plan plan{.name = "blast_wave",
                  .purpose = "Test III: bi against high for two blast waves.",
                  .case_file = "blast_wave.toml",
                  .knudsen = {1e-4, 1e-8},
                  .caps = {10, 15, 18, 20, 22, 25, 30, 35, 40, 45, 50, 60}};
  return run_experiment(argc, argv, plan, [](Experiment& experiment) {
    for (Case setup : experiment.cases()) {
      experiment.compare_with(Run(setup, Fidelity::high));

      // The paper takes its profiles at t = 0.1, but its sweep at t = 0.05.
      setup.time.end /= 2;
      experiment.sweep_against(Run(setup, Fidelity::high));
    }
  });
}
