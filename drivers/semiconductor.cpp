// Test I(a), section 5.1.1: the semiconductor model, from equilibrium into a potential well.
// Its tables give figures 5.1 (density), 5.2 (|γ| over time) and 5.3 (error against Γmax).

#include "paper/experiment.hpp"

using namespace bifikin;
using namespace bifikin::paper;

int main(int argc, char** argv) {
  const Plan plan{.name = "semiconductor",
                  .purpose = "Test I(a): bi against high for the semiconductor model.",
                  .case_file = "semiconductor.toml",
                  .knudsen = {1, 1e-1, 1e-3, 1e-8},
                  .caps = {1, 2, 3, 4, 6, 8, 10, 12, 15, 20, 25, 30, 40}};
  return run_experiment(argc, argv, plan, compare_and_sweep);
}
