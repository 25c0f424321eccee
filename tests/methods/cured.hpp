#pragma once

#include <fmt/ranges.h>

#include <boost/test/unit_test.hpp>

#include "default_cases.hpp"

namespace bifikin::testing {

/// Solves the case, expects one warning with these words, and solves it again as advised.
inline Simulation cured(const Overrides& keys, const std::string& words) {
  const std::vector<std::string> warnings = solved(default_case(keys)).warnings();
  BOOST_TEST_REQUIRE(warnings.size() == 1U, fmt::to_string(fmt::join(warnings, "\n")));
  BOOST_TEST(warnings[0].find(words) != std::string::npos, warnings[0]);
  Simulation run = solved(default_case(keys, advice_of(warnings[0])));
  BOOST_TEST(run.warnings().empty());
  return run;
}

}  // namespace bifikin::testing
