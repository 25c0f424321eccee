// `adaptive` against `low`, `bi` and `high` on the paper's twelve runs, on one thread. Its figures
// are for the default tolerance, since a user cannot choose one by the true error. Also writes the
// error and time at every tolerance as CSV, for `make fig-adaptive`.
//
//   adaptive_bench CSV_FILE [--figure-only]

#include <fmt/os.h>

#include <array>
#include <span>
#include <string_view>

#include "stopwatch.hpp"

namespace {

using namespace bifikin;
using namespace bifikin::testing;

constexpr std::array paper_tests{"two_maxwellians", "riemann", "blast_wave"};
const double default_tolerance = Case::MethodKeys{}.tolerance;

struct Outcome {
  double tolerance;
  double error;
  double seconds;
};

struct Comparison {
  double high_seconds;
  Outcome low;
  Outcome bi;
  Outcome by_default;
  std::vector<Outcome> adaptive;
};

Outcome measure(const Simulation& high, Fidelity method, double tolerance = default_tolerance) {
  const Case chosen = with_method(high.setup(), method, tolerance);
  const Simulation run = solved(chosen);
  // Short runs are the ones that a hiccup of the machine distorts.
  const double again = run.seconds() < 0.5 ? solved(chosen).seconds() : run.seconds();
  return {tolerance, distance(run, high), std::min(run.seconds(), again)};
}

Comparison compare(const Case& setup) {
  const Simulation high = solved(with_method(setup, Fidelity::high));
  Comparison result{.high_seconds = high.seconds(),
                    .low = measure(high, Fidelity::low),
                    .bi = measure(high, Fidelity::bi),
                    .by_default = measure(high, Fidelity::adaptive),
                    .adaptive = {}};
  for (const double tolerance : {1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5, 1e-6, 1e-8}) {
    result.adaptive.push_back(measure(high, Fidelity::adaptive, tolerance));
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
  std::vector<double> over_bi;
  double worst_error = 0;
  double worst_of_bi = 0;
  std::size_t closer = 0;
  fmt::print("adaptive at its default tolerance, {:g}, against bi; dvm, one thread\n",
             default_tolerance);
  fmt::print("  {:32}{:>12}{:>14}{:>16}\n", "", "error of bi", "of adaptive", "time over bi's");
  for (const char* name : paper_tests) {
    for (const double knudsen : {1.0, 1e-2, 1e-4, 1e-8}) {
      const Comparison result = compare(with_knudsen(shipped(name), knudsen));
      write_rows(csv, fmt::format("{},{}", name, knudsen), result);
      for (const Outcome& run : result.adaptive) {
        over_high = std::max(over_high, run.seconds / result.high_seconds);
        over_low = std::max(over_low, knudsen == 1e-8 ? run.seconds / result.low.seconds : 0.0);
      }
      over_bi.push_back(result.by_default.seconds / result.bi.seconds);
      worst_error = std::max(worst_error, result.by_default.error);
      worst_of_bi = std::max(worst_of_bi, result.bi.error);
      closer += result.by_default.error < result.bi.error ? 1 : 0;
      fmt::print("  {:32}{:12.1e}{:14.1e}{:16.2f}\n",
                 fmt::format("{}, knudsen {:g}", name, knudsen), result.bi.error,
                 result.by_default.error, over_bi.back());
    }
  }
  const auto [least, most] = std::ranges::minmax(over_bi);
  fmt::print("  {:32}{:12.1e}{:14.1e}{:8.2f} to {:.2f}\n", "the worst, and the range", worst_of_bi,
             worst_error, least, most);
  fmt::print("  adaptive has the smaller error in {} of {} runs\n", closer, over_bi.size());
  at_most("adaptive's error over the tolerance, the most", worst_error / default_tolerance, 1);
  at_most("adaptive's time over bi's, the most", most, 1.5);
  fmt::print("Over all of them, at tolerances 1e-2 to 1e-8\n");
  at_most("adaptive over low at knudsen 1e-8, the most", over_low, 3);
  at_most("adaptive over high, the most", over_high, 1.3);
}

/// The spectral operator is far cheaper than dvm in 2V, so there is less to save.
void compare_with_spectral() {
  fmt::print("adaptive at its default tolerance against high; spectral in 2V, one thread\n");
  fmt::print("  {:32}{:>12}{:>16}\n", "", "error", "times as fast");
  for (const char* name : paper_tests) {
    for (const double knudsen : {1.0, 1e-2, 1e-4}) {
      const Case setup = with_knudsen(shipped(name, {"model.collision=spectral"}), knudsen);
      const Simulation high = solved(with_method(setup, Fidelity::high));
      const Outcome adaptive = measure(high, Fidelity::adaptive);
      // Both are timed by the same rule.
      const double high_seconds = measure(high, Fidelity::high).seconds;
      fmt::print("  {:32}{:12.1e}{:16.2f}\n", fmt::format("{}, knudsen {:g}", name, knudsen),
                 adaptive.error, high_seconds / adaptive.seconds);
    }
  }
}

void compare_grids() {
  fmt::print("Test III, dvm, knudsen 1e-2, tolerance 5e-3\n");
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
    compare_with_spectral();
  }
  return exit_status();
} catch (const std::exception& fault) {
  fmt::print(stderr, "{}\n", fault.what());
  return 1;
}
