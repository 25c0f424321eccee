#include "bifikin/support/detail/control_group.hpp"

#include <cmath>

#include "io/input_fixture.hpp"

BOOST_AUTO_TEST_CASE(the_least_memory_limit_of_a_control_group_and_its_parents_counts) {
  const bifikin::input_test::InputFolder folder;
  const auto root = folder.write("membership", "").parent_path();
  const auto limit = [&](std::string_view membership) {
    return bifikin::detail::control_group_limit(folder.write("membership", membership), root);
  };
  std::filesystem::create_directories(root / "pods/pod.slice:containerd:1f/job");
  std::filesystem::create_directories(root / "memory/a:b");
  folder.write("pods/memory.max", "9000\n");
  folder.write("pods/pod.slice:containerd:1f/memory.max", "2000\n");
  folder.write("pods/pod.slice:containerd:1f/job/memory.max", "max\n");
  folder.write("memory/a:b/memory.limit_in_bytes", "3000\n");

  BOOST_TEST(limit("0::/pods\n") == 9000);
  BOOST_TEST(limit("0::/pods/pod.slice:containerd:1f/job\n") == 2000);
  BOOST_TEST(limit("5:cpu,cpuacct:/pods\n4:memory:/a:b\n0::/\n") == 3000);
  BOOST_TEST(std::isinf(limit("0::/\n")));
  BOOST_TEST(std::isinf(limit("")));
}
