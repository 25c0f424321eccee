#pragma once

#include <malloc.h>

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <limits>
#include <string>

#include "samples.hpp"
#include "shipped_cases.hpp"

// Timing for the benchmarks. Every figure is a ratio of times taken in the same run.
namespace bifikin::testing {

/// Seconds a step over at most that many steps; the best of several runs.
template <class Make>
double seconds_per_step(const Make& make, std::size_t repeats = 3,
                        std::size_t steps = std::numeric_limits<std::size_t>::max()) {
  double best = std::numeric_limits<double>::infinity();
  for (std::size_t repeat = 0; repeat < repeats; ++repeat) {
    Simulation run = make();
    while (!run.finished() && run.record().step < steps) {
      run.step();
    }
    best = std::min(best, run.seconds() / static_cast<double>(run.record().step));
  }
  return best;
}

inline auto maker(const Case& setup) {
  return [setup] { return Simulation(setup); };
}

/// The peak resident memory of the process while work() runs, in MB.
template <class Work>
double peak_megabytes(const Work& work) {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;  // Resets the peak.
  work();
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != "VmHWM:";) {
  }
  double kibibytes = std::numeric_limits<double>::quiet_NaN();
  status >> kibibytes;
  return kibibytes * 1024 / 1e6;
}

inline void print_phases(const std::string& name, const Simulation& run) {
  const double steps = static_cast<double>(run.record().step);
  fmt::print("  {:9}{:8.2f} ms a step:", name, 1e3 * run.seconds() / steps);
  for (const auto& [phase, seconds] : run.seconds_by_phase()) {
    if (seconds > 0) {
      fmt::print("  {} {:.0f}%", phase, 100 * seconds / run.seconds());
    }
  }
  fmt::print("\n");
}

inline std::size_t missed_targets = 0;

/// For `main` to return: 1 if a target was missed.
inline int exit_status() {
  return missed_targets > 0 ? 1 : 0;
}

inline void print_target(const std::string& what, double value, const char* relation, double target,
                         bool met) {
  fmt::print("  {:58}{:8.2f}  target {} {:g}{}\n", what, value, relation, target,
             met ? "" : "  MISSED");
  std::fflush(stdout);
  missed_targets += met ? 0 : 1;
}

inline void at_least(const std::string& what, double value, double target) {
  print_target(what, value, ">=", target, value >= target);
}

inline void at_most(const std::string& what, double value, double target) {
  print_target(what, value, "<=", target, value <= target);
}

/// One thread's time over that of two.
template <class Time>
double two_thread_gain(const Time& time) {
  return on_threads(1, time) / on_threads(2, time);
}

}  // namespace bifikin::testing
