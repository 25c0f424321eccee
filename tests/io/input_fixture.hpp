#pragma once

#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <filesystem>
#include <fstream>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "bifikin/case/detail/case_values.hpp"
#include "bifikin/io/case.hpp"
#include "bifikin/setup/detail/initial_data.hpp"
#include "bifikin/support/errors.hpp"

namespace bifikin::input_test {

using Overrides = std::vector<std::string>;

inline constexpr std::string_view plain_case = R"(title = "Café"
[model]
knudsen = 0.1
collision = "dvm"
[space]
domain = [0.0, 1.0]
cells = 4
left = "outflow"
right = "outflow"
[velocity]
points = 12
limit = 5.0
[time]
end = 0.1
[[initial]]
density = "1 + x"
velocity = [0.25, 0]
temperature = 1
)";

inline Case plain_case_with(const Overrides& overrides) {
  return parse_case(plain_case, "case.toml", overrides);
}

inline VelocityGrid velocity_grid(const Case& setup) {
  return {setup.velocity.dimensions, setup.velocity.points, setup.velocity.limit};
}

inline Matrix initial_state(const Case& setup) {
  return detail::sample_initial(detail::SampledCase(setup), velocity_grid(setup));
}

/// Checks that the action throws an InputError whose message has all these parts.
template <class Action>
void check_refusal(Action action, std::initializer_list<std::string_view> parts) {
  std::string message = "(accepted)";
  try {
    action();
  } catch (const InputError& error) {
    message = error.what();
  }
  for (const std::string_view part : parts) {
    BOOST_TEST(message.find(part) != std::string::npos, "'" << part << "' is not in: " << message);
  }
}

inline void check_refused(const Overrides& overrides,
                          std::initializer_list<std::string_view> parts) {
  check_refusal([&] { initial_state(plain_case_with(overrides)); }, parts);
}

/// A folder with a space and an accent in its name, removed after the test.
class InputFolder {
 public:
  InputFolder() { std::filesystem::create_directories(folder_); }
  InputFolder(const InputFolder&) = delete;
  InputFolder& operator=(const InputFolder&) = delete;
  ~InputFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  std::filesystem::path write(std::string_view name, std::string_view bytes) const {
    std::ofstream(folder_ / name, std::ios::binary) << bytes;
    return folder_ / name;
  }

 private:
  std::filesystem::path folder_ =
      std::filesystem::temp_directory_path() / ("bifikin données " + std::to_string(getpid()));
};

}  // namespace bifikin::input_test
