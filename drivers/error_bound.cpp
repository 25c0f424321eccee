// Section 5.3: the empirical error bound of each step of Test I(b), beside the true error.
// Its table gives figure 5.14.

#include "paper/experiment.hpp"

using namespace bifikin;
using namespace bifikin::paper;

int main(int argc, char** argv) {
  const Plan plan{.name = "error_bound",
                  .purpose = "The empirical error bound of bi against its true error.",
                  .case_file = "two_maxwellians.toml",
                  .overrides = {"time.end=0.1"},
                  .knudsen = {1, 1e-4, 1e-8}};
  return run_experiment(argc, argv, plan, [](Experiment& experiment) {
    for (const Case& setup : experiment.cases()) {
      experiment.audit(setup);
    }
  });
}
