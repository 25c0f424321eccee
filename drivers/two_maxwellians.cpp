// Test I(b), section 5.1.2: the Boltzmann equation from smooth data far from equilibrium.
// Its tables give figures 5.4 (moments), 5.5 (|γ| over time) and 5.6 (error against Γmax).

#include "paper/experiment.hpp"

using namespace bifikin;
using namespace bifikin::paper;

int main(int argc, char** argv) {
  const Plan plan{.name = "two_maxwellians",
                  .purpose = "Test I(b): bi against high for two opposed streams of gas.",
                  .case_file = "two_maxwellians.toml",
                  .knudsen = {1, 1e-4, 1e-8},
                  .caps = {5, 8, 10, 12, 15, 18, 20, 25, 30, 35, 40, 45, 50, 60, 70}};
  return run_experiment(argc, argv, plan, compare_and_sweep);
}
