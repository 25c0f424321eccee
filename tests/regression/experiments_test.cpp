#include <boost/test/unit_test.hpp>
#include <set>

#include "regression/harness.hpp"

namespace bifikin::testing {
namespace {

BOOST_AUTO_TEST_CASE(the_experiments_match_their_references) {
  std::set<std::filesystem::path> compared;
  for (const ReferenceRun& run : reference_runs()) {
    for (const auto& [file, result] : results_of(run.name, Simulation(run.setup))) {
      const auto path = reference_folder() / file;
      const std::string failures = compare(result, path, run.tolerances).failures();
      BOOST_TEST(failures.empty(), file << ":\n" << failures);
      compared.insert(path);
    }
  }
  for (const auto& entry : std::filesystem::directory_iterator(reference_folder())) {
    if (entry.path().extension() == ".csv") {
      BOOST_TEST(compared.contains(entry.path()), entry.path() << " belongs to no run");
    }
  }
}

}  // namespace
}  // namespace bifikin::testing
