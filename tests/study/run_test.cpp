#include "bifikin/study/run.hpp"

#include <omp.h>

#include <boost/test/unit_test.hpp>

#include "bifikin/collision/detail/bgk_operator.hpp"
#include "bifikin/io/detail/run_folder.hpp"
#include "io/input_fixture.hpp"
#include "samples.hpp"
#include "shipped_cases.hpp"

namespace bifikin {
namespace {

namespace fs = std::filesystem;

fs::path samples() {
  return fs::path(BIFIKIN_SOURCE_DIR) / "tests/study/samples";
}

struct OutputFolder : input_test::InputFolder {
  fs::path root = write("marker", "").parent_path();

  [[nodiscard]] std::string bytes(const fs::path& file) const {
    return detail::contents_of(root / file).value_or("missing: " + file.string());
  }
};

std::vector<Case> small_cases() {
  using input_test::plain_case_with;
  return {plain_case_with({"space.cells=9", "time.end=0.07"}),
          plain_case_with({"model.collision=spectral", "time.order=2", "time.steady=1e-9"}),
          plain_case_with({"model.collision=spectral", "model.knudsen=1e-3", "space.cells=12",
                           "initial.0.density=x < 0.3", "time.end=0.04"}),
          plain_case_with({"space.left=wall", "space.stretch=2", "time.end=0.03"}),
          testing::shipped("smooth_semiconductor", {"space.cells=9", "time.step=0.009"})};
}

BOOST_FIXTURE_TEST_SUITE(runs, OutputFolder)

// Threads are also added between steps, as a sweep does once its other runs have ended.
BOOST_AUTO_TEST_CASE(a_stop_after_every_step_changes_no_bit) {
  for (const Case& problem : small_cases()) {
    for (const Fidelity method :
         {Fidelity::high, Fidelity::low, Fidelity::bi, Fidelity::adaptive}) {
      const Case setup = testing::with_method(problem, method);
      Simulation whole(setup);
      run_to_folder(whole, root / "whole", {IfExists::replace});
      fs::remove_all(root / "pieces");
      for (std::size_t stop = 0; stop <= whole.total_steps(); ++stop) {
        const auto proceed = [&](const Simulation& running) {
          omp_set_num_threads(1 + static_cast<int>(stop % 3));
          return running.record().step < stop;
        };
        const std::size_t reached = testing::on_threads(1, [&] {
          Simulation piece(setup);
          run_to_folder(piece, root / "pieces", {IfExists::resume, proceed});
          return piece.record().step;
        });
        BOOST_TEST(reached == stop);
      }
      for (const char* file : {"state.h5", "history.csv", "profile.csv", "case.toml"}) {
        BOOST_TEST((bytes(fs::path("whole") / file) == bytes(fs::path("pieces") / file)),
                   file << " differs for\n"
                        << to_toml(setup));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_simulation_that_has_stepped_is_refused) {
  Simulation simulation(input_test::plain_case_with({}));
  simulation.step();
  input_test::check_refusal([&] { run_to_folder(simulation, root); }, {"no step yet"});
}

BOOST_AUTO_TEST_CASE(the_stored_state_of_version_1_is_read) {
  const detail::StoredState state = detail::read_state(samples() / "version-1/state.h5");
  const Simulation now = testing::solved(load_case(samples() / "case.toml", {"time.order=1"}));
  BOOST_TEST(state.time == 0.1);
  BOOST_TEST(state.v(0, 0) == -3.5);
  std::vector<std::string> first_columns = now.profile().names;
  first_columns.resize(8);
  BOOST_TEST(state.profile.names == first_columns);
  BOOST_TEST(relative_distance(state.f, now.distribution()) < 1e-10);
}

BOOST_AUTO_TEST_CASE(the_stored_checkpoint_of_version_1_is_resumed) {
  fs::copy(samples() / "version-1/checkpoint.h5", root);
  const Case longer = load_case(samples() / "case.toml", {"time.end=0.2"});
  Simulation resumed(longer);
  std::vector<std::size_t> steps;
  const auto watch = [&](const Simulation& running) {
    steps.push_back(running.record().step);
    return true;
  };
  run_to_folder(resumed, root, {IfExists::resume, watch});
  BOOST_TEST(steps == (std::vector<std::size_t>{3, 4, 5, 6}));
  BOOST_TEST(resumed.setup().time.order == 1U);
  BOOST_TEST(testing::distance(resumed, testing::solved(resumed.setup())) < 1e-10);
}

BOOST_AUTO_TEST_CASE(a_run_of_the_first_release_goes_on_with_its_schemes) {
  const fs::path sample = samples() / "version-1/order-2";
  fs::copy(sample / "checkpoint.h5", root);
  Simulation resumed(load_case(sample / "case.toml", {"time.end=0.2"}));
  run_to_folder(resumed, root, {IfExists::resume});
  const Matrix unbroken = detail::read_state(sample / "state.h5").f;
  BOOST_TEST(relative_distance(resumed.distribution(), unbroken) < 1e-12);
  // The case that the folder now holds names them, and so solves the same again.
  BOOST_TEST(testing::distance(testing::solved(load_case(root / "case.toml")), resumed) < 1e-12);

  Simulation other(
      load_case(sample / "case.toml", {"time.end=0.3", "space.reconstruction=smooth"}));
  input_test::check_refusal([&] { run_to_folder(other, root, {IfExists::resume}); },
                            {"space.reconstruction"});
}

BOOST_AUTO_TEST_CASE(a_run_goes_on_with_the_grid_that_was_chosen_for_it) {
  const fs::path sample = samples() / "version-1/chosen-grid";
  fs::copy(sample / "checkpoint.h5", root);
  Simulation resumed(load_case(sample / "case.toml", {"time.end=1"}));
  const std::size_t fresh_points = resumed.velocity().points();
  std::string notes;
  run_to_folder(resumed, root, {IfExists::resume, {}, [&](const auto& note) { notes += note; }});
  BOOST_TEST(resumed.velocity().points() > fresh_points);
  BOOST_TEST(notes.find(fmt::format("points = {}", resumed.velocity().points())) !=
             std::string::npos);
  BOOST_TEST(testing::distance(resumed, testing::solved(resumed.setup())) < 1e-10);
}

BOOST_AUTO_TEST_CASE(the_stored_case_of_an_own_operator_needs_that_operator) {
  const Case setup = input_test::plain_case_with({});
  const auto own = [&] {
    return std::make_unique<detail::BgkOperator>(input_test::velocity_grid(setup));
  };
  Simulation first(setup, own());
  run_to_folder(first, root);
  const Case stored = load_case(root / "case.toml", {"time.end=0.2"});
  input_test::check_refusal([&] { Simulation{stored}; }, {"model.supplied", "own operator"});
  Simulation built_in(input_test::plain_case_with({"time.end=0.2"}));
  input_test::check_refusal([&] { run_to_folder(built_in, root, {IfExists::resume}); },
                            {"model.supplied"});
  Simulation second(stored, own());
  run_to_folder(second, root, {IfExists::resume});
  BOOST_TEST(second.record().time == 0.2);
  input_test::check_refusal(
      [&] { Simulation(input_test::plain_case_with({"velocity.limit=auto"}), own()); },
      {"velocity.limit", "missing"});
}

BOOST_AUTO_TEST_CASE(a_stored_run_on_folded_velocities_and_stretched_cells_is_read_and_resumed) {
  const fs::path sample = samples() / "version-2";
  const detail::StoredState state = detail::read_state(sample / "state.h5");
  const Case setup = load_case(sample / "case.toml");
  const Simulation high = testing::solved(testing::with_method(setup, Fidelity::high));
  BOOST_TEST(relative_distance(state.f, high.distribution()) < setup.method.tolerance);
  BOOST_CHECK_CLOSE_FRACTION(state.mesh.axis(0).faces()[3], high.space().faces()[3], 1e-14);

  fs::copy(sample / "checkpoint.h5", root);
  Simulation resumed(load_case(sample / "case.toml", {"time.end=0.06"}));
  std::size_t steps = 0;
  const auto count = [&](const Simulation& /*running*/) { return ++steps > 0; };
  run_to_folder(resumed, root, {IfExists::resume, count});
  BOOST_TEST(steps == 11U);
  const Simulation longer = testing::solved(testing::with_method(resumed.setup(), Fidelity::high));
  BOOST_TEST(testing::distance(resumed, longer) < resumed.record().error_estimate);
}

BOOST_AUTO_TEST_CASE(stored_checkpoints_of_adaptive_keep_their_tolerance) {
  for (const char* name : {"adaptive-dvm", "adaptive-spectral"}) {
    const fs::path sample = samples() / "version-1" / name;
    fs::create_directory(root / name);
    fs::copy(sample / "checkpoint.h5", root / name);
    const Case longer = load_case(sample / "case.toml", {"time.end=0.06"});
    Simulation resumed(longer);
    std::size_t steps = 0;
    const auto count = [&](const Simulation& /*running*/) { return ++steps > 0; };
    run_to_folder(resumed, root / name, {IfExists::resume, count});
    BOOST_TEST(steps == 7U);
    BOOST_CHECK(resumed.setup().velocity.symmetry == VelocitySymmetry::none);
    const Simulation high = testing::solved(testing::with_method(resumed.setup(), Fidelity::high));
    BOOST_TEST(testing::distance(resumed, high) < resumed.record().error_estimate);
    BOOST_TEST(resumed.record().error_estimate < longer.method.tolerance);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace bifikin
