#include "bifikin/support/detail/control_group.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <string>

namespace bifikin::detail {
namespace {

namespace fs = std::filesystem;

/// The least limit in a file of this name, from a group up to the root.
double least_limit(const fs::path& root, fs::path group, const char* name) {
  double least = HUGE_VAL;
  for (;; group = group.parent_path()) {
    if (std::uint64_t bytes = 0; std::ifstream(root / group.relative_path() / name) >> bytes) {
      least = std::min(least, static_cast<double>(bytes));
    }
    if (!group.has_relative_path()) {
      return least;
    }
  }
}

}  // namespace

double control_group_limit(const fs::path& membership, const fs::path& root) {
  double least = HUGE_VAL;
  std::ifstream lines(membership);
  // Each line is number:controllers:group, and the name of a group may hold more colons.
  for (std::string number, controllers, group; std::getline(lines, number, ':') &&
                                               std::getline(lines, controllers, ':') &&
                                               std::getline(lines, group);) {
    if (controllers.empty()) {
      least = std::min(least, least_limit(root, group, "memory.max"));
    } else if (("," + controllers + ",").find(",memory,") != std::string::npos) {
      least = std::min(least, least_limit(root / controllers, group, "memory.limit_in_bytes"));
    }
  }
  return least;
}

}  // namespace bifikin::detail
