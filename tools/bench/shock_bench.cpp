// The Mach 2 shock of hard spheres with 200 cells and 32³ velocities. `adaptive` runs to the end.
// `high` would take many minutes, so it and `low` are timed from states along the way, and the
// error is only estimated.

#include "stopwatch.hpp"

namespace {

using namespace bifikin;
using namespace bifikin::testing;

/// The seconds of the quicker of two steps from this state.
double step_from(Simulation& run, const State& state) {
  run.restore(state);
  const double start = run.seconds();
  run.step();
  const double middle = run.seconds();
  run.step();
  return std::min(middle - start, run.seconds() - middle);
}

/// The seconds a step and the peak megabytes of a whole run.
std::pair<double, double> cost_of(Case setup, Fidelity method, VelocitySymmetry symmetry) {
  setup.velocity.symmetry = symmetry;
  double seconds = 0;
  const double megabytes = peak_megabytes([&] {
    const Simulation run = solved(with_method(setup, method));
    seconds = run.seconds() / static_cast<double>(run.total_steps());
    print_phases(symmetry == VelocitySymmetry::none ? "none" : "auto", run);
  });
  return {seconds, megabytes};
}

void compare_storage(const Case& setup, const char* name, Fidelity method, double target) {
  fmt::print("{}, by velocity.symmetry\n", name);
  const auto [seconds, megabytes] = cost_of(setup, method, VelocitySymmetry::automatic);
  const auto [whole_seconds, whole_megabytes] = cost_of(setup, method, VelocitySymmetry::none);
  at_least("time of none over auto", whole_seconds / seconds, target);
  at_least(fmt::format("peak memory of none over auto, {:.0f} and {:.0f} MB", whole_megabytes,
                       megabytes),
           whole_megabytes / megabytes, 3);
}

/// The example is small enough for `high` to run to the end, which gives the true error.
void compare_to_the_end() {
  const Simulation adaptive = solved(shipped("normal_shock"));
  const Simulation high = solved(with_method(shipped("normal_shock"), Fidelity::high));
  fmt::print("The example normal_shock: adaptive {:.1f} s, high {:.1f} s, distance {:.1e}\n",
             adaptive.seconds(), high.seconds(), distance(adaptive, high));
  at_most("adaptive's error over the tolerance",
          distance(adaptive, high) / adaptive.setup().method.tolerance, 1);
}

}  // namespace

int main() try {
  omp_set_num_threads(2);
  compare_to_the_end();
  const Case setup = shipped("normal_shock", {"space.cells=200", "velocity.points=32"});
  const auto adaptive = maker(with_method(setup, Fidelity::adaptive, 1e-3));
  fmt::print("Mach 2 shock, 200 cells, 32^3 velocities, tolerance 1e-3; two threads\n");

  constexpr std::size_t samples = 4;
  std::vector<State> states;
  double adaptive_step = 0;
  const double megabytes = peak_megabytes([&] {
    Simulation run = adaptive();
    while (!run.finished()) {
      if (run.step().step == (2 * states.size() + 1) * run.total_steps() / (2 * samples)) {
        states.push_back(run.save());
      }
    }
    adaptive_step = run.seconds() / static_cast<double>(run.total_steps());
    print_phases("adaptive", run);
    fmt::print("  {} steps, {:.1f}% of the collision work, error estimate {:.1e}\n",
               run.total_steps(), 100 * run.collision_share(), run.record().error_estimate);
  });
  const auto mean_step = [&](Fidelity method) {
    Simulation run(with_method(setup, method));
    double total = 0;
    for (const State& state : states) {
      total += step_from(run, state);
    }
    return total / samples;
  };
  const double high_step = mean_step(Fidelity::high);
  at_least("high over adaptive", high_step / adaptive_step, 5);
  fmt::print("  {:58}{:8.2f}\n", "adaptive over low", adaptive_step / mean_step(Fidelity::low));
  at_most("adaptive: peak memory with four saved states, MB", megabytes, 1500);
  at_least("high: one thread over two",
           on_threads(1, [&] { return mean_step(Fidelity::high); }) / high_step, 1.6);
  at_least("adaptive: one thread over two",
           two_thread_gain([&] { return seconds_per_step(adaptive, 2, 60); }), 1.6);
  states.clear();
  compare_storage(setup, "adaptive", Fidelity::adaptive, 3);
  compare_storage(setup, "low", Fidelity::low, 5);
  return exit_status();
} catch (const std::exception& fault) {
  fmt::print(stderr, "{}\n", fault.what());
  return 1;
}
