#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <regex>
#include <string>
#include <vector>

#include "density_checks.hpp"

namespace bifikin::testing {

/// A case with nothing but defaults, gas at rest and these overrides.
inline Case default_case(const Overrides& overrides, const Overrides& more = {}) {
  Overrides all = overrides;
  all.insert(all.end(), more.begin(), more.end());
  return parse_case("space.cells = 20\ntime.end = 0.1\n[[initial]]\ndensity = 1\n", "default.toml",
                    all);
}

/// A column of the profile.
inline std::vector<double> column(const Simulation& run, const std::string& name) {
  const Table profile = run.profile();
  const auto index = std::ranges::find(profile.names, name) - profile.names.begin();
  std::vector<double> values(profile.values.rows());
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = profile.values(i, index);
  }
  return values;
}

/// The warnings that hold these words.
inline std::vector<std::string> warnings_of(const Simulation& run, const std::string& words) {
  std::vector<std::string> found = run.warnings();
  std::erase_if(found, [&](const auto& text) { return text.find(words) == std::string::npos; });
  return found;
}

/// Every "table.key = number" that a warning names, as overrides.
inline Overrides advice_of(const std::string& warning) {
  const std::regex setting(R"((\w+\.[\w.]+) = (\d+(\.\d+)?(e-?\d+)?))");
  Overrides advice;
  for (std::sregex_iterator found(warning.begin(), warning.end(), setting), end; found != end;
       ++found) {
    advice.push_back(found->str(1) + "=" + found->str(2));
  }
  return advice;
}

}  // namespace bifikin::testing
