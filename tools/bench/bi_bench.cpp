// `high` and `bi` with the discrete-velocity operator, on the blast wave at ε = 1e-4. A step of
// `high` always costs the same, so its slower runs are cut short; `bi` runs to the end.

#include "collision/plain_dvm.hpp"
#include "stopwatch.hpp"

using namespace bifikin;
using namespace bifikin::testing;

int main() try {
  omp_set_num_threads(1);
  const auto problem = [](Fidelity method, const std::vector<std::string>& overrides = {}) {
    return with_method(shipped("blast_wave", overrides), method);
  };
  const auto high = maker(problem(Fidelity::high));
  const auto bi = maker(problem(Fidelity::bi));
  fmt::print("Test III, knudsen 1e-4, dvm; one thread unless stated\n");
  print_phases("low", solved(problem(Fidelity::low)));
  print_phases("bi", solved(problem(Fidelity::bi)));
  print_phases("high", solved(problem(Fidelity::high)));

  const double high_step = seconds_per_step(high, 3, 40);
  const auto plain = [&] {
    return Simulation(problem(Fidelity::high), std::make_unique<PlainDvm>(VelocityGrid(2, 32, 8)));
  };
  at_least("high: plain loops over tuned", seconds_per_step(plain, 3, 20) / high_step, 2);
  at_least("high over bi, N_v = 32", high_step / seconds_per_step(bi), 5);
  at_least("high over bi, N_v = 64",
           seconds_per_step(maker(problem(Fidelity::high, {"velocity.points=64"})), 2, 3) /
               seconds_per_step(maker(problem(Fidelity::bi, {"velocity.points=64"})), 2),
           20);
  at_least("high: one thread over two",
           two_thread_gain([&] { return seconds_per_step(high, 3, 40); }), 1.6);
  at_least("bi: one thread over two", two_thread_gain([&] { return seconds_per_step(bi, 5); }),
           1.6);
  at_most("high: time a cell and step, 1000 cells over 100",
          seconds_per_step(maker(problem(Fidelity::high, {"space.cells=1000"})), 3, 4) /
              (10 * high_step),
          1.3);
  at_most("bi: peak memory with 1000 cells, MB", peak_megabytes([&] {
            on_threads(2, [&] { return solved(problem(Fidelity::bi, {"space.cells=1000"})); });
          }),
          300);
  return exit_status();
} catch (const std::exception& fault) {
  fmt::print(stderr, "{}\n", fault.what());
  return 1;
}
