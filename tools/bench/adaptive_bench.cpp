// `adaptive` against `low`, `bi` and `high` on the paper's twelve runs, on one thread. Also writes
// every error and time as CSV, for `make fig-adaptive`.
//
//   adaptive_bench CSV_FILE [--figure-only]

#include <fmt/os.h>

#include <span>
#include <string_view>

#include "stopwatch.hpp"

namespace {

using namespace bifikin;
using namespace bifikin::testing;

struct Outcome {
  double tolerance;
  double error;
  double seconds;
};

struct Comparison {
  double high_seconds;
  Outcome low;
  Outcome bi;
  std::vector<Outcome> adaptive;
};

Comparison compare(const Case& setup) {
  const Simulation high = solved(with_method(setup, Fidelity::high));
  const auto measure = [&](Fidelity method, double tolerance) {
    const Case chosen = with_method(setup, method, tolerance);
    const Simulation run = solved(chosen);
    // Short runs are the ones that a hiccup of the machine distorts.
    const double again = run.seconds() < 0.5 ? solved(chosen).seconds() : run.seconds();
    return Outcome{tolerance, distance(run, high), std::min(run.seconds(), again)};
  };
  Comparison result{high.seconds(), measure(Fidelity::low, 0.1), measure(Fidelity::bi, 0.1), {}};
  for (const double tolerance : {1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5, 1e-6, 1e-8}) {
    result.adaptive.push_back(measure(Fidelity::adaptive, tolerance));
  }
  return result;
}

void write_rows(fmt::ostream& csv, const std::string& problem, const Comparison& result) {
  csv.print("{},high,,0,{}\n", problem, result.high_seconds);
  csv.print("{},low,,{},{}\n", problem, result.low.error, result.low.seconds);
  csv.print("{},bi,,{},{}\n", problem, result.bi.error, result.bi.seconds);
  for (const Outcome& run : result.adaptive) {
    csv.print("{},adaptive,{},{},{}\n", problem, run.tolerance, run.error, run.seconds);
  }
}

void compare_paper_runs(const std::string& path) {
  auto csv = fmt::output_file(path);
  csv.print("case,knudsen,method,tolerance,error,seconds\n");
  double over_high = 0;
  double over_low = 0;
  fmt::print("adaptive's time over bi's, for at most a third of bi's error; dvm, one thread\n");
  for (const char* name : {"two_maxwellians", "riemann", "blast_wave"}) {
    for (const double knudsen : {1.0, 1e-2, 1e-4, 1e-8}) {
      const Comparison result = compare(with_knudsen(shipped(name), knudsen));
      write_rows(csv, fmt::format("{},{}", name, knudsen), result);
      double quickest = std::numeric_limits<double>::infinity();
      for (const Outcome& run : result.adaptive) {
        quickest = run.error <= result.bi.error / 3 ? std::min(quickest, run.seconds) : quickest;
        over_high = std::max(over_high, run.seconds / result.high_seconds);
        over_low = std::max(over_low, knudsen == 1e-8 ? run.seconds / result.low.seconds : 0.0);
      }
      at_most(fmt::format("{}, knudsen {:g}", name, knudsen), quickest / result.bi.seconds, 1.5);
    }
  }
  fmt::print("Over all of them, at tolerances 1e-2 to 1e-8\n");
  at_most("adaptive over low at knudsen 1e-8, the most", over_low, 3);
  at_most("adaptive over high, the most", over_high, 1.3);
}

void compare_grids() {
  fmt::print("Test III, knudsen 1e-2, tolerance 5e-3\n");
  for (const auto& [points, target] : {std::pair{32, 3.0}, {64, 15.0}}) {
    const Case setup =
        shipped("blast_wave", {"model.knudsen=1e-2", fmt::format("velocity.points={}", points)});
    const Simulation adaptive = solved(with_method(setup, Fidelity::adaptive, 5e-3));
    print_phases("adaptive", adaptive);
    const double high_step = seconds_per_step(maker(with_method(setup, Fidelity::high)), 2, 5);
    at_least(fmt::format("high over adaptive, N_v = {}", points),
             high_step * static_cast<double>(adaptive.total_steps()) / adaptive.seconds(), target);
  }
}

}  // namespace

int main(int argc, char** argv) try {
  const std::span arguments(argv, argc);
  if (argc < 2 || (argc > 2 && std::string_view(arguments[2]) != "--figure-only")) {
    throw InputError("usage: adaptive_bench CSV_FILE [--figure-only]");
  }
  omp_set_num_threads(1);
  compare_paper_runs(arguments[1]);
  if (argc == 2) {
    compare_grids();
  }
} catch (const std::exception& fault) {
  fmt::print(stderr, "{}\n", fault.what());
  return 1;
}
