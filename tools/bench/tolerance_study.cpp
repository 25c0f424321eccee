// Holds `adaptive` against `high` on the paper's tests and on random problems, at tolerances from
// 1e-2 to 1e-6. Prints one CSV row a run and a summary, and fails if a promise of docs/adaptive.md
// is broken. Times are only reported, since they need an idle machine.
//
//   tolerance_study [RANDOM_PROBLEMS [FIRST_SEED]]     with a seed, only the random problems

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <span>

#include "methods/random_problems.hpp"
#include "shipped_cases.hpp"

namespace {

using namespace bifikin;
using namespace bifikin::testing;

class Study {
 public:
  /// Returns the largest error.
  double add(const std::string& name, const Case& setup) {
    const Simulation high = solved(with_method(setup, Fidelity::high));
    double largest_error = 0;
    for (const double tolerance : {1e-2, 1e-3, 1e-4, 1e-5, 1e-6}) {
      const Simulation adaptive = solved(with_method(setup, Fidelity::adaptive, tolerance));
      const double error = distance(adaptive, high);
      const double estimate = adaptive.record().error_estimate;
      const double time_ratio = adaptive.seconds() / high.seconds();
      fmt::print("{},{},{:g},{:.2e},{:.2e},{:.3f},{:.3f}\n", name, high.total_steps(), tolerance,
                 error, estimate, adaptive.collision_share(), time_ratio);
      std::fflush(stdout);
      ++runs_;
      worst_ = std::max(worst_, error / tolerance);
      if (error > round_off) {
        ratios_.push_back(estimate / error);
      }
      (high.total_steps() < few_steps ? short_runs_ : long_runs_).push_back(time_ratio);
      largest_error = std::max(largest_error, error);
    }
    return largest_error;
  }

  /// True if the promises hold.
  bool conclude() {
    std::ranges::sort(ratios_);
    const auto under = std::ranges::count_if(ratios_, [](double ratio) { return ratio < 1; });
    const double covered = 1 - static_cast<double>(under) / static_cast<double>(ratios_.size());
    const double median = ratios_.at(ratios_.size() / 2);
    fmt::print(stderr,
               "{} runs; largest error / tolerance {:.2f}.\n{} with an error above round-off; the "
               "estimate covers it in {:.1f}%, and estimate / error is {:.2f} at least and {:.1f} "
               "in the median.\n",
               runs_, worst_, ratios_.size(), 100 * covered, ratios_.front(), median);
    report_times(fmt::format("under {} steps", few_steps), short_runs_);
    report_times(fmt::format("{} steps or more", few_steps), long_runs_);
    return worst_ <= 1 && covered >= 0.95 && median <= 30;
  }

 private:
  static void report_times(const std::string& length, const std::vector<double>& ratios) {
    if (!ratios.empty()) {
      fmt::print(stderr,
                 "{} runs of {}; {} take over {} times as long as high, and the worst {:.2f} times "
                 "(threads: {}).\n",
                 ratios.size(), length,
                 std::ranges::count_if(ratios, [](double ratio) { return ratio > slow; }), slow,
                 std::ranges::max(ratios), omp_get_max_threads());
    }
  }

  static constexpr double round_off = 1e-13;
  static constexpr double slow = 1.3;
  /// A shorter run may end before its basis has paid for itself.
  static constexpr std::size_t few_steps = 10;
  std::size_t runs_ = 0;
  double worst_ = 0;
  std::vector<double> ratios_;
  /// The time of each run over that of `high`.
  std::vector<double> short_runs_;
  std::vector<double> long_runs_;
};

}  // namespace

int main(int argc, char** argv) try {
  const std::span arguments(argv, argc);
  const std::size_t problems = argc > 1 ? std::stoul(arguments[1]) : 100;
  const std::size_t first_seed = argc > 2 ? std::stoul(arguments[2]) : 1000;
  Study study;
  fmt::print("case,steps,tolerance,error,estimate,collision_share,time_over_high\n");
  if (argc <= 2) {
    double fluid_error = 0;
    for (const char* name : {"two_maxwellians", "riemann", "blast_wave"}) {
      for (const double knudsen : {1.0, 1e-2, 1e-4, 1e-8}) {
        const double error =
            study.add(fmt::format("{} {:g}", name, knudsen), with_knudsen(shipped(name), knudsen));
        fluid_error = std::max(fluid_error, knudsen == 1e-8 ? error : 0.0);
      }
    }
    fmt::print(stderr, "Largest error on Tests I(b), II and III at knudsen 1e-8: {:.1e}.\n",
               fluid_error);
    for (const double knudsen : {1.0, 1e-1, 1e-3, 1e-8}) {
      study.add(fmt::format("semiconductor {:g}", knudsen),
                with_knudsen(shipped("semiconductor"), knudsen));
    }
    study.add("relaxation", shipped("relaxation"));
  }
  for (std::size_t seed = first_seed; seed < first_seed + problems; ++seed) {
    study.add(fmt::format("random {}", seed), varied_problem(seed));
  }
  return study.conclude() ? 0 : 1;
} catch (const std::exception& fault) {
  fmt::print(stderr, "{}\n", fault.what());
  return 1;
}
